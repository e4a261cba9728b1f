// Finds the sweeps that the usual calls repeat, by making those calls. The addon gets a kernel for each, which is
// about three times as fast as its interpreter and gives the same bits.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const library = require('../dist');
const runtime = require('../dist/compute/wasm/runtime').wasmRuntime();

const engine = { backend: 'wasm', threads: 1 };
const shape = [48, 48];
const psf = library.gaussianPsf({ fwhm: 3, shape: [9, 9] });
const stars = library.convolve(library.starField({ shape, seed: 1 }).image, psf, engine);
const image = library.addNoise(stars, { background: 100, seed: 1 });

async function makeUsualCalls() {
  const { richardsonLucy, muller, positiveIterative, deconvolve } = library;
  for (const boundary of ['extend', 'periodic']) {
    const options = { ...engine, boundary, iterations: 3 };
    for (const solver of [richardsonLucy, muller, positiveIterative])
      for (const background of [0, 100]) solver(image, psf, { ...options, background });
    for (const extra of [{ accelerate: true }, { history: false }, { truth: stars }])
      richardsonLucy(image, psf, { ...options, ...extra });
  }
  for (const sky of ['auto', 'none']) await deconvolve(image, psf, { ...engine, sky });
}

async function record() {
  const [jobs, { pointwise, compile }] = [new Set(), runtime];
  let next;
  runtime.pointwise = (job, site) => pointwise.call(runtime, (next = job), site);
  runtime.compile = (pass, site) => {
    const [job, program] = [next, compile.call(runtime, pass, site)];
    next = undefined;
    // A sweep that runs once and has no transforms would gain too little.
    let counts = job && job.sweep.signalsRead.size + job.sweep.signalsWritten.size > 0;
    return () => {
      if (job && counts) jobs.add(job);
      counts = true;
      program();
    };
  };
  await makeUsualCalls();
  Object.assign(runtime, { pointwise, compile });
  return [...jobs];
}

export const COMMON_SWEEPS = runtime ? await record() : [];
