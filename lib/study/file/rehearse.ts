import { checkNumber } from '../../image/options';
import { checkRegion } from '../../image/region';
import { type Design, type Setting, frameOf } from '../design';
import { observe } from '../trial/frame';
import { measure, regionOf } from '../trial/measure';
import { restore } from '../trial/restore';
import { makePsf, makeScene } from '../trial/sources';
import type { FrameSpec } from '../types';
import type { Mistakes } from './mistakes';
import { settingsOfSweep } from './sweeps';

/**
 * The library's functions are the only judges of their options, so each part of the study is tried once with each
 * scene, the solvers for one iteration. The user's own methods are not.
 */
export async function rehearse(design: Design, mistakes: Mistakes): Promise<void> {
  const { study, engine, images } = design;
  const { blobs } = images;
  for (const [s, scene] of study.scenes.entries()) {
    const solverPsf = { name: '', options: {} };
    const first: Setting = { scene, psf: study.psfs[0], noise: study.noise[0], solverPsf, realisation: 1 };
    const vary = (change: Partial<Setting>): FrameSpec => frameOf(design, { ...first, ...change });
    const setting = study.scenes.length > 1 ? `scene '${scene.name}'` : undefined;
    const attempt = <T>(
      list: string,
      i: number,
      options: object,
      work: () => T,
    ): Promise<Awaited<T> | undefined> =>
      mistakes.attempt([list, i], options, async (): Promise<Awaited<T>> => await work(), setting);

    const made = await mistakes.attempt(['scenes', s], scene.options, () => makeScene(vary({}).scene, blobs));
    if (!made) continue;
    const { shape } = made.image;
    for (const [name, region] of Object.entries(scene.regions)) {
      await mistakes.attempt(['scenes', s, 'regions', name], {}, () => checkRegion(region, name, shape));
    }
    const soundPsfs = [];
    for (const [i, psf] of study.psfs.entries()) {
      if (!(await attempt('psfs', i, psf.options, () => makePsf(vary({ psf }).psf, blobs, shape)))) continue;
      soundPsfs.push(psf);
      for (const [j, solverPsf] of study.solverPsfs.entries()) {
        await attempt('solverPsfs', j, solverPsf.options, () =>
          makePsf(vary({ psf, solverPsf }).solverPsf.source, blobs, shape),
        );
      }
    }
    const [psf] = soundPsfs;
    if (!psf) continue;

    let frame;
    for (const [i, noise] of study.noise.entries()) {
      const observed = await attempt('noise', i, {}, () =>
        observe(vary({ psf, noise }), blobs, engine.backend),
      );
      frame ??= observed;
    }
    if (!frame) continue;
    await mistakes.attempt(['curveRegion'], {}, () => regionOf(frame, study.curveRegion), setting);
    for (const [i, metric] of study.metrics.entries()) {
      await attempt('metrics', i, metric.options, () =>
        measure({ image: frame.observed, errors: () => [1] }, frame, metric),
      );
    }
    for (const [i, method] of study.methods.entries()) {
      for (const setting of method.method ? settingsOfSweep(method) : []) {
        // The one iteration would hide a mistake in their number.
        const checked = (): unknown =>
          checkNumber(setting.options.iterations ?? 0, 'iterations', { integer: true, min: 0 });
        await attempt(
          'methods',
          i,
          method.options,
          () => (checked(), restore(frame, setting, engine.backend, { iterations: 1 })),
        );
      }
    }
  }
  mistakes.throwIfAny();
}
