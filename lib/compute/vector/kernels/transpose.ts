import type { Code } from '../code/nodes';
import type { Routine } from '../code/routine';
import type { Vectors } from '../code/vectors';

/** Transposes `rows.length` units of `unit` lanes, within every run of that many units, by interleaving halves. */
function interleave(routine: Routine, vectors: Vectors, rows: Code[], unit: number): Code[] {
  const [half, span] = [rows.length / 2, rows.length * unit];
  const lanesOf = (part: number): number[] =>
    vectors.eachLane((lane) => {
      const place = Math.floor((lane % span) / unit);
      return (
        (place & 1) * vectors.lanes +
        lane -
        (lane % span) +
        (part * half + (place >> 1)) * unit +
        (lane % unit)
      );
    });
  let mixed = rows;
  for (let done = 1; done < rows.length; done *= 2)
    mixed = mixed.map((_, i, all) =>
      routine.vector(vectors.shuffle(all[i >> 1], all[half + (i >> 1)], lanesOf(i & 1))),
    );
  return mixed;
}

/** Transposes a square of vectors: first within groups of lanes, which is cheap, and then the groups. */
export function transpose(routine: Routine, vectors: Vectors, rows: Code[]): Code[] {
  const { lanes, groupLanes } = vectors;
  const squares = Array.from({ length: lanes / groupLanes }, (_, i) =>
    interleave(routine, vectors, rows.slice(i * groupLanes, (i + 1) * groupLanes), 1),
  );
  const columns = squares[0].map((_, lane) =>
    interleave(
      routine,
      vectors,
      squares.map((square) => square[lane]),
      groupLanes,
    ),
  );
  return vectors.eachLane((lane) => columns[lane % groupLanes][Math.floor(lane / groupLanes)]);
}
