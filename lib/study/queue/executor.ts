import { resolve } from 'node:path';
import { hashOf } from '../hash';
import type { StudyOptions } from '../options';
import type { Executor } from '../types';
import { parseAddress } from './address';
import { Coordinator } from './coordinator';
import { withLink } from './link';

/** Runs trials on the workers of a Redis. */
export function queueExecutor({ queue, out, shard, onNotice = console.warn }: StudyOptions): Executor {
  const address = parseAddress(queue);
  return {
    run(batch) {
      // The same after a restart, and different for runs that must not take each other's results.
      const name = hashOf([
        batch.studyId,
        batch.jobs[0].engine,
        resolve(out),
        shard,
        ...(batch.jobs[0].wants?.image ? ['images'] : []),
      ]);
      return withLink(address, (link) => new Coordinator(link, name, batch, onNotice).run());
    },
  };
}
