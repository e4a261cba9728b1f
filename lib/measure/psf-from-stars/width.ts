import { originOf } from '../../image/boundary';
import type { Pixels } from '../../image/types';
import { resample, tapsAt } from '../../psf/resample';
import type { Profile } from './profile';

const REACH = 3;
const HALVINGS = 24;

/** The FWHM along each axis of the residuals, which are centred on their origin, plus any profile. */
export function widthsOf(residuals: Pixels, guesses: readonly number[], profile?: Profile): number[] {
  const origin = residuals.shape.map(originOf);
  const heightAt = (axis: number, offset: number): number => {
    const point = origin.map((at, i) => (i === axis ? at + offset : at));
    const taps = point.map((at) => [tapsAt(at, REACH)]);
    return (profile?.at(point, origin) ?? 0) + resample(residuals, taps).data[0];
  };
  const half = heightAt(0, 0) / 2;
  return guesses.map((guess, axis) => {
    const [before, after] = [-1, 1].map((way) => {
      let [inside, outside] = [0, 1.5 * guess];
      for (let step = 0; step < HALVINGS; step++) {
        const middle = (inside + outside) / 2;
        if (heightAt(axis, way * middle) > half) inside = middle;
        else outside = middle;
      }
      return inside;
    });
    return before + after;
  });
}
