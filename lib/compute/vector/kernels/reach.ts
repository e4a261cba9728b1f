import { asVolume } from '../../../image/shape';
import { int } from '../code/integers';
import type { Code, Local } from '../code/nodes';
import type { Layout } from '../layout';

/** The tasks that a sweep must do: the first few bands of the first few planes. The rest are padding. */
export const REACH = ['bandsPerPlane', 'bandsReached', 'planesReached'] as const;
export type Reach<Value = number> = Record<(typeof REACH)[number], Value>;

const EVERY = 2 ** 31;

export function reachOf({ bandRows, bandsPerPlane }: Layout, extent: readonly number[] | undefined): Reach {
  if (!extent) return { bandsPerPlane, bandsReached: EVERY, planesReached: EVERY };
  const [planesReached, rows] = asVolume(extent, 1);
  return { bandsPerPlane, bandsReached: Math.ceil(rows / bandRows), planesReached };
}

export function isReached(task: Local, { bandsPerPlane, bandsReached, planesReached }: Reach<Local>): Code {
  return int.and(
    int.below(int.rem(task, bandsPerPlane), bandsReached),
    int.below(int.div(task, bandsPerPlane), planesReached),
  );
}
