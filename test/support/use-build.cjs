// Tests name files of lib/ and get their builds from dist/. That is the code that ships, and it runs faster than tsx's.
const { statSync } = require('node:fs');
const Module = require('node:module');
const { join, relative, sep } = require('node:path');

const [SOURCES, BUILD] = ['lib', 'dist'].map((name) => join(__dirname, '../..', name));
const builtAt = statSync(join(BUILD, 'index.js'), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const resolveFilename = Module._resolveFilename;

Module._resolveFilename = (...args) => {
  const path = resolveFilename.apply(Module, args);
  if (!path.startsWith(SOURCES + sep)) return path;
  if (statSync(path).mtimeMs > builtAt)
    throw new Error(`${path} is newer than the build. Run: npm run build`);
  return join(BUILD, relative(SOURCES, path)).replace(/\.ts$/, '.js');
};
