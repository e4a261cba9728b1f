// The size of a pixel, from whichever cards a header states it in.
import { Header, type HeaderLike } from './header';

const MICROMETRES: Record<string, number | undefined> = {
  pm: 1e-6,
  å: 1e-4,
  nm: 1e-3,
  um: 1,
  micron: 1,
  microns: 1,
  micrometer: 1,
  mm: 1e3,
  cm: 1e4,
  m: 1e6,
};
const SECONDS: Record<string, number | undefined> = {
  us: 1e-6,
  ms: 1e-3,
  msec: 1e-3,
  s: 1,
  sec: 1,
  min: 60,
  h: 3600,
  hr: 3600,
};
const ARCSECONDS: Record<string, number | undefined> = {
  deg: 3600,
  degree: 3600,
  degrees: 3600,
  arcmin: 60,
  arcsec: 1,
  mas: 1e-3,
};
const CENTIMETRE_UNIT = 3;
/** What instruments and PSF models call the side of a pixel in arcseconds. */
const SCALE_KEYWORDS = ['PIXSCALE', 'PIXELSCL', 'PIXSCAL1', 'PIXSCAL', 'PIXSCL', 'SECPIX', 'SECPIX1'];

/** ImageJ writes the micro sign as an escape. */
const unitKey = (unit: unknown): string =>
  String(unit)
    .replace(/\\u00b5|[µμ]/gi, 'u')
    .toLowerCase();
const positive = (value: number): number | undefined =>
  value > 0 && value < Infinity ? Number(value.toPrecision(9)) : undefined;
const numberIn = (header: Header, keyword: string): number => Number(header.get(keyword) ?? NaN);

export const inMicrometres = (value: unknown, unit: unknown): number | undefined =>
  positive(Number(value) * MICROMETRES[unitKey(unit)]!);

/** The z, y and x of a voxel in micrometres, as far as OME's cards, ImageJ's or TIFF's give them. */
export function lengthsOfVoxel(header: Header): (number | undefined)[] {
  const unit = header.get('unit') ?? (header.get('ResolutionUnit') === CENTIMETRE_UNIT && 'cm');
  const plain = [
    numberIn(header, 'spacing'),
    ...['YResolution', 'XResolution'].map((key) => 1 / numberIn(header, key)),
  ];
  return [...'ZYX'].map(
    (axis, i) =>
      inMicrometres(header.get(`PhysicalSize${axis}`), header.get(`PhysicalSize${axis}Unit`) ?? 'um') ??
      // Programs that know no size write a resolution of 1.
      (unit === 'cm' && plain[i] === 1 ? undefined : inMicrometres(plain[i], unit)),
  );
}

/**
 * The size of a voxel in micrometres, as `[z, y, x]`, from the header of an OME or ImageJ file. It is `undefined` unless
 * the header gives all three.
 *
 * @example
 * ```ts
 * import { Header, voxelSizeOf } from 'ndarray-deconvolve/io';
 *
 * const header = new Header({ unit: 'nm', spacing: 300, XResolution: 0.01, YResolution: 0.01 });
 * console.log(voxelSizeOf(header)); // [ 0.3, 0.1, 0.1 ]
 * ```
 */
export function voxelSizeOf(header: HeaderLike): [number, number, number] | undefined {
  const lengths = lengthsOfVoxel(new Header(header));
  return lengths.includes(undefined) ? undefined : (lengths as [number, number, number]);
}

/** The time between frames, in seconds. */
export function frameIntervalOf(header: Header): number | undefined {
  const [value, unit] = header.get('TimeIncrement')
    ? ['TimeIncrement', 'TimeIncrementUnit']
    : ['finterval', 'tunit'];
  return positive(numberIn(header, value) * SECONDS[unitKey(header.get(unit) ?? 's')]!);
}

/** The side of a pixel on the sky, in arcseconds. The WCS comes first, since resampling leaves other cards behind. */
export function pixelAngleOf(header: Header): number | undefined {
  const determinant = (prefix: string, diagonal: number): number => {
    const [a, b, c, d] = ['1_1', '1_2', '2_1', '2_2'].map((at, i) =>
      Number(header.get(prefix + at) ?? (i % 3 ? 0 : diagonal)),
    );
    return Math.abs(a * d - b * c);
  };
  const area =
    determinant('CD', 0) ||
    determinant('PC', 1) * Math.abs(numberIn(header, 'CDELT1') * numberIn(header, 'CDELT2'));
  const isCelestial = /^(RA--|DEC-|.LON|.LAT)/.test(String(header.get('CTYPE1')));
  const unit = ARCSECONDS[unitKey(header.get('CUNIT1') || (isCelestial && 'deg'))];
  // An area of 1 is the standard's default, and no measurement.
  const sides = [
    area === 1 ? NaN : Math.sqrt(area) * unit!,
    ...SCALE_KEYWORDS.map((key) => numberIn(header, key)),
  ];
  return sides.map(positive).find(Boolean);
}
