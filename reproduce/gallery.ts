// Restores real frames with no options, draws each before and after, and prints the table of docs/quality.md.
// npm run gallery -- [NAME...] reads the folder named by DECONVOLVE_SAMPLES, or else ../shared/data.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { NdArray } from 'ndarray';
import {
  deconvolve,
  estimateBlur,
  gaussianPsf,
  measurePsf,
  measureStar,
  microscopePsf,
  preparePsf,
} from 'ndarray-deconvolve';
import { readImage } from 'ndarray-deconvolve/io';
import { combineFigures, plotPanels } from 'ndarray-deconvolve/plot';
import { markdownTable } from './support/table';

const SAMPLES = process.env.DECONVOLVE_SAMPLES ?? '../shared/data';
const FOLDER = 'output/gallery';
const [PANEL, DETAIL] = [560, 140];
const read = async (name: string) => (await readImage(join(SAMPLES, name))).image as NdArray;

interface Frame {
  title: string;
  file: string;
  /** What the PSF is, and how to get it. */
  psf: [string, (image: NdArray) => NdArray | Promise<NdArray>];
  /** The middle of the part to enlarge. */
  detail?: number[];
  /** A microscope's picture has no sky to set the stretch by. */
  isSolid?: boolean;
}

const FROM_STARS: Frame['psf'] = ['From its stars', (image) => measurePsf(image).psf];
const gaussian = (fwhm: number): Frame['psf'] => [`Gaussian, FWHM ${fwhm}`, () => gaussianPsf({ fwhm })];
const DAPI_OPTICS = {
  na: 1.45,
  wavelength: 0.461,
  immersionIndex: 1.512,
  voxelSize: [0.3, 0.13, 0.13],
  integrate: true,
};

const FRAMES: Record<string, Frame> = {
  m51: { title: 'M51, a ground-based CCD frame', file: 'M51.fits', psf: FROM_STARS, detail: [360, 380] },
  galaxies: { title: 'Faint galaxies, ESO NTT', file: 'galaxies.fits', psf: FROM_STARS },
  hubble: {
    title: 'A spiral in Abell 2744, Hubble',
    file: 'abell_2744_spiral_galaxy_f105w.fits.gz',
    psf: [
      'Its own, recentred',
      async () => preparePsf(await read('f105w_psf.fits.gz'), { recentre: 'core' }),
    ],
  },
  spitzer: {
    title: 'Spitzer IRAC, channel 2',
    file: 'spitzer_example_image.fits',
    psf: [
      'Its own, resampled',
      async () => preparePsf(await read('irac_ch2_flight.fits'), { oversampling: 1.2 / 0.30325 }),
    ],
  },
  '2mass': {
    title: 'The Galactic centre, 2MASS',
    file: 'gc_2mass_k.fits',
    psf: FROM_STARS,
    detail: [150, 150],
  },
  m13: { title: 'M13, a raw frame', file: 'M13_blue_0001.fits', psf: gaussian(4) },
  bolocam: { title: 'Bolocam Galactic Plane Survey', file: 'gc_bolocam_gps.fits', psf: gaussian(4.6) },
  l1448: { title: 'L1448 in ¹³CO, 53 planes', file: 'l1448_13co.fits', psf: gaussian(2) },
  dapi: {
    title: 'A nucleus, widefield',
    file: 'dapi_001.tif',
    psf: ['A model of its optics', ({ shape }) => microscopePsf({ ...DAPI_OPTICS, imageShape: shape })],
    isSolid: true,
  },
  bars: {
    title: 'Simulated hollow bars',
    file: 'bars/data.tif',
    psf: ['Its own', () => read('bars/kernel.tif')],
    isSolid: true,
  },
};

const valuesOf = (image: NdArray) => {
  const [rows, columns] = image.shape;
  return Float64Array.from({ length: rows * columns }, (_, i) =>
    image.get(Math.floor(i / columns), i % columns),
  );
};
const quantileOf = (values: ArrayLike<number>, share: number) => {
  const sorted = Float64Array.from(values).filter(Number.isFinite).sort();
  return sorted[Math.floor(share * (sorted.length - 1))];
};

/** One row of panels, on a stretch that is linear through the noise of the sky. */
function row([before, after, residual]: NdArray[], sigma: number, isSolid = false) {
  const [low, high] = [
    quantileOf(valuesOf(before), 0.1),
    quantileOf(valuesOf(isSolid ? after : before), 0.998),
  ];
  const range = isSolid ? [0, high] : [low - 3 * sigma, Math.max(high, low + 20 * sigma)];
  const scale = {
    range,
    stretch: 'asinh',
    softening: isSolid ? 0.3 : (5 * sigma) / (range[1] - range[0]),
  } as const;
  const panels = [
    { image: before, label: 'Observed', ...scale },
    { image: after, label: 'Restored', ...scale },
    { image: residual, label: 'Residual, ±5 sigma', range: [-5, 5] },
  ];
  return plotPanels(panels, { sharedScale: false, size: PANEL, columns: 3, origin: 'lower' });
}

/** The median FWHM, in each picture, of the stars that the first shows. */
function starWidths(pictures: NdArray[]): string[] {
  const { stars = [], fwhm } =
    pictures[0].dimension === 2 ? estimateBlur(pictures[0], { method: 'stars' }) : { fwhm: NaN };
  const reach = Math.ceil(3 * fwhm) + 2;
  const boxes = stars
    .map(({ centroid }) => ({
      start: centroid.map((at) => Math.round(at) - reach),
      shape: [2 * reach + 1, 2 * reach + 1],
    }))
    .filter(({ start, shape }) =>
      start.every((at, axis) => at >= 0 && at + shape[axis] <= pictures[0].shape[axis]),
    );
  return pictures.map(
    (picture) =>
      quantileOf(
        boxes.map((region) => measureStar(picture, { region }).fwhm),
        0.5,
      )?.toFixed(2) ?? '',
  );
}

async function exhibit(
  name: string,
  { title, file, psf: [source, makePsf], detail, isSolid }: Frame,
): Promise<string[]> {
  const image = await read(file);
  const psf = await makePsf(image);
  const result = await deconvolve(image, psf, { parts: true });
  const { sigma, correlation } = result.choices.noise!;
  const pictures = [image, result.image, result.residual!];
  const planes = pictures.map((picture) =>
    picture.dimension === 3 ? picture.pick(picture.shape[0] >> 1) : picture,
  );
  const partAt = (middle: number[]) => {
    const size = planes[0].shape.map((length) => Math.min(length, DETAIL));
    const corner = planes[0].shape.map((length, axis) =>
      Math.max(0, Math.min(length - size[axis], Math.round(middle[axis] - DETAIL / 2))),
    );
    return planes.map((plane) => plane.lo(...corner).hi(...size));
  };
  const [brightest] = result.sources!;
  const parts = isSolid
    ? [pictures.map((picture) => picture.pick(null, picture.shape[1] >> 1))]
    : [
        detail ?? planes[0].shape.map((length) => length >> 1),
        ...(brightest ? [brightest.position.slice(-2)] : []),
      ].map(partAt);
  combineFigures(
    [planes, ...parts].map((panels) => row(panels, sigma, isSolid)),
    { title, columns: 1 },
  ).save(join(FOLDER, `${name}.png`), { scale: 1 });
  console.error(`${name}: ${result}`);
  const [before, after] = pictures.map(({ data }) =>
    Array.from(data as Float64Array).reduce(
      (total, value, i) => total + (Number.isFinite(image.data[i]) ? value : 0),
      0,
    ),
  );
  const flux = (100 * (after / before - 1))
    .toFixed(1)
    .replace(/^-?0.0$/, '0.0')
    .replace('-', '−');
  return [
    title,
    source,
    String(result.iterations),
    sigma.toPrecision(3),
    correlation.toFixed(2),
    String(result.sources!.length),
    result.fit!.chiSquare.toFixed(2),
    ...starWidths(pictures.slice(0, 2)),
    `${flux}%`,
  ];
}

async function main(names: string[]): Promise<void> {
  const unknown = names.find((name) => !Object.hasOwn(FRAMES, name));
  if (unknown)
    throw new Error(`There is no frame '${unknown}'; choose from ${Object.keys(FRAMES).join(', ')}.`);
  if (!existsSync(SAMPLES))
    throw new Error(`${SAMPLES} is missing; set DECONVOLVE_SAMPLES to the folder of real frames.`);
  mkdirSync(FOLDER, { recursive: true });
  const rows: string[][] = [];
  for (const name of names.length > 0 ? names : Object.keys(FRAMES))
    rows.push(await exhibit(name, FRAMES[name]));
  const table = markdownTable(
    [
      'Frame',
      'PSF',
      'Iterations',
      'Noise',
      'Correlation',
      'Sources',
      'Chi-square',
      'FWHM before',
      'After',
      'Flux change',
    ],
    rows,
  );
  writeFileSync(join(FOLDER, 'table.md'), `${table}\n`);
  console.log(`${table}\n\nThe pictures are in ${FOLDER}.`);
}

main(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
