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
    for (const solver of [richardsonLucy, muller, positiveIterative]) solver(image, psf, options);
    for (const extra of [{ accelerate: true }, { history: false }, { background: 100 }, { truth: stars }])
      richardsonLucy(image, psf, { ...options, ...extra });
  }
  for (const sky of ['auto', 'none']) await deconvolve(image, psf, { ...engine, sky });
}

async function record() {
  const [jobs, { pointwise }] = [[], runtime];
  runtime.pointwise = (job, site) => (jobs.push(job), pointwise.call(runtime, job, site));
  await makeUsualCalls();
  delete runtime.pointwise;
  // A sweep without transforms waits for memory, however it is run.
  return jobs.filter(({ sweep }) => sweep.signalsRead.size + sweep.signalsWritten.size > 0);
}

export const COMMON_SWEEPS = runtime ? await record() : [];
