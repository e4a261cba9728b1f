import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { formatMegabytes, formatVerdict } from './table';

export interface Measured {
  peak: number;
  seconds: number;
  iterations: number;
  choices: { tiles?: number };
}

/** Runs `deconvolve restore` in a process of its own. */
export function measureRestore(input: string, output: string, flags: string[]): Measured {
  const node = [
    '--require',
    join(__dirname, '../drivers/peak-memory.cjs'),
    join(__dirname, '../../dist/cli/main.js'),
  ];
  const command = ['restore', input, '-o', output, '--overwrite', '-q', '--json', ...flags];
  const lines = execFileSync(process.execPath, [...node, ...command], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  })
    .trim()
    .split('\n');
  const peak = Number(lines.pop());
  return { peak, ...JSON.parse(lines.join('')).results[0] };
}

export function rowOf(
  label: string,
  limit: number,
  { peak, seconds, iterations, choices }: Measured,
): string[] {
  const counts = [choices.tiles ?? 1, iterations].map(String);
  return [
    label,
    ...counts,
    `${seconds.toFixed(1)} s`,
    ...[limit, peak].map(formatMegabytes),
    formatVerdict(peak <= limit),
  ];
}
