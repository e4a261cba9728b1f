const REDRAW_MILLISECONDS = 100;
const MAX_BAR_WIDTH = 40;
const ERASE_TO_END = '\x1b[K';

/** The part of a stream that the bar uses. */
export interface Terminal {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

export interface ProgressBar {
  update(done: number, total: number, unit?: string): void;
  /** Shows a line in place of the bar, for work whose length is not known. */
  say(text: string): void;
  /** Erases the bar. */
  clear(): void;
}

export function formatDuration(seconds: number): string {
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

/** One line, shorter than the terminal is wide: a line that wrapped could not be redrawn. */
export function formatProgress(
  done: number,
  total: number,
  secondsLeft: number,
  columns: number,
  unit?: string,
): string {
  const count = ` ${String(Math.floor(done)).padStart(String(total).length)}/${total}${unit ? ` ${unit}` : ''}`;
  const estimate = Number.isFinite(secondsLeft) ? `, ${formatDuration(secondsLeft)} left` : '';
  const width = Math.min(MAX_BAR_WIDTH, columns - count.length - '[], 999 min 59 s left '.length);
  const bar = width > 0 ? `[${'#'.repeat(Math.floor((width * done) / total)).padEnd(width, '-')}]` : '';
  return `${bar}${count}${estimate}`.slice(0, columns - 1);
}

/** A bar that draws only on a terminal. It uses no timer, since a solver does not yield to the event loop. */
export function createProgressBar(terminal: Terminal = process.stderr): ProgressBar {
  let first: { time: number; done: number } | undefined;
  let lastDrawn = -Infinity;
  const draw = (line: (time: number, columns: number) => string): void => {
    const time = performance.now();
    if (!terminal.isTTY || process.env.TERM === 'dumb' || time - lastDrawn < REDRAW_MILLISECONDS) return;
    terminal.write(`\r${line(time, terminal.columns || 80)}${ERASE_TO_END}`);
    lastDrawn = time;
  };
  return {
    update: (done, total, unit) =>
      draw((time, columns) => {
        // Timing from the first report leaves the set-up out of the rate.
        first ??= { time, done };
        return formatProgress(
          done,
          total,
          ((time - first.time) / 1000 / (done - first.done)) * (total - done),
          columns,
          unit,
        );
      }),
    say: (text) => draw((_, columns) => text.slice(0, columns - 1)),
    clear() {
      if (lastDrawn > -Infinity) terminal.write(`\r${ERASE_TO_END}`);
    },
  };
}
