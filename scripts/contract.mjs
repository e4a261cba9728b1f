// Describes what the build promises to users: its API, the command's flags and the methods in the study schema.
// With --check it fails where the checked-in description differs, and otherwise it writes a new one.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const require = createRequire(import.meta.url);
const { exports: entries } = require('../package.json');
const STAGING = resolve('output/api-reports');

function reportConfig(name, declarations) {
  const configObject = {
    projectFolder: resolve('.'),
    mainEntryPointFilePath: resolve(declarations),
    compiler: { overrideTsconfig: { compilerOptions: { types: ['node'], module: 'node20' } } },
    newlineKind: 'lf',
    apiReport: {
      enabled: true,
      reportFileName: name,
      reportFolder: STAGING,
      reportTempFolder: STAGING,
      includeForgottenExports: true,
    },
  };
  return ExtractorConfig.prepare({ configObject, packageJsonFullPath: resolve('package.json') });
}

let compilerState;

function apiReport(name, declarations) {
  const config = reportConfig(name, declarations);
  const additionalEntryPoints = Object.values(entries).flatMap(({ types }) => (types ? resolve(types) : []));
  compilerState ??= CompilerState.create(config, { additionalEntryPoints });
  Extractor.invoke(config, {
    compilerState,
    localBuild: true,
    messageCallback: (message) => (message.handled = true),
  });
  return readFileSync(`${STAGING}/${name}.api.md`, 'utf8').replace(/^ *\/\/ .*\n/gm, '');
}

function flagLines(command, path) {
  return [
    ...command.options.map(({ flags, argChoices }) => [path, flags, argChoices?.join('|')].join(' ').trim()),
    ...command.commands.flatMap((child) => flagLines(child, `${path} ${child.name()}`)),
  ];
}

function flagList() {
  const { Command } = require('commander');
  const { SUBCOMMANDS } = require('../dist/cli/program');
  const lines = Object.keys(SUBCOMMANDS).flatMap((name) => {
    const command = new Command(name);
    require(`../dist/cli/commands/${name}`).define(command, {});
    return flagLines(command, name);
  });
  return `${lines.sort().join('\n')}\n`;
}

const SCHEMA = 'schema/study.schema.json';

function optionSchema({ rule, help: description, flag }) {
  const described = flag ? {} : { description };
  if (Array.isArray(rule)) return { ...described, enum: rule };
  if (typeof rule !== 'object') return { ...described, type: rule };
  const { integer, above, min, max } = rule;
  return {
    ...described,
    type: integer ? 'integer' : 'number',
    exclusiveMinimum: above,
    minimum: min,
    maximum: max,
  };
}

/** The schema as it is, with its back ends, its methods and their options taken from the library. */
async function studySchema() {
  const { SOLVERS } = require('../dist/automatic/solvers');
  const { RESERVED_OPTIONS } = require('../dist/study/file/validate');
  const schema = JSON.parse(readFileSync(SCHEMA, 'utf8'));
  schema.properties.backend.enum = require('../dist/compute/backend').ENGINE_TABLE.backend.rule;
  const { items } = schema.properties.methods;
  items.properties.method.enum = Object.keys(SOLVERS);
  items.allOf = Object.entries(SOLVERS).map(([name, { options, caveat }]) => {
    const offered = Object.entries(options).filter(([option]) => !RESERVED_OPTIONS.includes(option));
    const properties = Object.fromEntries(offered.map(([option, spec]) => [option, optionSchema(spec)]));
    return {
      if: { required: ['method'], properties: { method: { const: name } } },
      then: {
        description: caveat && `${name} ${caveat}.`,
        properties: { options: { type: 'object', additionalProperties: false, properties } },
      },
    };
  });
  return format(JSON.stringify(schema), { ...(await resolveConfig(SCHEMA)), filepath: SCHEMA });
}

mkdirSync(STAGING, { recursive: true });
const files = { 'api/flags.txt': flagList(), [SCHEMA]: await studySchema() };
for (const [entry, { types }] of Object.entries(entries)) {
  const name = entry.slice(2) || 'core';
  if (types) files[`api/${name}.md`] = apiReport(name, types);
}

for (const [path, text] of Object.entries(files)) {
  if (!process.argv.includes('--check')) writeFileSync(path, text);
  else if (readFileSync(path, 'utf8') !== text) {
    console.error(`${path} differs from the build. If the change only adds, run: npm run contract`);
    process.exitCode = 1;
  }
}
