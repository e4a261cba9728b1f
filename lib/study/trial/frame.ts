import type { BackendName } from '../../compute/workspace';
import { createImage } from '../../image/create';
import type { Region } from '../../image/region';
import type { FloatImage } from '../../image/types';
import { addNoise } from '../../simulate';
import type { NoiseOptions } from '../../simulate/noise';
import { convolve } from '../../spatial/convolve';
import { standInFor } from '../engine';
import type { Blobs, FrameSpec } from '../types';
import { makePsf, makeScene, scaledTo } from './sources';

/** A simulated exposure, in photons. */
export interface Frame {
  spec: FrameSpec;
  backend: BackendName;
  truth: FloatImage;
  regions: Record<string, Region>;
  /** The true PSF, and the truth seen through it. */
  psf: FloatImage;
  blurred: FloatImage;
  observed: FloatImage;
  solverPsf: FloatImage;
}

function expose(
  image: FloatImage,
  { photonNoise, ...options }: NoiseOptions & { photonNoise?: boolean },
): FloatImage {
  if (photonNoise !== false) return addNoise(image, options);
  const { photons, background = 0, ...detector } = options;
  const light = photons ? scaledTo(image, photons) : image;
  const exposure = addNoise(createImage(image.shape, 'float64'), detector);
  exposure.data.forEach((noise, i) => (exposure.data[i] = light.data[i] + (background as number) + noise));
  return exposure;
}

/** The variance of the noise in each pixel of the frame. */
export function varianceOf({ blurred, spec: { noise } }: Frame): Float64Array {
  return Float64Array.from(
    blurred.data,
    (value) =>
      noise.readNoise ** 2 + (noise.photonNoise === false ? 0 : Math.max(0, value) + noise.background),
  );
}

export function observe(spec: FrameSpec, blobs: Blobs, recorded: BackendName): Frame {
  const backend = standInFor(recorded);
  const { boundary, precision, solverPsf } = spec;
  const { photons, ...detector } = spec.noise;
  const scene = makeScene(spec.scene, blobs);
  // The scene is scaled, not its blur: light that leaves the frame is lost.
  const truth = scaledTo(scene.image, photons);
  const psf = makePsf(spec.psf, blobs, truth.shape);
  const blurred = convolve(truth, psf, { boundary, backend, method: 'fft', threads: 1 });
  const isTrue = JSON.stringify(solverPsf.source) === JSON.stringify(spec.psf);
  const assumed = isTrue ? psf : makePsf(solverPsf.source, blobs, truth.shape);
  return {
    spec,
    backend,
    truth,
    regions: { ...scene.regions, ...spec.regions },
    ...{ psf, blurred },
    observed: expose(blurred, { ...detector, precision }),
    solverPsf: solverPsf.noise ? expose(assumed, solverPsf.noise) : assumed,
  };
}
