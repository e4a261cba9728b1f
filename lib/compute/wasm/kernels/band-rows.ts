import { i32 } from '../assembler/integers';
import { VECTOR_BYTES, v128 } from '../assembler/vectors';
import { type Layout, PAIR_BYTES } from '../layout';
import type { KernelSource } from '../runtime';
import { transpose } from './rows';

/** What the kernel finds at its third argument, as byte offsets: a float, and two integers. */
export const BAND_ROWS_WORDS = { scale: 0, pitch: 8, width: 12, bytes: 16 };

/** Copies between a band and plain rows that are `pitch` bytes apart, times a scale. It takes `(band, rows, words)`. */
export function bandRows({ vectors }: Layout, way: 'toRows' | 'toBand'): KernelSource {
  const { lanes, laneBytes } = vectors;
  return {
    key: `band ${way} ${vectors.precision}`,
    generate({ main }) {
      const [band, rows, words] = main.parameters;
      const scale = main.vector(vectors.loadSplat(words, BAND_ROWS_WORDS.scale));
      const [pitch, width] = [BAND_ROWS_WORDS.pitch, BAND_ROWS_WORDS.width].map((at) =>
        main.integer(i32.load(words, at)),
      );
      const last = main.integer(i32.sub(width, lanes));
      main.walk(0, i32.div(i32.add(width, lanes - 1), lanes), lanes, (next) => {
        // The last columns overlap those before them, so that nothing spills.
        const x = main.integer(i32.select(i32.below(next, last), next, last));
        const inBand = main.integer(i32.add(band, i32.mul(x, PAIR_BYTES)));
        const inRows = main.integer(i32.add(rows, i32.mul(x, laneBytes)));
        for (const half of [0, 1]) {
          const places = [
            (i: number) => i32.add(inBand, i * PAIR_BYTES + half * VECTOR_BYTES),
            (i: number) => i32.add(inRows, i32.mul(pitch, half * lanes + i)),
          ];
          const [from, to] = way === 'toRows' ? places : places.reverse();
          const loaded = Array.from({ length: lanes }, (_, i) =>
            main.vector(vectors.op('mul', v128.load(from(i)), scale)),
          );
          transpose(main, vectors, loaded).forEach((value, i) => main.emit(v128.store(to(i), 0, value)));
        }
      });
    },
  };
}
