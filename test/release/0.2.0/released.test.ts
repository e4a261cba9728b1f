import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import * as lib from '../../../lib';
import { readImage } from '../../../lib/io';
import { runStudy } from '../../../lib/study';
import { runCommand } from '../../support/command';
import { valuesOf } from '../../support/images';
import { scratchFolder } from '../../support/scratch';
import { copyOf, expectFlagsKept, read, runsLike } from '../stored';
import { DEFAULT_OPTIONS, RESTORE, SOLVES } from './cases.cjs';

const fixture = (name: string) => join(__dirname, 'fixtures', name);
const imageIn = async (name: string) => (await readImage(fixture(name))).image;
const psf = lib.gaussianPsf({ fwhm: 3 });

/** The path and the type of every value in some JSON. Of a list, the first item stands for all. */
const fieldsOf = (value, path = ''): string[] =>
  typeof value === 'object'
    ? Object.entries(Array.isArray(value) ? value.slice(0, 1) : value).flatMap(([key, item]) =>
        fieldsOf(item, `${path}.${key}`),
      )
    : [`${path}: ${typeof value}`];

describe('what version 0.2.0 gave', () => {
  for (const [name, solve] of Object.entries(SOLVES)) {
    it(`is still given by ${name}`, async () => {
      const result = await solve(lib, await imageIn('frame.npy'), psf);
      // The fixtures are rounded to float32.
      expect(lib.relativeError(result.image, await imageIn(`${name}.npy`))).to.be.below(1e-7);
    });
  }

  it('keeps its flux with each option that was new to the default', async () => {
    const frame = await imageIn('frame.npy');
    const fluxOf = (image) => valuesOf(image).reduce((total, value) => total + (value || 0), 0);
    for (const options of DEFAULT_OPTIONS)
      expect(fluxOf((await lib.deconvolve(frame, psf, options)).image) / fluxOf(frame)).to.be.closeTo(
        1,
        0.02,
      );
  });

  for (const name of ['channels.tif', 'channels.ome.tif', 'channels.fits']) {
    it(`opens whole as ${name}`, async () => {
      const { image, header, warnings } = await readImage(fixture(name));
      expect([image.shape, valuesOf(image)]).to.eql([[2, 3, 4], Array.from({ length: 24 }, (_, i) => i / 4)]);
      expect(['EXPTIME', 'Axes'].map((key) => header.get(key))).to.eql([12.5, 'CYX']);
      expect(warnings).to.eql([]);
    });
  }

  it('opens as a restoration and its uncertainty, with their history', async () => {
    for (const name of ['restored.fits', 'error.fits']) {
      const { image, header } = await readImage(fixture(name));
      expect(image.shape).to.eql([48, 56]);
      expect(header.cards.map(({ value }) => value)).to.include(
        'ndarray-deconvolve 0.2.0: deconvolve restore',
      );
    }
  });

  it("has every field of the command's JSON still", () => {
    const folder = scratchFolder();
    cpSync(fixture('frame.npy'), join(folder, 'frame.npy'));
    expect(fieldsOf(JSON.parse(runCommand(RESTORE.split(' '), folder).stdout))).to.include.members(
      fieldsOf(JSON.parse(read(fixture('restore.json')))),
    );
  });

  it('has every flag still, with every choice', () => expectFlagsKept(fixture('flags.txt')));
});

describe('a study folder of version 0.2.0', () => {
  const TABLES = ['results.csv', 'summary.csv', 'differences.csv', 'curves.csv', 'tuning.csv'];
  const expectTables = (out: string) =>
    TABLES.forEach((name) => expect(read(out, name), name).to.equal(read(fixture('finished'), name)));

  it('opens and reports when finished', async () => {
    const out = copyOf(fixture('finished'));
    expect(await runStudy(fixture('study.json'), { out })).to.include({ trials: 9, resumed: 9 });
    expectTables(out);
  });

  it('goes on where the bits still match', async function () {
    if (!runsLike(fixture('half-finished'))) this.skip();
    const out = copyOf(fixture('half-finished'));
    expect(await runStudy(fixture('study.json'), { out, workers: 1 })).to.include({ trials: 9, resumed: 6 });
    expectTables(out);
  });
});
