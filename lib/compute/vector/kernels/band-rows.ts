import { WORD_BYTES, int } from '../code/integers';
import type { Code } from '../code/nodes';
import type { Vectors } from '../code/vectors';
import { rowsOfPair } from '../layout';
import type { KernelSource } from './kernel';
import { transpose } from './transpose';

/** What the kernel finds at its third argument, a word apart: the rows' pitch in bytes, their width, and a float. */
export const BAND_ROWS_WORDS = { pitch: 0, width: 1, scale: 2 };

/** Copies between a band and plain rows, times a scale. It takes `(band, rows, words)`. */
export function bandRows(vectors: Vectors, way: 'toRows' | 'toBand'): KernelSource {
  const { lanes, laneBytes, pairBytes } = vectors;
  return {
    key: `band ${way} ${vectors.name}`,
    generate({ main }) {
      const [band, rows, words] = main.parameters;
      const scale = main.vector(vectors.loadSplat(words, BAND_ROWS_WORDS.scale * WORD_BYTES));
      const [pitch, width] = [BAND_ROWS_WORDS.pitch, BAND_ROWS_WORDS.width].map((at) =>
        main.integer(int.word(words, at)),
      );
      const [last, rowAt] = [main.integer(int.sub(width, lanes)), rowsOfPair(vectors)];
      main.walk(0, int.div(int.add(width, lanes - 1), lanes), lanes, (next) => {
        // The last columns overlap those before them, so that nothing spills.
        const x = main.integer(int.select(next, last, int.below(next, last)));
        const inBand = main.integer(int.add(band, int.mul(x, pairBytes)));
        const inRows = main.integer(int.add(rows, int.mul(x, laneBytes)));
        for (const half of [0, 1]) {
          const places: ((i: number) => [Code, number])[] = [
            (i) => [inBand, i * pairBytes + half * vectors.bytes],
            (i) => [int.add(inRows, int.mul(pitch, rowAt[half * lanes + i])), 0],
          ];
          const [from, to] = way === 'toRows' ? places : places.reverse();
          const loaded = vectors.eachLane((i) =>
            main.vector(vectors.op('mul', vectors.load(...from(i)), scale)),
          );
          transpose(main, vectors, loaded).forEach((value, i) => main.store(...to(i), value));
        }
      });
    },
  };
}
