import { MEMORY_LIMIT } from '../image/create';
import { sumOf } from '../image/statistics';
import type { Steps } from '../solvers/run/steps';

const POLL_MILLISECONDS = 10;

/** The calls that are under way or waiting, oldest first. They share the engine's one memory. */
const claims: { bytes: number }[] = [];

/** Starts `work` once the calls before it leave room for its bytes. It polls, so that a wait can be aborted. */
export function* inTurn<Result>(bytes: number, work: Steps<Result>): Steps<Result> {
  const claim = { bytes: Math.min(bytes, MEMORY_LIMIT) };
  claims.push(claim);
  try {
    while (sumOf(claims.slice(0, claims.indexOf(claim) + 1).map((each) => each.bytes)) > MEMORY_LIMIT)
      yield new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
    return yield* work;
  } finally {
    claims.splice(claims.indexOf(claim), 1);
  }
}
