// Fluorescent specimens, and beads, as a widefield microscope sees them.
import { addNoise, convolve, gaussianPsf, microscopePsf } from '../../lib';
import { imageOf, mapImage, positionsOf, randomImage, sum } from './images';

export const OPTICS = {
  na: 1.3,
  wavelength: 0.52,
  immersionIndex: 1.515,
  voxelSize: [0.25, 0.09, 0.09],
  integrate: true,
};

/** Textured nuclei with bright spots, some of them cut by the edges. The mean inside one is about 1. */
export function nuclei(shape: number[], seed = 1) {
  const count = Math.ceil((shape[1] * shape[2]) / 3000);
  const places = randomImage([count, 3], seed, 0, 1);
  const texture = convolve(randomImage(shape, seed + 1), gaussianPsf({ sigma: [1, 2, 2] }));
  const spots = randomImage(shape, seed + 2, 0, 1);
  const centres = Array.from({ length: count }, (_, i) =>
    shape.map((length, axis) => length * (axis ? places.get(i, axis) : 0.35 + 0.3 * places.get(i, 0))),
  );
  return imageOf(shape, ([z, y, x], i) =>
    centres.some(([a, b, c]) => Math.hypot((z - a) / 7, (y - b) / 20, (x - c) / 16) < 1)
      ? Math.exp(8 * texture.data[i]) + (spots.data[i] < 0.001 ? 60 : 0)
      : 0,
  );
}

/** An exposure of a scene on a camera's offset of 100, with the truth in the same units. */
export function widefieldFrame(
  scene,
  photons: number,
  psf = microscopePsf({ ...OPTICS, imageShape: scene.shape }),
) {
  const truth = mapImage(scene, (value) => 100 + photons * value);
  const blurred = convolve(
    mapImage(scene, (value) => photons * value),
    psf,
    { boundary: 'zero', precision: 'float32' },
  );
  const clean = mapImage(blurred, (value) => 100 + Math.max(0, value));
  return {
    truth,
    clean,
    psf,
    image: addNoise(clean, { seed: 1, precision: 'float32' }),
  };
}

/** Nine beads between the voxels, each the PSF sampled afresh on a grid twice as fine, and perhaps a ball of `radius` µm. */
export function beadFrame(shape = [41, 128, 128], radius = 0) {
  const voxelSize = OPTICS.voxelSize.map((size) => size / 2);
  const point = microscopePsf({
    ...OPTICS,
    voxelSize,
    integrate: false,
    shape: [2 * shape[0] + 9, 301, 301],
    precision: 'float32',
  });
  const ball = imageOf([3, 7, 7], ([z, y, x]) => {
    let inside = 0;
    for (const [a, b, c] of positionsOf([8, 4, 4]))
      inside += Number(
        Math.hypot(
          (z - 1.4375 + a / 8) * voxelSize[0],
          (y - 3.375 + b / 4) * voxelSize[1],
          (x - 3.375 + c / 4) * voxelSize[2],
        ) <= radius,
      );
    return inside;
  });
  const spread = radius > 0 ? convolve(point, ball) : point;
  // Simpson's rule integrates over the pixel.
  const fine = convolve(
    spread,
    imageOf([1, 3, 3], ([, y, x]) => [1, 4, 1][y] * [1, 4, 1][x]),
  );
  const jitter = randomImage([9, 3], 5, -4, 4);
  const beads = positionsOf([3, 3]).map(([row, column], i) => ({
    centre: [shape[0] - 1, (shape[1] * (2 * row + 1)) / 3, (shape[2] * (2 * column + 1)) / 3].map(
      (at, axis) => Math.round(at + jitter.get(i, axis)),
    ),
    peak: (2500 + 300 * i) / fine.get(shape[0] + 4, 150, 150),
  }));
  const clean = imageOf(shape, ([z, y, x]) =>
    beads.reduce((total, { centre: [a, b, c], peak }) => {
      const [down, across] = [2 * y - b, 2 * x - c];
      return Math.max(Math.abs(down), Math.abs(across)) < 150
        ? total + peak * Math.max(0, fine.get(2 * z - a + shape[0] + 4, down + 150, across + 150))
        : total;
    }, 100),
  );
  return addNoise(clean, { seed: 2 });
}

/** The FWHM of the true PSF in voxels, from cuts through it that are sampled finely. */
export function trueWidths() {
  const halfWidth = (valueAt: (i: number) => number) => {
    let i = 0;
    while (valueAt(i + 1) > valueAt(0) / 2) i++;
    return (2 * (i + (valueAt(i) - valueAt(0) / 2) / (valueAt(i) - valueAt(i + 1)))) / 9;
  };
  const fine = microscopePsf({
    ...OPTICS,
    voxelSize: OPTICS.voxelSize.map((size) => size / 9),
    shape: [61, 9, 61],
  });
  const pixelAt = (z: number, x: number) =>
    sum(positionsOf([9, 9]).map(([a, b]) => fine.get(30 + z, a, 26 + x + b)));
  const lateral = halfWidth((x) => pixelAt(0, x));
  return [halfWidth((z) => pixelAt(z, 0)), lateral, lateral];
}
