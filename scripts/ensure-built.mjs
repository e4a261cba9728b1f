// Installs and builds whatever is missing or stale, so that every npm script works on a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const newestIn = (folder) =>
  Math.max(...readdirSync(folder, { recursive: true }).map((name) => modified(join(folder, name))));

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  execSync('npm ci --include=dev --ignore-scripts', { stdio: 'inherit' });
}
if (modified('dist/index.js') < Math.max(newestIn('lib'), newestIn('native'), modified('tsconfig.json'))) {
  execSync('npm run --silent build', { stdio: 'inherit' });
}
