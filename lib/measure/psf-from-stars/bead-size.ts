import { irfft, rfft } from '../../fourier/transforms';
import { asVolume } from '../../image/shape';
import type { FloatImage } from '../../image/types';

/** Keeps the frequencies that the bead all but removes from being raised more than fivefold. */
const BALANCE = 0.01;

/** The PSF that gives this image of a solid ball, whose diameter is given in pixels along each axis. */
export function withoutBead(image: FloatImage, diameters: readonly number[]): FloatImage {
  const { shape } = image;
  const { re, im } = rfft(image);
  const [zs, ys, xs] = asVolume(
    re.shape.map((length, axis) =>
      Array.from(
        { length },
        (_, i) => ((Math.PI * diameters[axis] * Math.min(i, shape[axis] - i)) / shape[axis]) ** 2,
      ),
    ),
    [0],
  );
  let next = 0;
  for (const z of zs) {
    for (const y of ys) {
      for (const x of xs) {
        const phase = Math.sqrt(z + y + x);
        const ball = phase < 1e-3 ? 1 : (3 * (Math.sin(phase) - phase * Math.cos(phase))) / phase ** 3;
        const gain = (ball * (1 + BALANCE)) / (ball * ball + BALANCE);
        re.data[next] *= gain;
        im.data[next++] *= gain;
      }
    }
  }
  return irfft({ re, im }, shape);
}
