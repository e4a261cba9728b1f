// What the fixtures were made from. It uses only calls that version 0.1.0 has.

exports.STUDY = {
  version: 1,
  seed: 3,
  realisations: 2,
  scenes: [{ name: 'planet', model: 'planet', options: { size: 64 } }],
  psfs: [{ name: 'seeing', model: 'gaussian', options: { fwhm: 3 } }],
  noise: [{ name: 'bright', photons: 1e6, readNoise: 2 }],
  methods: [
    { name: 'RL', method: 'richardson-lucy', options: { iterations: 4 } },
    { name: 'PID', method: 'positive-iterative', options: { iterations: 4 } },
  ],
};

exports.frameOf = ({ addNoise, convolve, gaussianPsf, starField }) => {
  const psf = gaussianPsf({ fwhm: 3 });
  const scene = starField({ shape: [16, 20], count: 3, seed: 1 }).image;
  return { psf, image: addNoise(convolve(scene, psf), { background: 50, seed: 2 }) };
};

const iterations = 6;

exports.SOLVES = {
  'richardson-lucy': (lib, image, psf) => lib.richardsonLucy(image, psf, { iterations }),
  'richardson-lucy-extras': (lib, image, psf) =>
    lib.richardsonLucy(image, psf, { iterations, accelerate: true, tikhonov: 0.01, damping: 2, gain: 1 }),
  muller: (lib, image, psf) => lib.muller(image, psf, { iterations }),
  'positive-iterative': (lib, image, psf) => lib.positiveIterative(image, psf, { iterations }),
  wiener: (lib, image, psf) => lib.wiener(image, psf),
  irlm: (lib, image) => lib.irlm(image, { fwhm: 3, background: 40 }),
  'varying-psf': (lib, image) => lib.varyingPsfRichardsonLucy(image, { fwhm: 3, iterations: 1 }),
};
