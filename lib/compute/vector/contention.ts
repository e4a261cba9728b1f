/** Waiting is judged over this much work. */
const WINDOW_MILLISECONDS = 40;
/** The calling thread waits longer than this, as a share of its own work, only if workers are losing their cores. */
const MOST_WAITING = 0.3;
const REST_MILLISECONDS = { first: 100, longest: 3200 };

/** Notices when other programs keep the cores busy, since one thread is then faster than several that wait for each other. */
export class Contention {
  private working = 0;
  private waiting = 0;
  private rest = REST_MILLISECONDS.first;
  private restUntil = 0;

  record(working: number, waiting: number, now = performance.now()): void {
    this.working += working;
    this.waiting += waiting;
    if (this.working + this.waiting < WINDOW_MILLISECONDS) return;
    const isContended = this.waiting > MOST_WAITING * this.working;
    if (isContended) this.restUntil = now + this.rest;
    this.rest = isContended ? Math.min(2 * this.rest, REST_MILLISECONDS.longest) : REST_MILLISECONDS.first;
    this.working = this.waiting = 0;
  }

  isResting(now = performance.now()): boolean {
    return now < this.restUntil;
  }
}
