import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv, { type ErrorObject, type ValidateFunction } from 'ajv';
import { SOLVER_NAMES, type SolverName, SOLVERS } from '../../automatic/solvers';
import { describe } from '../../image/options';
import { sumOf } from '../../image/statistics';
import { FIXED_COLUMNS } from '../folder/tables';
import { METRICS } from '../trial/measure';
import type { Mistakes, Path } from './mistakes';
import type { Study, StudyMethod } from './study';
import { countSettings } from './sweeps';

const LISTS = ['scenes', 'psfs', 'noise', 'solverPsfs', 'methods', 'metrics'] as const;
const MAX_TRIALS = 1e6;

/** Solver options that a study sets itself, or that would split a trial into parts with no one error curve. */
export const RESERVED_OPTIONS = [
  ...['backend', 'threads', 'truth', 'history', 'onIteration', 'onSearch'],
  ...['planeAxis', 'maxMemory', 'uncertainty'],
];

let validator: ValidateFunction<Study> | undefined;

function compileSchema(): ValidateFunction<Study> {
  const schema = JSON.parse(readFileSync(join(__dirname, '../../../schema/study.schema.json'), 'utf8'));
  // The methods come from the registry, and the library judges their options. The file lists both for editors.
  const { items } = schema.properties.methods;
  items.properties.method.enum = SOLVER_NAMES;
  delete items.allOf;
  return new Ajv({ allErrors: true, useDefaults: true, verbose: true, validateSchema: false }).compile<Study>(
    schema,
  );
}

function explain({
  instancePath,
  keyword,
  params,
  message,
  data,
  parentSchema,
}: ErrorObject): [Path, string] {
  const keys = instancePath.split('/').slice(1);
  const path = keys.map((key) =>
    /^\d+$/.test(key) ? Number(key) : key.replace(/~1/g, '/').replace(/~0/g, '~'),
  );
  if (keyword === 'required') return [path, `needs '${params.missingProperty}'.`];
  if (keyword === 'additionalProperties') {
    const known = Object.keys(parentSchema!.properties).join(', ');
    return [[...path, params.additionalProperty], `is not known; there are ${known}.`];
  }
  const rule =
    keyword === 'enum' ? `must be one of ${params.allowedValues.map(describe).join(', ')}` : message;
  return [path, `${rule}; received ${describe(data)}.`];
}

function checkOptionsOf(
  method: SolverName,
  options: Record<string, unknown>,
  path: Path,
  mistakes: Mistakes,
): void {
  const known = Object.keys(SOLVERS[method].options).filter((name) => !RESERVED_OPTIONS.includes(name));
  for (const name of Object.keys(options).filter((name) => !known.includes(name))) {
    mistakes.add([...path, name], `is not an option of ${method} in a study; there are ${known.join(', ')}.`);
  }
  if ([options.stop].flat().some((stop) => Object.hasOwn(Object(stop), 'timeLimit'))) {
    mistakes.add(
      [...path, 'stop', 'timeLimit'],
      "would make the results depend on the machine's speed; limit the iterations instead.",
    );
  }
}

function checkMethod(
  { method, module, command, timeout, options, sweep = {} }: StudyMethod,
  path: Path,
  mistakes: Mistakes,
): void {
  const kinds = [method, module, command].filter(Boolean).length;
  if (kinds !== 1)
    mistakes.add(
      path,
      kinds
        ? "takes only one of 'method', 'module' and 'command'."
        : "needs 'method', 'module' or 'command'.",
    );
  if (method && timeout) mistakes.add([...path, 'timeout'], "is for a 'module' or a 'command'.");
  for (const name of Object.keys(sweep).filter((name) => name in options))
    mistakes.add([...path, 'sweep', name], 'is in the options too.');
  if (method)
    for (const [key, given] of Object.entries({ options, sweep }))
      checkOptionsOf(method, given, [...path, key], mistakes);
}

function checkTuning({ tuning, realisations, metrics }: Study, mistakes: Mistakes): void {
  if (!tuning) return;
  if (tuning.realisations >= realisations)
    mistakes.add(
      ['tuning', 'realisations'],
      `must leave some of the ${realisations} realisations to report on; received ${tuning.realisations}.`,
    );
  const { metric } = metrics.find(({ name }) => name === (tuning.metric ?? name)) ?? {};
  if (!metric || METRICS[metric].best === undefined)
    mistakes.add(
      ['tuning', 'metric'],
      `must name one of the study's metrics that has a best value; received ${describe(tuning.metric ?? metrics[0].name)}.`,
    );
}

/** What a schema cannot say, or not clearly. */
function checkRules(study: Study, mistakes: Mistakes): void {
  for (const list of LISTS) {
    const names = study[list].map(({ name }) => name);
    names.forEach((name, i) => {
      const first = names.indexOf(name);
      if (first < i) mistakes.add([list, i, 'name'], `'${name}' is already the name of ${list}[${first}].`);
      if (/\p{Cc}/u.test(name)) mistakes.add([list, i, 'name'], 'must have no control characters.');
    });
  }
  for (const list of ['scenes', 'psfs', 'solverPsfs'] as const) {
    study[list].forEach(({ model, file }, i) => {
      if (model && file) mistakes.add([list, i], "takes 'model' or 'file', not both.");
      if (!model && !file && list !== 'solverPsfs') mistakes.add([list, i], "needs 'model' or 'file'.");
    });
  }
  study.methods.forEach((method, i) => checkMethod(method, ['methods', i], mistakes));
  checkTuning(study, mistakes);
  study.noise.forEach(({ photonNoise, readNoise }, i) => {
    if (photonNoise === false && readNoise === 0)
      mistakes.add(['noise', i], "needs a 'readNoise', which is all the noise without that of photons.");
  });
  study.metrics.forEach(({ name, options }, i) => {
    if (FIXED_COLUMNS.includes(name)) {
      mistakes.add(['metrics', i, 'name'], `'${name}' is already a column of results.csv.`);
    }
    for (const key of ['region', 'observed'].filter((key) => key in options)) {
      mistakes.add(['metrics', i, 'options', key], "is set by the study; name a region beside 'metric'.");
    }
  });
  const { scenes, psfs, noise, solverPsfs, methods, realisations } = study;
  const trials = [scenes, psfs, noise, solverPsfs].reduce(
    (n, list) => n * list.length,
    realisations * sumOf(methods.map(countSettings)),
  );
  if (trials > MAX_TRIALS) {
    mistakes.add(['realisations'], `makes ${trials} trials; a study may have ${MAX_TRIALS}.`);
  }
}

/** Checks the form of a study, and fills in its defaults in place. */
export function validateStudy(value: unknown, mistakes: Mistakes): Study {
  validator ??= compileSchema();
  if (validator(value)) checkRules(value, mistakes);
  for (const error of validator.errors ?? []) if (error.keyword !== 'if') mistakes.add(...explain(error));
  mistakes.throwIfAny();
  delete (value as { $schema?: string }).$schema;
  return value as Study;
}
