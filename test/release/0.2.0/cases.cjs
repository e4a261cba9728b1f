// What the fixtures were made from. It uses only calls that version 0.2.0 has.

exports.STUDY = {
  version: 1,
  seed: 5,
  realisations: 3,
  tuning: { realisations: 1, metric: 'PSNR' },
  scenes: [{ name: 'planet', model: 'planet', options: { size: 64 } }],
  psfs: [{ name: 'seeing', model: 'gaussian', options: { fwhm: 3 } }],
  noise: [{ name: 'white', photons: 1e6, readNoise: 20, photonNoise: false }],
  metrics: [{ name: 'PSNR', metric: 'psnr' }],
  methods: [
    { name: 'TV', method: 'admm-total-variation', options: { iterations: 3 }, sweep: { weight: [0.3, 3] } },
    { name: 'Landweber', method: 'landweber', options: { iterations: 3 } },
  ],
};

/** Stars on a sloping sky, one of them clipped, with a hot pixel and a blank one. */
exports.frameOf = ({ addNoise, convolve, gaussianPsf, starField }) => {
  const scene = starField({ shape: [48, 56], count: 5, minFlux: 1e3, maxFlux: 1e5, seed: 1 }).image;
  const image = addNoise(convolve(scene, gaussianPsf({ fwhm: 3 })), { background: 50, seed: 2 });
  image.data.forEach((value, i) => (image.data[i] = value + (i % 56)));
  image.set(5, 7, 900);
  image.set(40, 3, NaN);
  return image;
};

const iterations = 6;
const named = (name, options) => (lib, image, psf) => lib[name](image, psf, { iterations, ...options });
const treated = (options) => (lib, image, psf) => lib.deconvolve(image, psf, options);

exports.SOLVES = {
  landweber: named('landweber', { nonNegative: true }),
  'van-cittert': named('vanCittert'),
  'tikhonov-miller': named('tikhonovMiller'),
  fista: named('fista'),
  'admm-total-variation': named('admmTotalVariation'),
  'maximum-entropy': named('maximumEntropy'),
  'hogbom-clean': named('hogbomClean', { background: 70 }),
  'blind-richardson-lucy': named('blindRichardsonLucy'),
  'held-out': named('richardsonLucy', { iterations: 40, accelerate: true, stop: { heldOut: true } }),
  // A caller who chose the treatment keeps these numbers, however the default changes.
  'deconvolve-not-denoised': treated({ denoise: false, iterations: 40 }),
  'deconvolve-muller': treated({ method: 'muller', iterations: 40 }),
  'deconvolve-wiener': treated({ method: 'wiener' }),
  'deconvolve-total-variation': treated({ totalVariation: 0.002, iterations: 40, saturation: 2000 }),
  'deconvolve-counted': treated({ iterations, stop: { heldOut: false }, sky: 'map', resolution: 2 }),
  'deconvolve-signed': treated({ iterations, stop: { heldOut: false }, signed: true }),
  'deconvolve-bayer': treated({ iterations, stop: { heldOut: false }, bayer: true }),
};

/** The options that were new to the default. Their pictures may improve, so only the calls are kept. */
exports.DEFAULT_OPTIONS = [
  { denoise: 0.5, resolution: [2, 2.5] },
  { variance: 100, uncertainty: true, iterations },
  { blanks: 'keep', signed: false, bayer: false },
];

exports.RESTORE =
  'restore frame.npy --fwhm 3 --iterations 2 --json --uncertainty error.fits -o restored.fits';
