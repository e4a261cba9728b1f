import ndarray from 'ndarray';
import { invalid, option } from '../../image/notices';
import { checkChoice } from '../../image/options';
import type { Region } from '../../image/region';
import { formatShape } from '../../image/shape';
import { rangeOf, sumOf } from '../../image/statistics';
import type { FloatImage } from '../../image/types';
import { airyPsf, discPsf, gaussianPsf, moffatPsf, motionPsf, turbulentPsf } from '../../psf';
import { modelMicroscope } from '../../psf/microscope';
import { pupilPsf } from '../../psf/pupil';
import { barTarget, planetScene, starField } from '../../simulate';
import type { Blobs, BlobSource, Source } from '../types';

export interface Scene {
  image: FloatImage;
  regions?: Record<string, Region>;
}

type Models<Made> = Record<string, (options: never) => Made>;

export const SCENE_MODELS: Models<Scene> = {
  planet(options) {
    const { image, planet, cluster } = planetScene(options);
    return { image, regions: { planet, cluster } };
  },
  stars: starField,
  bars: barTarget,
};

export const PSF_MODELS: Models<FloatImage> = {
  gaussian: gaussianPsf,
  moffat: moffatPsf,
  disc: discPsf,
  motion: motionPsf,
  airy: airyPsf,
  turbulent: turbulentPsf,
  pupil: pupilPsf,
  microscope: modelMicroscope,
};

/** These are periodic on their frame, which is the scene's unless they are given another. */
const DIFFRACTION_MODELS = ['airy', 'turbulent', 'pupil'];

function build<Made>(models: Models<Made>, model: string, options: object): Made {
  return models[checkChoice(model, 'model', Object.keys(models))](options as never);
}

function unpack({ blob, shape }: BlobSource, blobs: Blobs): FloatImage {
  // A copy, since the bytes may not be aligned.
  return ndarray(new Float64Array(new Uint8Array(blobs.get(blob)!).buffer), shape);
}

function checkLight({ data }: FloatImage, name: string): void {
  const { min, max } = rangeOf(data);
  if (min >= 0 && max > 0) return;
  throw invalid`${option(name)} must have some light and no negative pixel; received ${min} to ${max}.`;
}

export function scaledTo({ data, shape }: FloatImage, total: number): FloatImage {
  const scale = total / sumOf(data);
  const scaled = new Float64Array(data);
  for (let i = 0; i < scaled.length; i++) scaled[i] *= scale;
  return ndarray(scaled, shape);
}

export function makeScene(source: Source, blobs: Blobs): Scene {
  const scene =
    'blob' in source ? { image: unpack(source, blobs) } : build(SCENE_MODELS, source.model, source.options);
  checkLight(scene.image, 'A scene');
  return scene;
}

/** A PSF of unit sum for a scene of this shape. */
export function makePsf(source: Source, blobs: Blobs, shape: number[]): FloatImage {
  const psf =
    'blob' in source
      ? unpack(source, blobs)
      : build(PSF_MODELS, source.model, {
          ...(DIFFRACTION_MODELS.includes(source.model) && { shape }),
          ...(source.model === 'microscope' && { imageShape: shape }),
          ...source.options,
          ...Object.fromEntries(
            Object.entries(source.images ?? {}).map(([name, image]) => [name, unpack(image, blobs)]),
          ),
        });
  if (psf.shape.length !== shape.length)
    throw invalid`A PSF must have as many axes as the ${formatShape(shape)} scene; received one of ${formatShape(psf.shape)}.`;
  if ('blob' in source) checkLight(psf, 'A PSF');
  return scaledTo(psf, 1);
}
