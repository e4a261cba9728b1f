// Runs the scenario that its argument names on the built package, and prints the outcome as JSON.
const { setTimeout } = process.getBuiltinModule('node:timers/promises');
const { workers, claims, untilShared, doomNextClaim } = require('./spy.cjs');
const { callsOn, digest, frame } = require('./work.cjs');
const library = require('../../../dist');

const calls = callsOn(library);
const restore = calls.richardsonLucy;
const psf = frame([5, 7]);

const SCENARIOS = {
  async threadCounts() {
    const digests = {};
    for (const [name, call] of Object.entries(calls)) {
      digests[name] = [await call(1)];
      for (const threads of [2, 3, 5]) digests[name].push(await untilShared(() => call(threads)));
    }
    return { digests, workers: workers.length };
  },

  async unasked() {
    library.richardsonLucy(frame([64, 64]), psf);
    library.richardsonLucy(frame(), psf, { iterations: 60, threads: 1 });
    const before = workers.length;
    return { before, digests: [await restore(1), await untilShared(() => restore(undefined))] };
  },

  async withoutWorkers() {
    const digests = [await restore(3), await calls.medianFilter(3)];
    return { digests, workers: workers.length, backend: library.richardsonLucy(frame([9, 9]), psf).backend };
  },

  withoutSharedMemory() {
    delete globalThis.SharedArrayBuffer;
    return SCENARIOS.withoutWorkers();
  },

  async growth() {
    await untilShared(() => restore(3));
    const pairs = [];
    // The shared call comes first, so that it is the one that makes the memory grow.
    for (const side of [500, 600, 700, 800]) {
      const image = frame([side, side]);
      const before = claims();
      const [shared, alone] = [3, 1].map((threads) =>
        digest([
          library.richardsonLucy(image, psf, { iterations: 2, threads }),
          library.medianFilter(image, { diameter: 3, threads }),
        ]),
      );
      pairs.push({ shared, alone, claims: claims() - before });
    }
    return pairs;
  },

  async concurrent() {
    const images = [frame([300, 260]), frame([250, 310]), frame([280, 280], Float64Array)];
    const order = [];
    const start = (index, threads) =>
      library.deconvolve(images[index], psf, {
        // More than the pauses by which one call's survey can outlast another's on a busy machine.
        iterations: 12,
        stop: { heldOut: false },
        threads,
        onIteration() {
          order.push(index);
          // Long enough that the call pauses for the others.
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, threads > 1 ? 30 : 0);
        },
      });
    const alone = [];
    for (const index of images.keys()) alone.push(digest(await start(index, 1)));
    const together = await untilShared(() => {
      order.length = 0;
      return Promise.all(images.map((_, index) => start(index, 2 + index)));
    });
    return { alone, together: together.map(digest), order };
  },

  async idleDeath() {
    const digests = [await restore(1), await untilShared(() => restore(2))];
    await setTimeout(50);
    const ended = workers[0].terminate();
    // The pool has not yet heard of the death in the first call, and has in the second.
    digests.push(await restore(2));
    await ended;
    digests.push(await untilShared(() => restore(2)));
    return { digests, workers: workers.length };
  },

  async busyDeath(name) {
    const call = calls[name];
    const digests = [await call(1), await untilShared(() => call(2))];
    doomNextClaim();
    const outcome = await untilShared(() => call(2)).catch((error) => error.message);
    digests.push(await call(2), await untilShared(() => call(2)));
    return { digests, outcome };
  },

  async exit() {
    await untilShared(() => restore(3));
    // A timer that holds nothing open fires only if something else does.
    globalThis.setTimeout(() => process.exit(1), 1000).unref();
    return { workers: workers.length };
  },
};

SCENARIOS[process.argv[2]](process.argv[3]).then((outcome) => console.log(JSON.stringify(outcome)));
