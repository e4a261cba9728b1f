// The default on frames whose stars are drawn on a finer grid, with seeds that it was not tuned on.
import { expect } from 'chai';
import { deconvolve, measurePsf } from '../../lib';
import { imageOf, mapImage, randomImage, sum } from '../support/images';
import {
  CLASSES,
  inspectPicture,
  inspectTable,
  median,
  nebulaFrame,
  observe,
  psfOf,
  ring,
  scattered,
} from '../support/observations';

const seeing = { fwhm: 3, beta: 3 };
const psf = psfOf(seeing);
const flat = (side: number, level = 300) => imageOf([side, side], () => level);
const codesOf = ({ notices }: { notices? }) => notices.map(({ code }) => code);

describe('the default on stars over a nebula', () => {
  const CASES = [
    { kind: 'flat', factor: 1, deepest: 5 },
    { kind: 'flat', factor: 0.95, deepest: 9 },
    { kind: 'steep', factor: 1, deepest: 5 },
    { kind: 'steep', factor: 1.05, deepest: 9 },
    { kind: 'textured', factor: 1, deepest: 5, seeing: { fwhm: 2 } },
  ] as const;
  for (const { kind, factor, deepest, ...own } of CASES) {
    it(`digs no pit and lists the stars, on a ${kind} one with a PSF ${factor} times as wide as they are`, async () => {
      const frame = nebulaFrame(kind, 41, 'seeing' in own ? own.seeing : seeing, factor);
      const result = await deconvolve(frame.image, frame.psf);
      const { fluxes } = inspectPicture(frame, result.image);
      const pits = frame.stars
        .map((star) => inspectPicture({ ...frame, stars: [star] }, result.image).pit)
        .sort((a, b) => b - a);
      // A star on the very rim of a steep nebula takes some of the rim's light. The benchmark reports how often.
      expect(pits[kind === 'steep' ? 1 : 0]).to.be.below(deepest);
      expect(pits[0]).to.be.below(9);
      CLASSES.forEach((_, rank) =>
        expect(median(fluxes.filter((_, i) => frame.stars[i].rank === rank))).to.be.closeTo(1, 0.07),
      );
      const table = inspectTable(frame.stars, result.sources);
      expect(table.invented).to.be.at.most(2);
      expect(table.missed).to.be.at.most(3);
      expect(table.positionMiss).to.be.below(0.06);
      expect(table.fluxMiss).to.be.below(0.02);
      for (const scatter of [table.positionScatter, table.fluxScatter]) expect(scatter).to.be.within(0.5, 2);
      expect(result.fit!.chiSquare).to.be.within(0.7, 1.2);
      expect(result.warnings).to.eql([]);
    });
  }

  it('restores a crop as it does the whole frame, away from its edges', async () => {
    const { image, diffuse, stars } = nebulaFrame('steep', 42);
    const [whole, crop] = [await deconvolve(image, psf), await deconvolve(image.hi(144, 144), psf)];
    const inner = stars.filter(({ y, x }) => Math.max(y, x) < 130);
    const cores = new Set(inner.flatMap((star) => ring(diffuse, star, 0, 2)));
    const misses = imageOf([130, 130], ([y, x]) =>
      cores.has(y * 252 + x)
        ? 0
        : Math.abs(crop.image.get(y, x) - whole.image.get(y, x)) / Math.sqrt(diffuse.get(y, x)),
    ).data.sort();
    expect(misses.at(-170)).to.be.below(1);
    const bright = inner.filter(({ rank }) => rank > 0);
    const [a, b] = [whole, crop].map(({ sources }) => inspectTable(bright, sources).pairs);
    expect([a.length, b.length]).to.eql([bright.length, bright.length]);
    a.forEach(({ source }, i) => expect(b[i].source.flux).to.be.closeTo(source.flux, source.fluxError));
  });
});

describe('the default on hard sources', () => {
  for (const separation of [0.9, 1.2, 1.6]) {
    it(`parts doubles that are ${separation} FWHM apart, and keeps their sum`, async () => {
      const places = scattered(144, 36, 43);
      const stars = places.flatMap(({ y, x }, i) =>
        (i % 2 ? [0] : [1.5, -1.5]).map((way) => ({
          y: y + way * separation * Math.sin(i),
          x: x + way * separation * Math.cos(i),
          flux: 4e4,
        })),
      );
      const result = await deconvolve(observe(flat(144), stars, seeing, 43), psf);
      expect(inspectTable(stars, result.sources)).to.include({ missed: 0, invented: 0 });
      places.forEach((place, i) =>
        expect(
          sum(ring(result.image, place, 0, 6).map((at) => result.image.data[at] - 300)) / (i % 2 ? 4e4 : 8e4),
        ).to.be.closeTo(1, 0.04),
      );
    });
  }

  it("shows a quasar's host", async () => {
    const star = { y: 47.7, x: 48.2, flux: 3e5 };
    const host = imageOf(
      [96, 96],
      ([y, x]) => 200 + 1000 * Math.exp(-Math.hypot(y - star.y, 1.4 * (x - star.x)) / 5),
    );
    for (const fwhm of [3, 3.15]) {
      const { image } = await deconvolve(observe(host, [star], seeing, 44), psfOf({ ...seeing, fwhm }));
      const [found, wanted] = [image, host].map(({ data }) =>
        sum(ring(host, star, 2.5, 4.5).map((at) => data[at] - 200)),
      );
      expect(found / wanted).to.be.closeTo(1, 0.3);
    }
  });

  for (const unevenness of [0, 0.03]) {
    it(`measures stars that were clipped, and then flattened by ${100 * unevenness}%`, async () => {
      const stars = scattered(144, 36, 45).map((place, i) => ({
        ...place,
        flux: [3e4, 2e6, 1e5, 1e7][i % 4],
      }));
      const response = randomImage([144, 144], 45, 1 - unevenness, 1 + unevenness);
      const image = mapImage(
        observe(flat(144), stars, seeing, 45),
        (value, i) => Math.min(value * response.data[i], 6e4) / response.data[i],
      );
      const result = await deconvolve(image, psf);
      const { pairs, invented } = inspectTable(stars, result.sources);
      expect([pairs.length, invented]).to.eql([16, 0]);
      for (const { star, source } of pairs) expect(source.clipped).to.equal(star.flux > 1e6);
      const { pit, fluxes } = inspectPicture({ diffuse: flat(144), stars }, result.image);
      expect(pit).to.be.below(5);
      for (const flux of fluxes) expect(flux).to.be.closeTo(1, 0.15);
      expect(codesOf(result)).to.include('saturation');
      expect(measurePsf(image).fwhm[0]).to.be.closeTo(3.1, 0.2);
    });
  }

  it('leaves out a trail of bled charge', async () => {
    const stars = scattered(108, 36, 46).map((place, i) => ({ ...place, flux: i === 4 ? 2e7 : 5e4 }));
    const image = mapImage(observe(flat(108), stars, seeing, 46), (value) => Math.min(value, 6e4));
    for (let y = 36; y < 72; y++) image.set(y, Math.round(stars[4].x), 6e4);
    const { pit, fluxes } = inspectPicture(
      { diffuse: flat(108), stars },
      (await deconvolve(image, psf)).image,
    );
    expect(pit).to.be.below(5);
    expect(fluxes[4]).to.be.closeTo(1, 0.15);
  });

  it('keeps white stars white under unequal seeing, and lists each in every colour', async () => {
    const stars = scattered(108, 18, 47).map((place, i) => ({ ...place, flux: i % 3 ? 1200 : 5e4 }));
    const seeings = [2.4, 3, 4].map((fwhm) => ({ fwhm }));
    const planes = seeings.map((each, i) => observe(flat(108), stars, each, 47 + i));
    const { sources } = await deconvolve(
      imageOf([3, 108, 108], ([c, y, x]) => planes[c].get(y, x)),
      seeings.map(psfOf),
    );
    const tables = [0, 1, 2].map((colour) =>
      inspectTable(
        stars,
        sources!
          .filter(({ plane }) => plane === colour)
          .map((each) => ({ ...each, position: each.position.slice(1) })),
      ),
    );
    for (const { missed, pairs } of tables) {
      expect(missed).to.equal(0);
      expect(
        median(pairs.filter(({ star }) => star.flux < 2000).map(({ source }) => source.flux)) / 1200,
      ).to.be.closeTo(1, 0.07);
    }
  });
});
