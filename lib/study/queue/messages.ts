import Ajv from 'ajv';
import { invalid, messageOf, mistyped } from '../../image/notices';
import { describe } from '../../image/options';
import { checkSameEngine, engineOf } from '../engine';
import { checkRunnable } from '../trial/run-trial';
import { type Codes, TRIAL_VERSION, type TrialJob, type TrialResult } from '../types';

// These schemas check the form of what comes out of Redis. The library checks the values when a trial runs.

const [text, number, object] = ['string', 'number', 'object'].map((type) => ({ type }));
const listOf = (items: object): object => ({ type: 'array', items });
const record = (required: object, optional: object = {}): object => ({
  type: 'object',
  required: Object.keys(required),
  properties: { ...required, ...optional },
});

const measures = listOf({ type: 'number', nullable: true });
const blob = record({
  blob: { type: 'string', pattern: '^[0-9a-f]{64}$' },
  shape: listOf({ type: 'integer', minimum: 1 }),
});
const source = {
  oneOf: [
    record({ model: text, options: object }, { images: { ...object, additionalProperties: blob } }),
    blob,
  ],
};
const engine = record({ library: text, backend: text, fingerprint: text });
const noise = { photons: number, readNoise: number, seed: number };

const SCHEMAS = {
  announcement: record({ engine }, { codes: listOf(text) }),
  job: record(
    {
      id: text,
      identity: object,
      engine,
      frame: record({
        scene: source,
        regions: object,
        psf: source,
        boundary: text,
        precision: text,
        noise: record({ ...noise, background: number }),
        solverPsf: record({ source }, { noise: record(noise) }),
      }),
      method: record({ options: object }, { method: text, code: text }),
      metrics: listOf(record({ metric: text, options: object }, { region: text })),
    },
    { curveRegion: text, wants: object },
  ),
  result: {
    oneOf: [
      record(
        {
          id: text,
          status: { const: 'ok' },
          seconds: number,
          metrics: measures,
          iterations: number,
          transforms: number,
          stopReason: text,
          curve: record({ iterations: listOf(number), transforms: listOf(number), errors: measures }),
          warnings: listOf(text),
        },
        {
          times: listOf(number),
          chosen: object,
          sample: record({ shape: listOf(number), data: text }),
          image: text,
        },
      ),
      record({ id: text, status: { const: 'failed' }, seconds: number, error: text }),
    ],
  },
};

const ajv = new Ajv({ validateSchema: false });

function checkForm(value: unknown, kind: keyof typeof SCHEMAS): void {
  if (!ajv.validate(SCHEMAS[kind], value))
    throw mistyped`The ${kind} is malformed: ${ajv.errorsText(ajv.errors, { dataVar: kind })}.`;
}

/** Why this process must leave a run to others, if it must. */
export function refusalOf(announcement: string, codes: Codes = new Map()): string | undefined {
  try {
    const value = JSON.parse(announcement);
    if (value?.version !== TRIAL_VERSION)
      return `The study's jobs are of version ${describe(value?.version)}, and this worker reads version ${TRIAL_VERSION}. Use the same version of the library.`;
    checkForm(value, 'announcement');
    checkSameEngine(value.engine, engineOf(value.engine.backend), 'The study');
    if (value.codes?.some((hash: string) => !codes.has(hash)))
      return 'The study has methods of its own that this worker was not started with. Start it with --allow-code and --study, on the same files.';
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

export function readJob(data: unknown): TrialJob {
  checkForm(data, 'job');
  checkRunnable(data as TrialJob);
  return data as TrialJob;
}

export function readResult(data: unknown, { id, metrics }: TrialJob): TrialResult {
  checkForm(data, 'result');
  const result = data as TrialResult;
  if (result.id !== id || (result.status === 'ok' && result.metrics.length !== metrics.length))
    throw invalid`The result is that of another trial.`;
  return result;
}
