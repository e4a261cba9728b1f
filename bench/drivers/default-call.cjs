// default-call.cjs DIST FILE FWHM: restores a file with no options, and prints the least seconds of three calls and the
// iterations. With `once`, it makes one call, so that the process's peak memory is that call's.
const [dist, file, fwhm, once] = process.argv.slice(2);
const load = process.getBuiltinModule('node:module').createRequire(__filename);
const { deconvolve, gaussianPsf } = load(dist);

load(`${dist}/io`)
  .readImage(file)
  .then(async ({ image }) => {
    let [seconds, iterations] = [Infinity, 0];
    for (let run = 0; run < (once ? 1 : 3); run++) {
      const start = performance.now();
      ({ iterations } = await deconvolve(image, gaussianPsf({ fwhm: Number(fwhm) })));
      seconds = Math.min(seconds, (performance.now() - start) / 1e3);
    }
    console.log(seconds, iterations);
  });
