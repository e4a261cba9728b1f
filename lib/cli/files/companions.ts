import type { Image } from '../../image/types';
import { readInput } from './input';
import { sourceName } from '../report/record';

/** The flags that name other images which go with the input. */
export interface CompanionFlags {
  background?: number | string;
  mask?: string;
  flat?: string;
  weights?: string;
  variance?: number | string;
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
  return companions;
}

/** A line of the output's history for each. */
export function companionLines(flags: CompanionFlags): string[] {
  return COMPANION_NAMES.filter((name) => flags[name] !== undefined).map(
    (name) => `${name === 'background' ? 'background left out' : name}: ${sourceName(String(flags[name]))}`,
  );
}
