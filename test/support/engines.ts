import { chooseBackend } from '../../lib/compute/backend';

export interface Engine {
  backend: 'native' | 'wasm' | 'portable';
  precision: 'float32' | 'float64';
}

/** What `'auto'` takes. CI makes sure that this is the addon, except in its run without one. */
export const BEST_BACKEND = chooseBackend({});
export const VECTOR_BACKENDS = [...new Set([BEST_BACKEND, 'wasm' as const])];

export const ENGINES: Engine[] = [...VECTOR_BACKENDS, 'portable' as const].flatMap((backend) =>
  (['float32', 'float64'] as const).map((precision) => ({ backend, precision })),
);

/** Declares a suite once for each back end and precision. An engine can be spread into a call's options. */
export function describeEngines(title: string, suite: (engine: Engine) => void) {
  for (const engine of ENGINES)
    describe(`${title} (${engine.backend}, ${engine.precision})`, () => suite(engine));
}

export function byPrecision<T>({ precision }: Engine, float32: T, float64: T): T {
  return precision === 'float32' ? float32 : float64;
}
