import { mistyped } from '../image/notices';
import { filesAmong, type StudyImages } from './file/images';
import type { MethodSpec, NoiseSpec, SceneSpec, SolverPsfSpec, SourceSpec, Study } from './file/study';
import { hashOf, seedOf } from './hash';
import { type Engine, type FrameSpec, type Source, TRIAL_VERSION, type TrialJob } from './types';

/** All that jobs are made from. */
export interface Design {
  study: Study;
  images: StudyImages;
  engine: Engine;
}

/** A trial but for its method. */
export interface Setting {
  scene: SceneSpec;
  psf: SourceSpec;
  noise: NoiseSpec;
  solverPsf: SolverPsfSpec;
  realisation: number;
}

/** A random model without a seed of its own is drawn anew in each realisation. */
function sourceOf(spec: SourceSpec, images: StudyImages, seed: number): Source {
  const { model, options } = spec;
  if (model === undefined) return images.sources.get(spec)!;
  const isRandom = model === 'stars' || (model === 'turbulent' && options.exposure !== 'long');
  const files = filesAmong(options);
  if (files.length === 0) return { model, options: isRandom ? { seed, ...options } : options };
  // A job has no paths.
  const others = Object.entries(options).filter(([key]) => !files.some(([own]) => own === key));
  return {
    model,
    options: Object.fromEntries(others),
    images: Object.fromEntries(files.map(([key, name]) => [key, images.sources.get(name)!])),
  };
}

function assumedPsf({ psf, solverPsf }: Setting): SourceSpec {
  if (solverPsf.model ?? solverPsf.file) return solverPsf;
  if (Object.keys(solverPsf.options).length === 0) return psf;
  if (psf.model) return { ...psf, options: { ...psf.options, ...solverPsf.options } };
  throw mistyped`options cannot change the PSF '${psf.name}', which is a file; give a model or a file too.`;
}

/** Seeds come from names, never from positions, and each from only the names that it must depend on. */
export function frameOf({ study, images }: Design, setting: Setting): FrameSpec {
  const { scene, psf, solverPsf, realisation } = setting;
  const { name: level, ...noise } = setting.noise;
  const seed = (purpose: string, ...names: string[]): number =>
    seedOf(study.seed, purpose, ...names, realisation);
  const atmosphere = seed('psf', psf.name);
  const psfNoise = solverPsf.noise === 'image' ? noise : solverPsf.noise;
  return {
    scene: sourceOf(scene, images, seed('scene', scene.name)),
    regions: scene.regions,
    psf: sourceOf(psf, images, atmosphere),
    boundary: study.boundary,
    precision: study.precision,
    noise: { ...noise, seed: seed('image noise', scene.name, psf.name, level) },
    solverPsf: {
      source: sourceOf(assumedPsf(setting), images, atmosphere),
      ...(psfNoise && {
        noise: {
          photons: psfNoise.photons,
          readNoise: psfNoise.readNoise,
          ...(psfNoise === noise && noise.photonNoise === false && { photonNoise: false }),
          seed: seed('psf noise', scene.name, psf.name, level, solverPsf.name),
        },
      }),
    },
  };
}

function* settingsOf(study: Study): Generator<Setting> {
  for (const scene of study.scenes)
    for (const psf of study.psfs)
      for (const noise of study.noise)
        for (const solverPsf of study.solverPsfs)
          for (let realisation = 1; realisation <= study.realisations; realisation++)
            yield { scene, psf, noise, solverPsf, realisation };
}

/** The jobs of one frame follow each other, and share the object `frame`. */
export function jobsOf(design: Design): TrialJob[] {
  const { study, engine } = design;
  const { metrics, curveRegion } = study;
  const methods = study.methods.map(({ name, method, code, options }): MethodSpec =>
    code ? { name, code, options } : { name, method, options },
  );
  return [...settingsOf(study)].flatMap((setting) => {
    const frame = frameOf(design, setting);
    return methods.map((method): TrialJob => {
      const identity = {
        scene: setting.scene.name,
        psf: setting.psf.name,
        noise: setting.noise.name,
        solverPsf: setting.solverPsf.name,
        realisation: setting.realisation,
        method: method.name,
      };
      const id = hashOf(identity);
      return { version: TRIAL_VERSION, id, identity, engine, frame, method, metrics, curveRegion };
    });
  });
}
