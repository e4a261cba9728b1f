import type { SharedChoices } from '../../automatic/decide';
import type { RegionReader } from '../../io/regions';
import type { Facts } from '../report/outcome';
import type { Companions } from './companions';
import type { Destination } from './destination';
import type { Extras } from './extras';

/** One image of an input file, and where its results go. */
export interface Task {
  input: string;
  reader: RegionReader;
  output: Destination;
  extras: Extras<Destination>;
  /** What the file itself holds about the image's pixels, for a command that takes these options. */
  readCompanions?(options: readonly string[]): Promise<{ companions: Companions; used: string[] }>;
  /** Which of a hyperstack's channels it is. */
  channel?: { index: number; count: number };
  /** Shared by the time points of a channel. */
  sharedChoices?: SharedChoices;
}

/** What `--json` says of a task, and a few words for the line that says it is done. */
export interface Done {
  facts: Facts;
  summary: string;
}

export type Work = (task: Task) => Promise<Done>;
