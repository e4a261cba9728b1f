import { tabulate } from '../offsets';

/**
 * Nanoseconds for each pair in a stage of each radix, measured on Node 20: with twiddles, and as the last stage, which
 * has none. Larger radices do less arithmetic, but lose more by running out of registers.
 */
const STAGES = [
  { radix: 2, twiddled: 0.55, last: 0.5 },
  { radix: 3, twiddled: 0.8, last: 0.6 },
  { radix: 4, twiddled: 0.7, last: 0.55 },
  { radix: 5, twiddled: 1.4, last: 1.1 },
  { radix: 6, twiddled: 1.3, last: 0.85 },
  { radix: 7, twiddled: 2.5, last: 2.1 },
  { radix: 8, twiddled: 1.75, last: 1.05 },
  { radix: 11, twiddled: 5, last: 4.9 },
  { radix: 13, twiddled: 6, last: 5.9 },
];
/** The same for the rest of a convolution's work, which grows with the length too: the other axis, the arithmetic and memory. */
const OTHER_WORK = 10;

export const RADICES = STAGES.map(({ radix }) => radix);

interface Factoring {
  radices: number[];
  cost: number;
}

/** Only lengths that the radices divide are kept, and there are few of those. */
const factorings = new Map<number, Factoring>([[1, { radices: [], cost: 0 }]]);

function isSmooth(n: number): boolean {
  for (const { radix } of STAGES) while (n % radix === 0) n /= radix;
  return n === 1;
}

function cheapestFactoring(n: number): Factoring {
  if (!factorings.has(n)) {
    const choices = STAGES.filter(({ radix }) => n % radix === 0).map(({ radix, twiddled, last }) => {
      const rest = cheapestFactoring(n / radix);
      return { radices: [radix, ...rest.radices], cost: rest.cost + (n === radix ? last : twiddled) };
    });
    factorings.set(
      n,
      choices.reduce((best, choice) => (choice.cost < best.cost - 1e-9 ? choice : best)),
    );
  }
  return factorings.get(n)!;
}

/** The stages of a transform of length `n`, or nothing if a prime factor is too large for a codelet. */
export function chooseRadices(n: number): number[] | undefined {
  return isSmooth(n) ? cheapestFactoring(n).radices : undefined;
}

/** The length of at least `minimum` whose transform takes the least time. */
export function fastLength(minimum: number): number {
  let best = { length: 2 ** Math.ceil(Math.log2(minimum)), time: Infinity };
  const limit = best.length;
  for (let fives = 1; fives <= limit; fives *= 5) {
    for (let odd = fives; odd <= limit; odd *= 3) {
      let length = odd;
      while (length < minimum) length *= 2;
      if (length > Math.min(limit, 1.25 * minimum + 2)) continue;
      const time = length * (cheapestFactoring(length).cost + OTHER_WORK);
      if (time < best.time) best = { length, time };
    }
  }
  return best.length;
}

/** Where the forward transform leaves each frequency: at its digit-reversed index, or in order after Bluestein. */
export function outputPositions(n: number): Int32Array {
  const radices = chooseRadices(n) ?? [n];
  return tabulate(n, (frequency) => {
    let position = 0;
    for (const radix of radices) {
      position = position * radix + (frequency % radix);
      frequency = Math.floor(frequency / radix);
    }
    return position;
  });
}
