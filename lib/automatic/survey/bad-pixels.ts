import ndarray from 'ndarray';
// The pixels that `deconvolve` leaves out besides those that every solver does.
import { checkImage, viewPixels } from '../../image/input';
import { counted, type Notice, notice } from '../../image/notices';
import { cropPixels } from '../../image/region';
import { asVolume, sizeOf } from '../../image/shape';
import type { Image, ImageLike, Pixels } from '../../image/types';
import { BLANK } from '../../measure/blanks';
import { findDefects } from '../../measure/defects';
import { findFixedDefects, findLonePixels, narrowSpreadOf } from '../../measure/lone-pixels';
import { readCompanion } from '../../solvers/problem/companions';
import { masking } from '../../solvers/problem/screening';
import type { Scene } from '../../solvers/run/stack';

/** The mask, or one that uses every pixel, with these positions left out too. */
function without(
  mask: ImageLike | undefined,
  shape: readonly number[],
  leaveOut: (usable: Uint8Array) => void,
): Image {
  const usable = new Uint8Array(sizeOf(shape)).fill(1);
  const given = mask === undefined ? [] : readCompanion(mask, 'mask', shape).data;
  for (let i = 0; i < given.length; i++) if (!given[i]) usable[i] = 0;
  leaveOut(usable);
  return ndarray(usable, [...shape]);
}

const fixedNotice = (count: number): Notice =>
  notice.defects`${masking(count, 'hot or dead')} They stand out at the same place in every plane.`;

function findInPart(pixels: Pixels, psf: Pixels, notices: Notice[]): number[] {
  const spread = narrowSpreadOf(psf);
  if (spread === undefined) {
    const defects = findDefects(pixels, psf);
    if (defects.length > 0)
      notices.push(
        notice.defects`${masking(defects.length, 'hot or dead')} They are sharper than the PSF allows.`,
      );
    return defects;
  }
  const [depth, ...shape] = asVolume(pixels.shape, 1);
  const planeAt = (z: number): Pixels => ({
    shape,
    data: cropPixels(pixels, { start: [z, 0, 0], shape: [1, ...shape] }).data,
  });
  const fixed = findFixedDefects(depth, planeAt, spread);
  if (fixed.length > 0) {
    notices.push(fixedNotice(depth * fixed.length));
    return fixed.flatMap((place) => Array.from({ length: depth }, (_, z) => z * sizeOf(shape) + place));
  }
  const { length } = findLonePixels(planeAt(depth >> 1), spread);
  if (length > 0)
    notices.push(
      notice.lonePixels`${counted(length, 'pixel')} may be hot or dead, but the PSF is too narrow to tell such pixels from stars, so they were kept. Give a {mask} to leave them out.`,
    );
  return [];
}

/** The caller's mask, with the blank zeros and the defects of an image or a tile masked too. */
export function maskBadPixels(
  { data, shape }: Pixels,
  mask: ImageLike | undefined,
  blanks: Uint8Array | undefined,
  psf: Pixels,
  notices: Notice[],
): ImageLike | undefined {
  const given = mask === undefined ? undefined : readCompanion(mask, 'mask', shape).data;
  // What is masked or blank must not make its neighbours look sharp.
  const seen = given || blanks ? Float64Array.from(data) : undefined;
  let zeros = 0;
  for (let i = 0; seen && i < data.length; i++) {
    const isUsed = !given || Boolean(given[i]);
    if (!isUsed || blanks?.[i]) seen[i] = NaN;
    if (isUsed && blanks?.[i] === BLANK.zero) zeros++;
  }
  if (zeros > 0)
    notices.push(notice.blankZeros`Regions of zeros were taken to mean no data: ${masking(zeros, 'such')}`);
  const defects = findInPart({ data: seen ?? data, shape }, psf, notices);
  if (defects.length + zeros === 0) return mask;
  return without(mask, shape, (usable) => {
    for (const position of defects) usable[position] = 0;
    blanks?.forEach((blank, i) => blank === BLANK.zero && (usable[i] = 0));
  });
}

/** The caller's mask for a stack, with the pixels masked that are bad in all its planes, if no one plane could show them. */
export function maskFixedDefects(
  { image, planes, psf }: Scene,
  mask: ImageLike | undefined,
  notices: Notice[],
): ImageLike | undefined {
  const spread = narrowSpreadOf(psf);
  if (!planes || spread === undefined) return mask;
  const fixed = findFixedDefects(planes.count, (index) => viewPixels(planes.at(index), 'image'), spread);
  if (fixed.length === 0) return mask;
  notices.push(fixedNotice(planes.count * fixed.length));
  const { shape } = planes.at(0);
  const isOfPlane = mask === undefined || checkImage(mask, 'mask').shape.length === shape.length;
  return without(mask, isOfPlane ? shape : image.shape, (usable) => {
    const whole = ndarray(usable, [...image.shape]);
    for (let index = 0; index < (isOfPlane ? 1 : planes.count); index++) {
      const { offset, stride } = isOfPlane ? ndarray(usable, [...shape]) : planes.at(index, whole);
      for (const place of fixed)
        usable[offset + Math.floor(place / shape[1]) * stride[0] + (place % shape[1]) * stride[1]] = 0;
    }
  });
}
