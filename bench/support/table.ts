/** Prints a Markdown table: labels on the left, figures aligned right. */
export function printTable(header: string[], rows: string[][]): void {
  const widths = header.map((title, column) =>
    Math.max(3, title.length, ...rows.map((row) => row[column].length)),
  );
  const print = (cells: string[]) => {
    const padded = cells.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i])));
    console.log(`| ${padded.join(' | ')} |`);
  };
  print(header);
  print(widths.map((width, i) => '-'.repeat(width - 1) + (i === 0 ? '-' : ':')));
  rows.forEach(print);
  console.log();
}

const threeDigits = (value: number) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

export const formatTime = (seconds: number) => `${threeDigits(seconds * 1e3)} ms`;
export const formatRatio = (ratio: number) => `${ratio.toPrecision(3)}×`;
export const formatMegabytes = (bytes: number) => `${(bytes / 1e6).toFixed(1)} MB`;

/** A miss also makes the run fail. */
export function formatVerdict(met: boolean): string {
  if (!met) process.exitCode = 1;
  return met ? 'met' : 'MISSED';
}

/** Two cells: a ratio, and its target with the verdict. */
export const atMost = (ratio: number, most: number) => [
  formatRatio(ratio),
  `≤ ${most}: ${formatVerdict(ratio <= most)}`,
];
export const atLeast = (ratio: number, least: number) => [
  formatRatio(ratio),
  `≥ ${least}: ${formatVerdict(ratio >= least)}`,
];
