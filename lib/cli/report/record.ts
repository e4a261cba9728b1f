import { basename } from 'node:path';
import type { Header } from '../../io';
import { PACKAGE } from '../../io/package';

/** A file as a record of the run names it. */
export function sourceName(path: string, hdu?: number | string): string {
  return basename(path) + (hdu === undefined ? '' : `[${hdu}]`);
}

/** A line for each setting that was given. */
export function settingLines(settings: object): string[] {
  return Object.entries(settings)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}: ${typeof value === 'object' ? JSON.stringify(value) : value}`);
}

/** The lines that say which image of which file was read. */
export function inputLines(
  input: string,
  flags: { hdu?: number | string; channel?: number; frame?: number; series?: number },
): string[] {
  return settingLines({
    input: sourceName(input, flags.hdu),
    channel: flags.channel,
    frame: flags.frame,
    series: flags.series,
  });
}

/** Adds to a header what a reader of the output needs to repeat the run. */
export function recordRun(header: Header, command: string, settings: readonly string[]): Header {
  for (const line of [`${PACKAGE.name} ${PACKAGE.version}: deconvolve ${command}`, ...settings])
    header.set('HISTORY', line);
  return header;
}
