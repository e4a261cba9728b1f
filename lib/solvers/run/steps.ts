/** Work that pauses after each iteration, so that one piece of code serves synchronous and asynchronous callers. */
export type Steps<Result> = Generator<void | Promise<unknown>, Result, void>;

/** Gives the value of a promise to steps that {@link finishPausing} runs. */
export function* awaiting<Value>(pending: Value | Promise<Value>): Steps<Value> {
  if (!(pending instanceof Promise)) return pending;
  let settled!: PromiseSettledResult<Value>;
  yield Promise.allSettled([pending]).then(([outcome]) => (settled = outcome));
  if (settled.status === 'rejected') throw settled.reason;
  return settled.value;
}

/** The longest that asynchronous work holds the event loop, unless one iteration takes longer. */
const MILLISECONDS_BETWEEN_PAUSES = 25;

/** The part of an `AbortSignal` that the library uses. */
export interface CancelSignal {
  readonly aborted: boolean;
  readonly reason?: unknown;
}

export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Lets timers and I/O run between steps. Once `signal` is aborted, it cleans up and rejects with the reason. */
export async function finishPausing<Result>(steps: Steps<Result>, signal?: CancelSignal): Promise<Result> {
  for (let lastPause = -Infinity; ;) {
    if (performance.now() - lastPause >= MILLISECONDS_BETWEEN_PAUSES) {
      // A timer would idle for a millisecond or more, but is all that a browser has.
      await new Promise((resume) => (globalThis.setImmediate ?? setTimeout)(resume));
      lastPause = performance.now();
    }
    const step = signal?.aborted ? steps.throw(signal.reason) : steps.next();
    if (step.done) return step.value;
    if (step.value) await step.value;
  }
}
