// All that a small script does: load the library, and restore one 256×256 image with the defaults.
const { gaussianPsf, richardsonLucy } = require('../../dist');
const ndarray = require('ndarray');

const data = new Float32Array(256 * 256).map((_, i) => 100 + (i % 37));
richardsonLucy(ndarray(data, [256, 256]), gaussianPsf({ fwhm: 4 }));
