import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { writeImage } from '../../lib/io';
import { gaussianPsf } from '../../lib/psf';
import { SOLVERS } from '../../lib/automatic/solvers';
import { StudyError } from '../../lib/study';
import { planStudy } from '../../lib/study/plan';
import { METRICS } from '../../lib/study/trial/measure';
import { runTrial } from '../../lib/study/trial/run-trial';
import { PSF_MODELS, SCENE_MODELS } from '../../lib/study/trial/sources';
import schema from '../../schema/study.schema.json';
import { PROJECT } from '../support/command';
import { rejection } from '../support/rejection';
import { scratchPath } from '../support/scratch';
import { smallStudy } from './small-study';

function saved(text: string | Buffer): string {
  const path = scratchPath('study.json');
  writeFileSync(path, text);
  return path;
}

describe('a mistake in a study', () => {
  const method = (options: object) => ({ methods: [{ name: 'm', method: 'muller', options }] });
  const metric = (rest: object) => ({ metrics: [{ name: 'm', metric: 'ssim', ...rest }] });
  const cases: [object, string][] = [
    [{ version: 2 }, 'version: must be one of 1; received 2'],
    [{ realizations: 2 }, 'realizations: is not known'],
    [{ realisations: 1e7 }, 'realisations: makes 20000000 trials'],
    [{ psfs: undefined }, "the study: needs 'psfs'"],
    [{ psfs: [{ name: 'p' }] }, "psfs[0]: needs 'model' or 'file'"],
    [{ psfs: [{ name: 'p', file: 'absent.fits' }] }, 'psfs[0]: Cannot read'],
    [{ psfs: [{ name: 'p', model: 'moffat', options: { fwhm: -1 } }] }, 'psfs[0].options.fwhm: fwhm must'],
    [
      { psfs: [{ name: 'p', model: 'gaussian', options: { fwhm: [2, 2, 2] } }] },
      'psfs[0]: A PSF must have as many',
    ],
    [{ solverPsfs: [{ name: 'p', options: { beta: 2 } }] }, 'solverPsfs[0].options.beta: '],
    [{ solverPsfs: [{ name: 'p' }, { name: 'p' }] }, "solverPsfs[1].name: 'p' is already"],
    [{ scenes: [{ name: 's', model: 'planet', options: { size: 8 } }] }, 'scenes[0].options.size: size must'],
    [
      { scenes: [{ name: 's', model: 'bars', regions: { r: { start: [0, 0], shape: [999, 1] } } }] },
      'scenes[0].regions.r: ',
    ],
    [{ noise: [{ name: 'n', photons: 0 }] }, 'noise[0].photons: must be > 0; received 0'],
    [{ noise: [{ name: 'n', photons: 1e29 }] }, 'noise[0]: image must expect at most'],
    [method({ terms: 3 }), 'methods[0].options.terms: is not an option of muller'],
    [method({ onIteration() {} }), 'methods[0].options.onIteration: is not an option'],
    [method({ iterations: 1.5 }), 'methods[0].options.iterations: must be integer'],
    [method({ tikhonov: -1 }), 'methods[0].options.tikhonov: tikhonov must'],
    [method({ stop: { timeLimit: 1 } }), 'methods[0].options.stop.timeLimit: would make'],
    [metric({ region: 'moon' }), "metrics[0]: The scene has no region 'moon'; it has planet, cluster"],
    [metric({ name: 'seed' }), "metrics[0].name: 'seed' is already a column"],
    [metric({ options: { windowSize: 0 } }), 'metrics[0].options.windowSize: '],
    [{ curveRegion: 'moon' }, 'curveRegion: The scene has no region'],
  ];
  for (const [changes, message] of cases) {
    it(`is reported as ${message}`, async () => {
      const error = await rejection(planStudy(smallStudy(changes)));
      expect(error).to.be.instanceOf(StudyError);
      expect(error.message.slice(0, message.length)).to.equal(message);
    });
  }

  it('has its line and column in a file', async () => {
    const rest = JSON.stringify(smallStudy()).slice(1);
    for (const [text, message] of [
      ['', ':1:1: this is not JSON'],
      ['{\n  "version": 1\n  "seed": 2 }', ':3:3: this is not JSON: comma expected'],
      ['{ "seed": 1,\n "seed": 2 }', ":2:2: 'seed' is given twice"],
      [`\uFEFF{\n\n   "curveRegion": "moon",${rest}`, ':3:4: curveRegion: '],
    ]) {
      const path = saved(text);
      expect((await rejection(planStudy(path))).message).to.contain(path + message);
    }
  });

  it('does not hide the others', async () => {
    const error = await rejection(
      planStudy(smallStudy({ ...method({ tikhonov: -1 }), curveRegion: 'moon' })),
    );
    expect((error as StudyError).mistakes).to.have.length(2);
  });
});

describe('the plan of a study', () => {
  it('has a schema that lists what the code has', () => {
    const { scenes, methods, metrics } = schema.properties;
    expect(scenes.items.properties.model.enum).to.have.members(Object.keys(SCENE_MODELS));
    expect(schema.definitions.psfModel.enum).to.have.members(Object.keys(PSF_MODELS));
    expect(methods.items.properties.method.enum).to.have.members(Object.keys(SOLVERS));
    expect(metrics.items.properties.metric.enum).to.have.members(Object.keys(METRICS));
  });

  it('accepts the full example', async () => {
    expect((await planStudy(join(PROJECT, 'docs/examples/three-solvers-study.json'))).jobs).to.have.length(
      360,
    );
  });

  it('shares an image among methods and assumed PSFs, and no seed otherwise', async () => {
    const solverPsfs = ['a', 'b'].map((name) => ({ name, noise: 'image' }));
    const { jobs } = await planStudy(smallStudy({ solverPsfs }));
    const [first, second] = [1, 2].map((realisation) => {
      const text = JSON.stringify([5, 'image noise', 'planet', 'seeing', 'bright', realisation]);
      return parseInt(createHash('sha256').update(text).digest('hex').slice(0, 13), 16);
    });
    expect(jobs.map(({ frame }) => frame.noise.seed)).to.eql([
      first,
      first,
      second,
      second,
      first,
      first,
      second,
      second,
    ]);
    expect(new Set([first, second, ...jobs.map(({ frame }) => frame.solverPsf.noise.seed)]).size).to.equal(6);
  });

  it('keeps its trials whatever is added before them', async () => {
    const base = smallStudy();
    const { jobs } = await planStudy(base);
    const property = fc.asyncProperty(fc.stringMatching(/^[0-9]{1,5}$/), async (name) => {
      const lists = ['scenes', 'psfs', 'noise', 'methods'].map((key) => [
        key,
        [{ ...base[key][0], name }, ...base[key]],
      ]);
      const larger = await planStudy(smallStudy({ ...Object.fromEntries(lists), realisations: 3 }));
      expect(larger.jobs).to.include.deep.members(jobs);
    });
    await fc.assert(property, { seed: 1, numRuns: 3 });
  });

  it('carries files as pixels, and is another study when they change', async () => {
    const path = saved(JSON.stringify(smallStudy({ psfs: [{ name: 'seeing', file: 'psf.fits' }] })));
    const file = join(dirname(path), 'psf.fits');
    await writeImage(file, gaussianPsf({ fwhm: 3 }));
    const [plan, modelled] = [await planStudy(path), await planStudy(smallStudy())];
    expect(plan.files).to.eql({ 'psf.fits': createHash('sha256').update(readFileSync(file)).digest('hex') });
    expect(JSON.stringify(plan.jobs)).not.to.contain('psf.fits');
    const result = await runTrial(JSON.parse(JSON.stringify(plan.jobs[0])), plan.blobs);
    expect(result).to.have.deep.property(
      'metrics',
      (await runTrial(modelled.jobs[0], modelled.blobs))['metrics'],
    );
    expect((await rejection(runTrial(plan.jobs[0], new Map()))).message).to.contain(
      'did not come with the job',
    );
    await writeImage(file, gaussianPsf({ fwhm: 3.01 }), { overwrite: true });
    expect((await planStudy(path)).id).not.to.equal(plan.id);
  });
});

describe('a study file', () => {
  it('is read in the encodings that a text matrix is', async () => {
    const text = JSON.stringify({ ...smallStudy(), title: 'Müller – 5 €' });
    const wide = Buffer.from(`\ufeff${text}`, 'utf16le');
    const windows = Buffer.from(text.replace('–', '\x96').replace('€', '\x80'), 'latin1');
    for (const bytes of [
      Buffer.from(`\ufeff${text}`),
      wide,
      wide.subarray(2),
      Buffer.from(wide).swap16(),
      windows,
    ])
      expect((await planStudy(saved(bytes))).study.title).to.equal('Müller – 5 €');
  });
});
