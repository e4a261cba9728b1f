import { RandomStream } from '../../../compute/random';
import type { Tile } from '../../../image/region';
import { asVolume, sizeOf } from '../../../image/shape';
import type { Pixels } from '../../../image/types';

/** Which pixels a trial fits, and on which it is scored. */
export interface Split {
  training: Pixels;
  testing: Pixels;
}

/** The share of the pixels that a trial does not see. Blocks take more, as only their centres are scored. */
const HIDDEN_SHARE = { pixels: 0.05, blocks: 0.12 };

/** Each run of this many pixels in a row has its own random numbers. */
const RUN = 512;

/** The pixels that hiding one takes with it: those within `guard` along the rows and columns of its plane. */
function blockSize(shape: readonly number[], guard: number): number {
  return sizeOf(shape.slice(-2).map((length) => Math.min(length, 2 * guard + 1)));
}

/** The chance that a pixel is scored. */
export function testedShare(shape: readonly number[], guard: number): number {
  return (guard === 0 ? HIDDEN_SHARE.pixels : HIDDEN_SHARE.blocks) / blockSize(shape, guard);
}

/**
 * Draws the pixels of a tile to score, and hides each with the `guard` pixels round it that share its noise. The draws
 * go by position in the whole image, of shape `whole`, so they do not depend on how it is tiled.
 *
 * @param inColumns - Draw the same pixels in every plane, so that a pattern which the planes share cannot be learnt.
 */
export function drawSplit(
  whole: readonly number[],
  { region }: Tile,
  guard: number,
  seed: number,
  fold: number,
  inColumns: boolean,
): Split {
  const { shape } = region;
  const [[depth, height, width], [front, top, left]] = [asVolume(shape, 1), asVolume(region.start, 0)];
  const training = new Uint8Array(sizeOf(shape)).fill(1);
  const testing = new Uint8Array(training.length);
  const random = new RandomStream(seed, `held-out pixels ${fold}`);
  // The gaps between independent draws are geometric.
  const logMiss = Math.log1p(-testedShare(whole, guard));
  const gap = (): number => Math.floor(Math.log(random.uniform()) / logMiss);
  for (let row = 0; row < depth * height; row++) {
    const y = row % height;
    const wholeRow = (inColumns ? 0 : front + Math.floor(row / height)) * asVolume(whole, 1)[1] + top + y;
    for (let run = Math.floor(left / RUN); run * RUN < left + width; run++) {
      random.seek(wholeRow * Math.ceil(whole.at(-1)! / RUN) + run);
      const end = Math.min((run + 1) * RUN - left, width);
      for (let x = run * RUN - left + gap(); x < end; x += 1 + gap()) {
        if (x < 0) continue;
        testing[row * width + x] = 1;
        for (let dy = Math.max(-guard, -y); dy <= Math.min(guard, height - 1 - y); dy++) {
          for (let dx = Math.max(-guard, -x); dx <= Math.min(guard, width - 1 - x); dx++)
            training[(row + dy) * width + x + dx] = 0;
        }
      }
    }
  }
  return { training: { data: training, shape }, testing: { data: testing, shape } };
}
