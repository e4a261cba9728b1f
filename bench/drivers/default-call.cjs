// default-call.cjs DIST FILE FWHM CALLS: restores a file with no options, and prints the least seconds and the iterations.
const [dist, file, fwhm, calls] = process.argv.slice(2);
const load = process.getBuiltinModule('node:module').createRequire(__filename);
const { deconvolve, gaussianPsf } = load(dist);

load(`${dist}/io`)
  .readImage(file)
  .then(async ({ image }) => {
    let [seconds, iterations] = [Infinity, 0];
    for (let run = 0; run < Number(calls); run++) {
      const start = performance.now();
      ({ iterations } = await deconvolve(image, gaussianPsf({ fwhm: Number(fwhm) })));
      seconds = Math.min(seconds, (performance.now() - start) / 1e3);
    }
    console.log(seconds, iterations);
  });
