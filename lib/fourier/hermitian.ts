import { createImage } from '../image/create';
import { asVolume } from '../image/shape';
import type { ComplexImage } from '../image/types';

/**
 * The whole spectrum of `a + ib` from the half spectra of the real `a` and `b`, each of which is conjugate to its
 * mirror image. Conjugating both gives the unscaled inverse transform instead, for a `direction` of −1.
 */
export function joinHalfSpectra(
  a: ComplexImage,
  b: ComplexImage | undefined,
  shape: readonly number[],
  direction: 1 | -1,
): ComplexImage {
  const [re, im] = [createImage(shape, a.re.dtype), createImage(shape, a.re.dtype)];
  const [depth, height, width] = asVolume(shape, 1);
  const half = a.re.shape.at(-1)!;
  for (let z = 0, to = 0; z < depth; z++) {
    for (let y = 0; y < height; y++) {
      const row = (z * height + y) * half;
      const mirrorRow = (((depth - z) % depth) * height + ((height - y) % height)) * half;
      for (let x = 0; x < width; x++, to++) {
        const from = x < half ? row + x : mirrorRow + width - x;
        const sign = x < half ? direction : -direction;
        re.data[to] = a.re.data[from] - (b ? sign * b.im.data[from] : 0);
        im.data[to] = sign * a.im.data[from] + (b ? b.re.data[from] : 0);
      }
    }
  }
  return { re, im };
}
