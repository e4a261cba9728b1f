// The joint fit of a few sources and the diffuse light under them.
import { medianOf, rangeOf, scanOf, sumOf } from '../../image/statistics';
import type { SourceModel } from './model';
import { FLUX, BLUR, POSITION, SHEAR, STRETCH } from './profile';
import { Regression, type Solution, type Spectrum, type Term } from './regression';
import { type Source, placeOf } from './source';
import type { Stamp } from './stamp';

/** One account of a cutout's pixels. */
export interface Fit extends Pick<Solution, 'cost' | 'misfit' | 'amplitudes'> {
  sources: Source[];
  spectrum: Spectrum;
}

/** The prior deviation of a loose shape, and that of a held position in pixels. */
const [LOOSE_SPREAD, ANCHOR_SPREAD] = [0.3, 0.02];
/** A step moves or stretches a source by no more than this share of its width. */
const LONGEST_STEP = 0.3;
/** A fit ends with a step of less than this many standard errors, or after this many steps with each of three sets of weights. */
const [TOLERANCE, MOST_STEPS] = [0.5, 4];
/** Variances that are all within this factor of their mean are replaced by it. The fit loses little, and is far quicker. */
const EVEN_ENOUGH = 2.5;
/** The bound on the logarithm of a shape's width. */
const MOST_STRETCH = 0.8;

const copyOf = (source: Source): Source => ({
  ...source,
  parameters: source.parameters.slice(),
  errors: source.errors.slice(),
});

/** The pixels round some sources, which have been taken out of the model. */
export class Cutout {
  readonly stamp: Stamp;
  /** −1 outside the image. */
  readonly positions: Int32Array;
  readonly values: Float64Array;
  /** Of the noise; 0 at a pixel that is not used. */
  readonly variances: Float64Array;
  readonly middle: number[];
  private readonly psfErrors: Float64Array;
  private readonly plain: Regression;

  /**
   * @param diffuse - The blurred diffuse light, if that is known. The sources then keep their shapes.
   */
  constructor(
    private readonly model: SourceModel,
    members: readonly Source[],
    private readonly diffuse?: ArrayLike<number>,
  ) {
    const { profile, stamps, residual, data } = model;
    const places = members.map(placeOf);
    const middle = profile.offset.map((offset, axis) => {
      const along = places.map((place) => place[axis]);
      return Math.round((Math.min(...along) + Math.max(...along)) / 2) + offset;
    });
    const radii = [0, 0, 0];
    members.forEach(({ parameters, psfError, isClipped }, i) => {
      // The stamp must reach past the light that adds to the noise, and if the core is clipped, past all the light.
      const [noise, flux] = [model.skyNoiseAt(places[i]), Math.abs(parameters[FLUX])];
      const share = ((noise / (psfError * flux)) ** 4 / profile.peak) ** (1 / 3);
      const reaches = profile.reach(isClipped ? Math.min(share, noise / flux) : share);
      for (const axis of model.axes) {
        const aside = Math.abs(places[i][axis] + profile.offset[axis] - middle[axis]) - 0.5;
        const own = Math.max(
          reaches[axis] + (isClipped ? profile.widths[axis] : 0),
          stamps.at(0).radii[axis] - 1,
        );
        radii[axis] = Math.max(radii[axis], aside + own);
      }
    });
    this.middle = middle;
    this.stamp = stamps.holding(radii);
    const positions = (this.positions = model.positionsOf(this.stamp, middle));
    [this.values, this.variances, this.psfErrors] = [0, 1, 2].map(() => new Float64Array(positions.length));

    const { values, variances, psfErrors } = this;
    let count = 0;
    for (const position of positions) if (model.isUsable(position)) values[count++] = residual[position];
    const level = medianOf(values, count);
    positions.forEach((position, i) => {
      if (!model.isUsable(position)) return;
      const observed = data.pixels.data[position];
      // Weights that followed the data themselves would bias faint fluxes low.
      const least = observed - 3 * Math.sqrt(data.varianceAt(observed, position));
      const expected = Math.max(least, (diffuse?.[position] ?? level) + observed - residual[position]);
      variances[i] = data.varianceAt(expected, position);
    });
    for (const source of members) if (model.sources.has(source)) model.remove(source);
    positions.forEach((position, i) => {
      values[i] = variances[i] && residual[position] - (diffuse?.[position] ?? 0);
      psfErrors[i] = model.psfErrors?.[position] ?? 0;
    });
    const totals = variances.map((variance, i) => variance && variance + psfErrors[i] ** 2);
    const { min, max, total } = scanOf(totals);
    const mean = total / totals.length;
    if (!diffuse && max < EVEN_ENOUGH * mean && mean < EVEN_ENOUGH * min) {
      variances.fill(mean);
      psfErrors.fill(0);
    }
    this.plain = this.regressionWith(psfErrors);
  }

  /** The light of a source in each pixel. */
  lightOf({ parameters }: Source): Float64Array {
    const { profile } = this.model;
    const [[dz, dy, dx], [z, y, x]] = [this.stamp.offsets, this.middle];
    profile.place(parameters);
    return this.values.map((_, i) => parameters[FLUX] * profile.at(z + dz[i], y + dy[i], x + dx[i]));
  }

  /** A quick and rough ratio of the first source's flux to its error: from a few steps with even weights. */
  significanceOf(start: readonly Source[], steps: number): number {
    const sources = start.map(copyOf);
    const mean = sumOf(this.variances) / this.variances.filter(Boolean).length;
    const regression = new Regression(
      this.stamp,
      this.variances.map((variance) => variance && 1 / mean),
    );
    for (let [step, { spectrum }] = [1, start[0]]; ; step++) {
      const terms = sources.flatMap((source) => this.linearise(source, this.psfErrors.slice()));
      regression.setProblem(this.values, terms);
      const solution = regression.solve((spectrum = regression.bestSpectrum(spectrum)));
      if (step === steps || this.move(terms, solution))
        return (Math.sign(start[0].parameters[FLUX]) * solution.amounts[0]) / solution.errors[0];
    }
  }

  /** A source of the same sign, where another leaves the most light. */
  companionOf(source: Source): Source {
    const [light, sign] = [this.lightOf(source), Math.sign(source.parameters[FLUX])];
    const rest = this.values.map((value, i) => (this.variances[i] ? sign * (value - light[i]) : NaN));
    const { max } = rangeOf(rest);
    const pixel = this.middle.map((at, axis) => at + this.stamp.offsets[axis][rest.indexOf(max)]);
    return this.model.sourceAt(
      pixel,
      (sign * (max - medianOf(rest.filter(Number.isFinite)))) / this.model.profile.peak,
    );
  }

  /** The diffuse light that best explains what a source's `light` leaves. */
  diffuseUnder({ spectrum, parameters, psfError }: Source, light: Float64Array): Float64Array {
    const [flux, { profile }] = [parameters[FLUX], this.model];
    const regression = this.regressionWith(
      this.psfErrors.map(
        (error, i) => error + Math.abs(flux) * profile.errorAt(light[i] / flux || 0, psfError),
      ),
    );
    regression.setProblem(
      this.values.map((value, i) => value - light[i]),
      [],
    );
    return this.stamp.sum(regression.solve(spectrum).amplitudes);
  }

  /** Gauss–Newton steps from these sources, with the diffuse light's spectrum chosen by its evidence. */
  fit(start: readonly Source[], spectrum: Spectrum): Fit {
    const sources = start.map(copyOf);
    let lastTerms: { index: number }[] = [];
    let [solution, regression, last]: [Solution?, Regression?, Regression?] = [];
    for (let step = 0, lastWeighed = 0; step < 3 * MOST_STEPS; step++) {
      const psfErrors = this.psfErrors.slice();
      const terms = sources.flatMap((source) => this.linearise(source, psfErrors));
      lastTerms = terms;
      const isFresh = !regression;
      const matters = psfErrors.some(
        (error, i) => (error - this.psfErrors[i]) ** 2 > this.variances[i] / 3 && this.variances[i],
      );
      last = regression ??= matters ? this.regressionWith(psfErrors) : this.plain;
      regression.setProblem(this.values, terms);
      if (isFresh && !this.diffuse) spectrum = regression.bestSpectrum(spectrum);
      solution = regression.solve(this.diffuse ? undefined : spectrum);
      const isSettled = this.move(terms, solution);
      if (isSettled && step <= lastWeighed + 1) break;
      if (isSettled || step === lastWeighed + MOST_STEPS - 1)
        [regression, lastWeighed] = [undefined, step + 1];
    }
    for (const source of sources)
      [source.spectrum, source.isClipped] = [spectrum, this.model.isClippedAt(placeOf(source))];
    const bare = last!.solve({ strength: -Infinity, decay: 0 });
    const fluxes = lastTerms.flatMap(({ index }, j) => (index === FLUX ? j : []));
    fluxes.forEach(
      (j, i) =>
        (sources[i].confusion = Math.sqrt(
          Math.max(0, solution!.errors[j] ** 2 - bare.errors[j] ** 2 / bare.misfit),
        )),
    );
    return { ...solution!, sources, spectrum };
  }

  private regressionWith(psfErrors: Float64Array): Regression {
    const weights = this.variances.map((variance, i) => variance && 1 / (variance + psfErrors[i] ** 2));
    return new Regression(this.stamp, weights);
  }

  /** The terms for a source's flux and for the changes of its other parameters. It adds the source's error to `psfErrors`. */
  private linearise(source: Source, psfErrors: Float64Array): (Term & { source: Source; index: number })[] {
    const { profile, axes, calibration } = this.model;
    const { parameters, anchor, isLoose } = source;
    const flux = parameters[FLUX];
    const shapes = this.diffuse
      ? []
      : [...axes.map((axis) => STRETCH + axis), ...(axes.includes(1) && axes.includes(2) ? [SHEAR] : [])];
    const priors = [
      [FLUX, flux, Math.max(Math.abs(flux), this.model.skyNoiseAt(this.middle) / profile.peak)],
      ...axes.map((axis) =>
        anchor
          ? [POSITION + axis, anchor[axis] - parameters[POSITION + axis], ANCHOR_SPREAD]
          : [POSITION + axis, 0, Math.max(1, profile.widths[axis])],
      ),
      ...shapes.map((index) => [
        index,
        calibration.means[index] - parameters[index],
        isLoose ? LOOSE_SPREAD : calibration.spreads[index],
      ]),
      ...(calibration.spreads[BLUR] === 0
        ? []
        : [[BLUR, calibration.means[BLUR] - parameters[BLUR], calibration.spreads[BLUR]]]),
    ];
    const { size, offsets } = this.stamp;
    const terms = priors.map(([index, mean, deviation]) => ({
      source,
      index,
      mean,
      deviation,
      values: new Float64Array(size),
    }));
    const [[dz, dy, dx], [z, y, x]] = [offsets, this.middle];
    profile.place(parameters);
    for (let i = 0; i < size; i++) {
      if (this.variances[i] === 0) continue;
      const share = (terms[0].values[i] = profile.at(z + dz[i], y + dy[i], x + dx[i]));
      for (let j = 1; j < terms.length; j++) terms[j].values[i] = flux * profile.derivatives[terms[j].index];
      psfErrors[i] += Math.abs(flux) * profile.errorAt(share, source.psfError);
    }
    return terms;
  }

  /** Takes a step, and tells whether it was short enough to be the last. */
  private move(terms: ReturnType<Cutout['linearise']>, { amounts, errors }: Solution): boolean {
    const { widths } = this.model.profile;
    const unitOf = (index: number): number => (index < STRETCH ? Math.max(1, widths[index - POSITION]) : 1);
    let [isSettled, damping] = [true, 1];
    terms.forEach(({ source, index }, j) => {
      if (index === FLUX) {
        const own = terms.flatMap((term, k) =>
          term.source === source && k > j && term.index !== BLUR
            ? Math.abs(amounts[k]) / unitOf(term.index)
            : [],
        );
        damping = 1 / Math.max(1, Math.max(...own) / LONGEST_STEP);
      }
      const { parameters } = source;
      const change = index === FLUX ? amounts[j] - parameters[FLUX] : amounts[j];
      isSettled &&= index === BLUR || !(Math.abs(change) > TOLERANCE * errors[j]);
      source.errors[index] = errors[j];
      const next = parameters[index] + damping * change;
      if (index >= STRETCH && index !== BLUR) {
        const most = index === SHEAR ? MOST_STRETCH / 2 : MOST_STRETCH;
        parameters[index] = Math.max(-most, Math.min(most, next || 0));
      }
      // A flux keeps its sign, unless the source is there on the caller's word.
      else if (index === FLUX && !source.isKnown && !(next / parameters[FLUX] > LONGEST_STEP))
        parameters[FLUX] *= LONGEST_STEP;
      else if (Number.isFinite(next)) parameters[index] = next;
    });
    return isSettled;
  }
}
