import ndarray from 'ndarray';
import { viewPixels } from '../../image/input';
import { checkSameShape } from '../../image/shape';
import type { Image } from '../../image/types';
import { checkMask } from '../../solvers/problem/screening';
import { warn } from '../report/messages';
import { readInput } from './input';
import { sourceName } from '../report/record';

/** The flags that name other images which go with the input. */
export interface CompanionFlags {
  background?: number | string;
  mask?: string;
  dq?: string;
  flat?: string;
  weights?: string;
  variance?: number | string;
  /** Whether to use those that a FITS file has beside its image. */
  companions?: boolean;
  maxBytes: number;
}

export interface Companions {
  background?: number | Image;
  mask?: Image;
  flat?: Image;
  weights?: Image;
  variance?: number | Image;
}

const COMPANION_NAMES = ['background', 'mask', 'flat', 'weights', 'variance'] as const;

export async function readCompanions(flags: CompanionFlags): Promise<Companions> {
  const companions: Companions = {};
  for (const name of COMPANION_NAMES) {
    const path = flags[name];
    if (typeof path === 'number') Object.assign(companions, { [name]: path });
    else if (path !== undefined)
      companions[name] = (await readInput(path, { maxBytes: flags.maxBytes })).image;
  }
  if (companions.mask)
    checkMask(viewPixels(companions.mask, 'mask'), 'give it with --dq instead').forEach(warn);
  if (flags.dq !== undefined) {
    const { data, shape } = (await readInput(flags.dq, { maxBytes: flags.maxBytes })).image;
    companions.mask = bothMasks(
      companions.mask,
      ndarray(
        new Uint8Array(data.length).map((_, i) => Number(data[i] === 0)),
        shape,
      ),
    );
  }
  return companions;
}

/** The pixels that both masks use. One may be for a single plane of the other. */
export function bothMasks(first: Image | undefined, second: Image): Image {
  if (!first) return second;
  const [small, large] = [first, second]
    .map((mask) => viewPixels(mask, 'mask'))
    .sort((a, b) => a.shape.length - b.shape.length);
  checkSameShape(small.shape, 'mask', large.shape.slice(-small.shape.length), 'the DQ array');
  const both = new Uint8Array(large.data.length).map((_, i) =>
    Number(Boolean(large.data[i] && small.data[i % small.data.length])),
  );
  return ndarray(both, [...large.shape]);
}

/** A line of the output's history for each. */
export function companionLines(flags: CompanionFlags): string[] {
  return [...COMPANION_NAMES, 'dq' as const]
    .filter((name) => flags[name] !== undefined)
    .map(
      (name) => `${name === 'background' ? 'background left out' : name}: ${sourceName(String(flags[name]))}`,
    );
}
