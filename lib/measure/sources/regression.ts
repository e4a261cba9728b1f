// Generalised least squares on a stamp, with a Gaussian process for the diffuse light.
import { dot, type Stamp } from './stamp';

/** The diffuse light's spectrum: the logarithm of a wave's variance is `strength − decay · (order − 2)`, before the blur. */
export interface Spectrum {
  strength: number;
  decay: number;
}

/** An unknown multiple of some values, with the Gaussian prior on it. */
export interface Term {
  values: Float64Array;
  mean: number;
  deviation: number;
}

export interface Solution {
  /** Minus twice the logarithm of the evidence. */
  cost: number;
  /** The factor, at least 1, by which the misfit says that the variances are too small. */
  misfit: number;
  /** Of as many waves as count. */
  amplitudes: Float64Array;
  /** For each term. */
  amounts: Float64Array;
  errors: Float64Array;
}

/** A wave is left out if the noise is this many times as strong. */
const NEGLIGIBLE = 20;
/** The steps of the search for the spectrum, in its strength and its decay. The last two keep a middling order as it is. */
const MOVES = [
  [1.5, 0],
  [-1.5, 0],
  [0, 1],
  [0, -1],
  [3, 1],
  [-3, -1],
];

let scratch = new Float64Array(0);

/** The products of one array with the first `count` of others, four at a time so that the sums need not wait. */
function dots(one: Float64Array, others: readonly Float64Array[], count: number): number[] {
  const products: number[] = [];
  for (let j = 0; j < count; j += 4) {
    const a = others[j],
      b = others[j + 1] ?? a,
      c = others[j + 2] ?? a,
      d = others[j + 3] ?? a;
    let p = 0,
      q = 0,
      r = 0,
      s = 0;
    for (let i = 0; i < one.length; i++) {
      const value = one[i];
      p += value * a[i];
      q += value * b[i];
      r += value * c[i];
      s += value * d[i];
    }
    products.push(p, q, r, s);
  }
  return products;
}

function rowProduct(matrix: Float64Array, a: number, b: number, length: number): number {
  let even = 0;
  let odd = length & 1 ? matrix[a + length - 1] * matrix[b + length - 1] : 0;
  for (let k = 1; k < length; k += 2) {
    even += matrix[a + k - 1] * matrix[b + k - 1];
    odd += matrix[a + k] * matrix[b + k];
  }
  return even + odd;
}

/** The normal equations for one set of weights. The products with the waves are worked out as they are needed. */
export class Regression {
  private readonly waveProducts: number[][] = [];
  private termProducts: number[][] = [];
  private ownProducts: number[][] = [];
  /** The terms' values, and then the data less what the priors expect, each times the weights. */
  private columns: Float64Array[] = [];
  private terms: Term[] = [];
  private readonly waves: Float64Array[];
  private readonly spare: Float64Array;
  private count = 0;
  private logVariances = 0;
  /** With equal weights the waves are orthogonal, which saves most of the work. */
  private readonly isEven: boolean;
  /** The logarithm of the strength at which the diffuse light begins to count. */
  readonly faintest: number;

  /** @param weights - The inverse of each pixel's variance, or 0. */
  constructor(
    private readonly stamp: Stamp,
    readonly weights: Float64Array,
  ) {
    this.waves = stamp.waves.map(({ values }) => values);
    this.spare = new Float64Array(stamp.size);
    let most = 0;
    for (const weight of weights) {
      if (weight === 0) continue;
      this.count++;
      this.logVariances -= Math.log(weight);
      most = Math.max(most, weight);
    }
    this.isEven = weights.every((weight) => weight === most);
    this.faintest = -Math.log(NEGLIGIBLE * most);
  }

  setProblem(data: Float64Array, terms: Term[]): void {
    const rest = data.slice();
    for (const { values, mean } of terms)
      for (let i = 0; mean && i < rest.length; i++) rest[i] -= mean * values[i];
    this.terms = terms;
    const columns = [...terms.map(({ values }) => values), rest];
    this.columns = columns.map((column) => this.weigh(column));
    this.termProducts = [];
    this.ownProducts = this.columns.map((weighted, j) => dots(weighted, columns, j + 1));
  }

  /** The spectrum with the best evidence that can be reached by steps from `start`. A step that gains is doubled. */
  bestSpectrum(start: Spectrum): Spectrum {
    let best = { ...start, strength: Math.max(start.strength, this.faintest) };
    let least = this.solve(best, false).cost;
    for (let move = 0, failures = 0; failures < MOVES.length; move = (move + 1) % MOVES.length, failures++) {
      for (let length = 1; ; length *= 2) {
        const strength = Math.max(this.faintest, best.strength + length * MOVES[move][0]);
        const next = { strength, decay: Math.max(0, best.decay + length * MOVES[move][1]) };
        const { cost } = this.solve(next, false);
        if (!(cost < least - 0.3)) break;
        [best, least, failures] = [next, cost, 0];
      }
    }
    return best;
  }

  /** Without a spectrum there is no diffuse light at all. Unless it is `whole`, it gives only the cost and the misfit. */
  solve(spectrum: Spectrum | undefined, whole = true): Solution {
    const { stamp, terms, count, isEven } = this;
    // The level and the slopes are free.
    const logPriors = (spectrum ? stamp.waves : []).map(({ order, passed }) =>
      order <= 1 ? Infinity : spectrum!.strength - spectrum!.decay * (order - 2) + passed,
    );
    const waves = logPriors.findLastIndex((value) => value > this.faintest) + 1;
    for (let j = this.termProducts.length; j < waves; j++) {
      const { values } = stamp.waves[j];
      this.termProducts[j] = dots(values, this.columns, terms.length + 1);
      if (!isEven) this.waveProducts[j] ??= dots(this.weigh(values, this.spare), this.waves, j + 1);
    }

    // Cholesky's factor of the equations, with the data as their last row. What is left of that row is the chi-square.
    const unknowns = waves + terms.length;
    const pitch = unknowns + 1;
    if (scratch.length < pitch * pitch) scratch = new Float64Array(pitch * pitch);
    const factor = scratch;
    let [cost, chiSquare] = [this.logVariances, 0];
    for (let i = 0; i <= unknowns; i++) {
      const row = i * pitch;
      for (let j = isEven && i < waves ? i : 0; j <= i; j++) {
        let value =
          i >= waves
            ? j < waves
              ? this.termProducts[j][i - waves]
              : this.ownProducts[i - waves][j - waves]
            : isEven
              ? this.weights[0]
              : this.waveProducts[i][j];
        const rounding = 1e-13 * value;
        if (!isEven || j >= waves) value -= rowProduct(factor, row, j * pitch, j);
        if (j < i) factor[row + j] = value / factor[j * pitch + j];
        else if (i === unknowns) chiSquare = value;
        else {
          const logPrior = i < waves ? logPriors[i] : 2 * Math.log(terms[i - waves].deviation);
          const pivot = Math.max(value, rounding, Number.MIN_VALUE) + Math.exp(-logPrior);
          factor[row + i] = Math.sqrt(pivot);
          cost += Math.log(pivot) + (logPrior < Infinity ? logPrior : 0);
        }
      }
    }
    const misfit = Math.max(1, chiSquare / count);
    cost += count * Math.log(misfit) + chiSquare / misfit;
    if (!whole) return { cost, misfit } as Solution;

    const values = factor.slice(unknowns * pitch, unknowns * pitch + unknowns);
    for (let i = unknowns - 1; i >= 0; i--) {
      values[i] /= factor[i * pitch + i];
      for (let k = isEven && i < waves ? i : 0; k < i; k++) values[k] -= factor[i * pitch + k] * values[i];
    }
    const errors = Float64Array.from(terms, (_, term) => {
      const column = new Float64Array(unknowns);
      for (let i = waves + term; i < unknowns; i++) {
        let value = Number(i === waves + term);
        for (let k = waves + term; k < i; k++) value -= factor[i * pitch + k] * column[k];
        column[i] = value / factor[i * pitch + i];
      }
      return Math.sqrt(misfit * dot(column, column));
    });
    const amounts = values.slice(waves).map((value, term) => value + terms[term].mean);
    return { cost, misfit, amplitudes: values.slice(0, waves), amounts, errors };
  }

  private weigh(
    values: Float64Array,
    weighted: Float64Array = new Float64Array(values.length),
  ): Float64Array {
    for (let i = 0, { weights } = this; i < values.length; i++) weighted[i] = values[i] * weights[i];
    return weighted;
  }
}
