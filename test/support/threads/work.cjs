// Calls that are large enough to be shared, and a fingerprint of their results.
const { createHash } = process.getBuiltinModule('node:crypto');

/** Positive and textured; the default has enough pixels for five threads. */
function frame(shape = [350, 363], Type = Float32Array) {
  const data = new Type(shape.reduce((size, length) => size * length));
  for (let i = 0; i < data.length; i++) data[i] = 100 + 40 * Math.sin(0.3 * i) + 50 * Math.sin(i * i) ** 8;
  const stride = shape.map((_, axis) => shape.slice(axis + 1).reduce((size, length) => size * length, 1));
  return { data, shape, stride, offset: 0 };
}

/** A hash of every bit of a result, but for its times. */
function digest(result) {
  const hash = createHash('sha256');
  const add = (value) => {
    if (ArrayBuffer.isView(value)) hash.update(value);
    else if (typeof value !== 'object' || value === null) hash.update(`${value},`);
    else for (const [key, part] of Object.entries(value)) if (key !== 'time') add(part);
  };
  add(result);
  return hash.digest('hex');
}

/** Each takes a thread count, and gives a digest. */
function callsOn(library, backend = 'wasm') {
  const [image, doubles, volume] = [frame(), frame(undefined, Float64Array), frame([30, 61, 70])];
  const [psf, psf3] = [frame([5, 7]), frame([3, 5, 3])];
  const run = {
    iterations: 3,
    history: ['residualNorm', 'chiSquare', 'divergence', 'relativeChange', 'flux'],
  };
  const solve = (name, data, options) => (engine) =>
    library[name](data, data === volume ? psf3 : psf, { ...run, ...options, ...engine });
  const calls = {
    'fft and ifft': (engine) => library.ifft(library.fft(image, engine), engine),
    'rfft and irfft in float64': (engine) =>
      library.irfft(library.rfft(doubles, engine), doubles.shape, engine),
    'rfft of a volume with a prime side': (engine) => library.rfft(volume, engine),
    'convolution by transforms': (engine) => library.convolve(image, psf, { method: 'fft', ...engine }),
    'direct convolution': (engine) => library.convolve(image, psf, { method: 'direct', ...engine }),
    richardsonLucy: solve('richardsonLucy', image),
    'richardsonLucy in float64, accelerated and regularised': solve('richardsonLucy', doubles, {
      accelerate: true,
      totalVariation: 0.002,
      boundary: 'reflect',
    }),
    'richardsonLucy on a volume': solve('richardsonLucy', volume),
    muller: solve('muller', image, { boundary: 'periodic' }),
    positiveIterative: solve('positiveIterative', image),
    wiener: (engine) => library.wiener(image, psf, { boundary: 'periodic', ...engine }),
    irlm: (engine) => library.irlm(image, { fwhm: 2, iterations: 2, ...engine }),
    deconvolve: (engine) => library.deconvolve(image, psf, { iterations: 3, ...engine }),
    medianFilter: ({ threads }) => library.medianFilter(image, { diameter: 5, threads }),
  };
  return Object.fromEntries(
    Object.entries(calls).map(([name, call]) => [
      name,
      async (threads) => digest(await call({ backend, threads })),
    ]),
  );
}

module.exports = { frame, digest, callsOn };
