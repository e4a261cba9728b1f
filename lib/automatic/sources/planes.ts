// Point sources in an image whose planes or colours are restored apart.
import { invalid, mistyped, option } from '../../image/notices';
import { checkNumber, describe } from '../../image/options';
import { sumOf } from '../../image/statistics';
import type { Image } from '../../image/types';
import { MOST_CHANNELS, Mosaic, type Parts, Planes } from '../../solvers/problem/planes';
import type { Outcome, Solved } from '../../solvers/run/restoration';
import type { Steps } from '../../solvers/run/steps';
import { type Deconvolution, type DeconvolveOptions, seeksSources } from '../options';

type Findings = Pick<Deconvolution, 'sources' | 'fit'>;

/** The positions that may be given have the axes of the image, or of its planes. */
export function checkSources(sources: unknown, shape: readonly number[]): void {
  if (sources === undefined || sources === 'auto' || sources === false) return;
  if (!Array.isArray(sources) || !sources.every(Array.isArray))
    throw mistyped`{sources} must be 'auto', false, or a list of positions such as [[12.5, 40]]; received ${describe(sources)}.`;
  sources.forEach((position: unknown[], i) => {
    if (position.length !== shape.length && !(position.length === 2 && shape.length === 3))
      throw invalid`${option(`sources[${i}]`)} must have a number for each of the image's ${shape.length} axes; received ${describe(position)}.`;
    position.forEach((at, axis) =>
      checkNumber(at, `sources[${i}][${axis}]`, {
        min: -0.5,
        max: (position.length === shape.length ? shape[axis] : Math.max(...shape)) - 0.5,
      }),
    );
  });
}

/** The options with the known positions in the coordinates of one part. */
export function optionsForPart<Options extends Pick<DeconvolveOptions, 'sources'>>(
  options: Options,
  parts: Parts,
  index: number,
): Options {
  if (typeof options.sources !== 'object') return options;
  return {
    ...options,
    sources: options.sources.map((position) => parts.into(index, position)).filter(Boolean),
  };
}

/** The sources and the fit of all the parts, in the coordinates of the image. */
export function mergePlanes({ planes = [] }: Outcome, parts: Parts): Findings {
  const fits = (planes as Findings[]).flatMap(({ fit }, plane) =>
    fit ? { ...fit, worst: { ...fit.worst, position: parts.outOf(plane, fit.worst.position) } } : [],
  );
  if (fits.length === 0) return {};
  return {
    sources: (planes as Findings[]).flatMap(({ sources = [] }, plane) =>
      sources.map((source) => ({
        ...source,
        position: parts.outOf(plane, source.position),
        positionError: parts.step * source.positionError,
        plane,
      })),
    ),
    fit: {
      chiSquare: sumOf(fits.map(({ chiSquare }) => chiSquare)) / fits.length,
      worst: fits.reduce((a, b) => (b.worst.sigma > a.worst.sigma ? b : a)).worst,
    },
  };
}

/** The parts of an image, if they are colours of one scene whose sources are to be sought. */
export function coloursOf(image: Image, psfAxes: number, options: DeconvolveOptions): Parts | undefined {
  const { shape } = image;
  if (!seeksSources(options) || options.iterations === 0 || psfAxes !== 2) return undefined;
  const parts = shape.length === 3 ? new Planes(image, options.planeAxis) : new Mosaic(image);
  const areColours =
    shape.length === 3 ? !options.bayer && parts.count > 1 && parts.count <= MOST_CHANNELS : options.bayer;
  return areColours ? parts : undefined;
}

/** Sources of different colours are one if they are within this many pixels, and this many standard errors besides. */
const SAME_SOURCE = { pixels: 2, errors: 3 };

/**
 * The options with every source of any colour as a known one in all, at the mean of its positions. One that is too
 * faint to be found in a colour is then still measured there.
 */
export function* withSharedSources(
  options: DeconvolveOptions,
  colours: Parts,
  run: (options: DeconvolveOptions) => Steps<Solved>,
): Steps<DeconvolveOptions> {
  const silent = { onIteration: undefined, onSearch: undefined, uncertainty: false, parts: false };
  const { sources = [] } = (yield* run({ ...options, ...silent, iterations: 0 })) as Findings;
  const cells = new Map<string, { place: number[]; weight: number; planes: Set<number> }[]>();
  const cellOf = ([y, x]: number[], step: number): string =>
    String([(y >> 2) + Math.floor(step / 3) - 1, (x >> 2) + (step % 3) - 1]);
  for (const { position, positionError, plane } of sources.toSorted(
    (a, b) => a.positionError - b.positionError,
  )) {
    const place = colours instanceof Planes ? position.toSpliced(colours.axis, 1) : position;
    const [weight, distanceTo] = [
      positionError ** -2,
      ({ place: [y, x] }: { place: number[] }) => Math.hypot(y - place[0], x - place[1]),
    ];
    const [same] = Array.from({ length: 9 }, (_, step) => cells.get(cellOf(place, step)) ?? [])
      .flat()
      .filter(
        (other) =>
          !other.planes.has(plane!) &&
          distanceTo(other) < SAME_SOURCE.pixels * colours.step + SAME_SOURCE.errors * positionError,
      )
      .sort((a, b) => distanceTo(a) - distanceTo(b));
    if (!same)
      cells.set(cellOf(place, 4), [
        ...(cells.get(cellOf(place, 4)) ?? []),
        { place, weight, planes: new Set([plane!]) },
      ]);
    else {
      same.weight += weight;
      same.place = same.place.map((at, axis) => at + ((place[axis] - at) * weight) / same.weight);
      same.planes.add(plane!);
    }
  }
  return { ...options, sources: [...cells.values()].flat().map(({ place }) => place) };
}
