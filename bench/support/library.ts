import { createRequire } from 'node:module';
import type * as Library from '../../lib';

/** The built package, as a user gets it. */
export const library: typeof Library = createRequire(__filename)('../../dist');

/** The back end that it takes, and why. */
export const ENGINE: { backend: string; reason: string } = createRequire(__filename)(
  '../../dist/compute/backend',
).describeBackend();
