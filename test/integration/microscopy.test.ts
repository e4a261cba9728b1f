import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import {
  addNoise,
  deconvolve,
  gaussianPsf,
  measurePsf,
  microscopePsf,
  preparePsf,
  richardsonLucy,
  rmse,
} from '../../lib';
import { readImage, writeImage } from '../../lib/io';
import { expectClose } from '../support/assertions';
import { runCommand } from '../support/command';
import { imageOf, mapImage, peakOf, sum, valuesOf, withPixels } from '../support/images';
import { runPython } from '../support/python';
import { scratchFolder } from '../support/scratch';
import { OPTICS, beadFrame, nuclei, trueWidths, widefieldFrame } from '../support/specimens';

describe('widefield beads', () => {
  it('give the PSF with its cone, without their own width', () => {
    const { psf, fwhm, stars, warnings } = measurePsf(beadFrame([21, 96, 96], 0.085), {
      beadDiameter: 0.17,
      voxelSize: OPTICS.voxelSize,
    });
    trueWidths().forEach((width, axis) => expect(fwhm[axis] / width).to.be.closeTo(1, 0.05));
    const lightIn = (z: number) => sum(valuesOf(psf.pick((psf.shape[0] >> 1) + z)));
    expect(lightIn(7) / lightIn(0)).to.be.closeTo(1, 0.15);
    expect(stars).to.have.length(9);
    expect(warnings.join()).to.contain('cone is cut off');
  });

  it('are found if two voxels tie at the top, and are prepared though the edge is bright', () => {
    const spot = gaussianPsf({ fwhm: [6, 3, 3], shape: [31, 64, 64] });
    const clean = mapImage(
      spot,
      (value, i) => 140 + 4e5 * value + (i < 64 * 64 || i % 64 === 0 || i % 64 === 63 ? 20 : 0),
    );
    const noisy = addNoise(clean, { seed: 3 });
    const top = Math.max(noisy.get(15, 32, 32), noisy.get(16, 32, 32)) | 1;
    const bead = withPixels(noisy, [15, 32, 32, top], [16, 32, 32, top]);
    [6, 3, 3].forEach((width, axis) => expect(measurePsf(bead).fwhm[axis]).to.be.closeTo(width, 0.3));
    const prepared = preparePsf(bead, { background: 'edge' });
    expect(prepared.get(15, 32, 32) / spot.get(15, 32, 32)).to.be.closeTo(1, 0.1);
  });
});

describe('a deep PSF', () => {
  it('needs no more than its short margins', async () => {
    const frame = widefieldFrame(nuclei([16, 130, 130], 3), 1000);
    const [image, truth] = [frame.image, frame.truth].map((whole) =>
      mapImage(whole.lo(0, 20, 20).hi(16, 90, 90), Number),
    );
    const options = { iterations: 40, accelerate: true, precision: 'float32' } as const;
    const full = richardsonLucy(image, frame.psf, options);
    const short = await deconvolve(image, frame.psf, {
      ...options,
      sky: 'none',
      stop: { heldOut: false },
      maxMemory: 2e8,
    });
    expect(rmse(short.image, full.image)).to.be.above(0);
    expect(rmse(short.image, truth)).to.be.below(1.02 * rmse(full.image, truth));
  });
});

describe('a hyperstack', () => {
  const folder = scratchFolder();
  const python = (code: string) =>
    runPython(`import json, os, sys, numpy as np, tifffile\nos.chdir(json.load(sys.stdin))\n${code}`, folder);
  const run = (line: string) => runCommand(line.split(' '), folder);
  const restore = (line: string) => {
    const { status, stderr, stdout } = run(`restore ${line} --overwrite --json`);
    expect(status, stderr).to.equal(0);
    return JSON.parse(stdout).results[0];
  };
  const read = async (name: string, part = {}) => (await readImage(join(folder, name), part)).image;
  const optics = '--na 1.2 --immersion-index 1.33';

  before(() =>
    python(`
z, y, x = np.mgrid[:8, :24, :26]
spot = lambda t, c: 900 * (1 + t) * np.exp(-((z - 4) ** 2 + (y - 8 - 3 * t) ** 2 + (x - 8 - 9 * c) ** 2) / 5)
data = np.random.default_rng(1).poisson([[100 + spot(t, c) for c in (0, 1)] for t in (0, 1, 2)]).astype('u2')
sizes = {'PhysicalSizeX': 0.1, 'PhysicalSizeY': 0.1, 'PhysicalSizeZ': 0.25, 'TimeIncrement': 30}
tifffile.imwrite('in.ome.tif', data, metadata={'axes': 'TCZYX', **sizes, 'Channel': {'Name': ['DAPI', 'GFP'], 'EmissionWavelength': [461, 520]}})
tifffile.imwrite('in.tif', data.swapaxes(1, 2), imagej=True, resolution=(10, 10), metadata={'axes': 'TZCYX', 'unit': 'um', 'spacing': 0.25})
tifffile.imwrite('film.tif', data[:, 0, 4], imagej=True, metadata={'axes': 'TYX'})
print(0)`),
  );

  it('is described by info', () => {
    expect(run('info in.ome.tif').stdout)
      .to.contain('3×2×8×24×26 uint16')
      .and.contain('3 time points, 2 channels, 8 slices')
      .and.contain('0.25 × 0.1 × 0.1 µm')
      .and.contain('DAPI, GFP');
    const { mean, deviation } = JSON.parse(run('info in.tif --json').stdout).results[0];
    expectClose(
      [mean, deviation],
      python("a = tifffile.imread('in.tif'); print(json.dumps([a.mean(), a.std()]))"),
      1e-12,
    );
  });

  it('has each volume restored with the PSF of its own channel, in its own place', async () => {
    const plain = `${optics} --method richardson-lucy --iterations 5`;
    restore(`in.ome.tif ${plain} -o out.ome.tif`);
    restore(`in.tif ${plain} --wavelength 0.461,0.52 -o out.tif`);
    expect(
      python(
        "print(json.dumps([tifffile.TiffFile(name).series[0].axes for name in ('out.ome.tif', 'out.tif')]))",
      ),
    ).to.eql(['TCZYX', 'TZCYX']);
    expect(
      python(
        "print(json.dumps(bool((tifffile.imread('out.ome.tif') == tifffile.imread('out.tif').swapaxes(1, 2)).all())))",
      ),
    ).to.equal(true);
    for (const [channel, wavelength] of [0.461, 0.52].entries()) {
      const image = await read('in.tif', { channel, frame: 2 });
      const psf = microscopePsf({
        na: 1.2,
        immersionIndex: 1.33,
        wavelength,
        voxelSize: [0.25, 0.1, 0.1],
        imageShape: image.shape,
        integrate: true,
      });
      expectClose(
        await read('out.ome.tif', { channel, frame: 2 }),
        richardsonLucy(image, psf, { iterations: 5 }).image,
        1e-5,
      );
    }
  });

  it('has one set of choices along time, a mask for one plane, and an uncertainty', async () => {
    await writeImage(
      join(folder, 'mask.tif'),
      withPixels(
        imageOf([24, 26], () => 1),
        [2, 2, 0],
      ),
    );
    const { parts } = restore(
      'in.tif --fwhm 3,3,3 --iterations 20 --mask mask.tif --uncertainty sigma.npy --dtype uint16 -o auto.tif',
    );
    for (const channel of [0, 1]) {
      const chosen = parts
        .filter((part) => part.channel === channel)
        .map(({ iterations, choices }) =>
          JSON.stringify([iterations, choices.noise, choices.sky, choices.maskedPixels]),
        );
      expect([chosen.length, new Set(chosen).size, parts[0].choices.maskedPixels]).to.eql([3, 1, 8]);
    }
    expect(peakOf(await read('auto.tif', { channel: 1, frame: 0 }))).to.eql([4, 8, 17]);
    expect(python("print(json.dumps(np.load('sigma.npy').shape))")).to.eql([3, 8, 2, 24, 26]);
  });

  it('is never blurred across time, and a film has one number of iterations', () => {
    expect(run('restore film.tif --fwhm 2,2,2 -o no.tif').stderr).to.match(/time points.*--stack-axis z/);
    expect(restore('film.tif --fwhm 2,2,2 --stack-axis z --iterations 2 -o yes.tif').shape).to.eql([
      3, 24, 26,
    ]);
    const { history } = restore('film.tif --fwhm 3 -o film-out.tif');
    expect(
      new Set([0, 1, 2].map((plane) => history.filter((entry) => entry.plane === plane).length)).size,
    ).to.equal(1);
  });

  it('gets a clear message for what is missing or too coarse', () => {
    expect(run(`restore in.tif ${optics} -o no.tif`).stderr).to.contain('--wavelength');
    expect(run(`restore film.tif ${optics} --wavelength 0.5 -o no.tif`).stderr).to.contain('--voxel-size');
    expect(
      restore(
        `film.tif ${optics} --wavelength 0.5 --voxel-size 0.6 --iterations 1 -o yes.tif`,
      ).warnings.join(),
    ).to.contain('too coarse');
  });

  it("can be simulated in a study, through a microscope's PSF", async () => {
    await writeImage(join(folder, 'scene.npy'), nuclei([16, 40, 40]));
    const study = {
      version: 1,
      realisations: 1,
      scenes: [{ name: 'nuclei', file: 'scene.npy' }],
      psfs: [{ name: 'oil', model: 'microscope', options: OPTICS }],
      noise: [{ name: 'bright', photons: 1e7 }],
      methods: [{ name: 'RL', method: 'richardson-lucy', options: { iterations: 5 } }],
    };
    writeFileSync(join(folder, 'study.json'), JSON.stringify(study));
    const { status, stderr } = run('study study.json -o study');
    expect([status, /\b1 trial\b/.test(stderr)], stderr).to.eql([0, true]);
  });
});
