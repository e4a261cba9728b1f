// Which account of a cutout the evidence favours. Costs are minus twice the logarithm of a probability.
import { Cutout, type Fit } from './cutout';
import type { SourceModel } from './model';
import { BLUR, FLUX, POSITION, SHEAR, STRETCH } from './profile';
import { type Source, placeOf, stretchOf } from './source';

/** What the data must gain for one more source, for an unusual shape or position, and for a PSF error that is `e` times the usual. */
const PRIOR_COST = { source: 10, exception: 6, psfError: 2 };
/** A flux of this many standard errors needs no test. */
const CERTAIN = 30;
/** A source needs a flux of this many standard errors. To stand as proof by itself, it needs this many times its confusion. */
const [LEAST_SIGNIFICANCE, PROOF] = [3, 15];
/** Even among stars, it needs this many times its confusion. */
const CLEARANCE = 8;
/** The PSF's error is sought in steps of this factor, within these bounds. */
const PSF_ERRORS = { step: Math.sqrt(10), least: 0.003, most: 0.33 };
/** At most this many sources are fitted together, within this many FWHM. */
const GROUP = { size: 4, separation: 1.8 };
/** A source is split into halves that are this many FWHM to either side. */
const SPLIT_DISTANCE = 0.4;
/** Two that are closer than this many FWHM, or twice that if their cores are unseen, only mimic an error of the PSF. */
const LEAST_SEPARATION = 0.5;
/** What is wider than the image's other sources by more than this, in the logarithm, is no point. */
const MOST_EXCESS_WIDTH = 0.15;

function isExtended(
  { calibration, axes, profile, highest }: SourceModel,
  { parameters, isClipped }: Source,
): boolean {
  const excess = stretchOf(parameters, axes) - stretchOf(calibration.means, axes);
  // Near saturation a detector widens its stars. Flanks alone are no basis for a narrower one.
  const maySaturate = isClipped || (calibration.count > 0 && parameters[FLUX] * profile.peak > highest);
  return (
    excess > (maySaturate ? 3 : 1) * MOST_EXCESS_WIDTH || (Boolean(isClipped) && excess < -MOST_EXCESS_WIDTH)
  );
}

/** In FWHM. */
function separationOf({ profile }: SourceModel, a: Source, b: Source): number {
  const other = placeOf(b);
  return Math.hypot(...placeOf(a).map((at, axis) => (at - other[axis]) / Math.max(1, profile.widths[axis])));
}

const significanceOf = ({ parameters, errors }: Source): number => Math.abs(parameters[FLUX]) / errors[FLUX];

/** Whether a source stands this many times clear of any structure, whose tails are far from Gaussian. */
export const standsClear = ({ parameters, confusion }: Source, times = PROOF): boolean =>
  Math.abs(parameters[FLUX]) > times * confusion!;

/** Whether a source is too wide for a point, or too faint. Where no other stars vouch for it, it must prove itself. */
export function isDoubtful(model: SourceModel, source: Source): boolean {
  const [{ count }, significance] = [model.calibration, significanceOf(source)];
  if (source.isKnown) return false;
  if (isExtended(model, source)) return true;
  if (count > 0 || source.isClipped)
    return !(
      significance > (source.isClipped ? PROOF : LEAST_SIGNIFICANCE) && standsClear(source, CLEARANCE)
    );
  // A string of sources can mimic a filament, and leave no structure to compare them with.
  const isBlended = groupOf(model, source).length > 1;
  return !(significance > (isBlended ? 2 * PROOF : PROOF / 2) && standsClear(source));
}

/**
 * Takes a candidate out of the model, and gives what is worth a fit: nothing, itself, or a pair, since the other half
 * of a double passes for structure. That takes more if it would have to prove itself.
 */
export function screen(model: SourceModel, source: Source): Source[] {
  const cutout = new Cutout(model, [source]);
  const least = model.calibration.count > 0 ? LEAST_SIGNIFICANCE : PROOF / 3;
  const alone = source.isKnown || source.isClipped ? Infinity : cutout.significanceOf([source], 1);
  if (alone > PROOF || !(alone > LEAST_SIGNIFICANCE / 2)) return alone > PROOF ? [source] : [];
  const pair = [source, cutout.companionOf(source)];
  const isDouble =
    model.near(placeOf(source)).length === 0 &&
    pair[1].parameters[FLUX] / source.parameters[FLUX] > 1 / 3 &&
    cutout.significanceOf(pair, 3) > Math.max(PROOF / 2, 1.5 * alone);
  return isDouble ? pair : alone > least ? [source] : [];
}

/** A source and those that are blended with it. */
export function groupOf(model: SourceModel, seed: Source): Source[] {
  const others = model
    .near(placeOf(seed))
    .filter(({ source }) => source !== seed && separationOf(model, seed, source) < GROUP.separation);
  return [seed, ...others.map(({ source }) => source)].slice(0, GROUP.size);
}

/** Two halves of a source, side by side along its longest axis. */
function split({ calibration, profile, axes }: SourceModel, source: Source): Source[] {
  const [z, y, x, shear] = [STRETCH, STRETCH + 1, STRETCH + 2, SHEAR].map(
    (index) => source.parameters[index] - calibration.means[index],
  );
  const angle = axes.includes(1) ? Math.atan2(2 * shear, y - x) / 2 : Math.PI / 2;
  const isAxial = axes.includes(0) && z > (y + x) / 2 + Math.hypot((y - x) / 2, shear);
  const direction = isAxial ? [1, 0, 0] : [0, Math.cos(angle), Math.sin(angle)];
  return [1, -1].map((way) => {
    const parameters = source.parameters.map((value, index) =>
      index < STRETCH ? value : calibration.means[index],
    );
    parameters[FLUX] /= 2;
    for (const axis of axes)
      parameters[POSITION + axis] +=
        way * SPLIT_DISTANCE * direction[axis] * Math.max(1, profile.widths[axis]);
    return { ...source, parameters, isLoose: false, anchor: undefined, isKnown: source.isKnown && way > 0 };
  });
}

/** Compares accounts of one source and its blend, which have been taken out of the model. */
export class Selection {
  best: Fit;
  readonly cutout: Cutout;

  constructor(
    private readonly model: SourceModel,
    group: Source[],
  ) {
    this.cutout = new Cutout(model, group);
    this.best = this.cutout.fit(group, group[0].spectrum);
  }

  /** Tries the first source with another shape and position. */
  adjust(): void {
    const [{ anchor, isLoose }] = this.best.sources;
    if (anchor) this.change({ anchor: undefined });
    if (isLoose || this.model.calibration.count === 0 || this.isInDoubt()) this.change({ isLoose: !isLoose });
  }

  adjustPsfError(): void {
    const { model } = this;
    for (const factor of [PSF_ERRORS.step, 1 / PSF_ERRORS.step]) {
      let steps = 0;
      for (; ; steps++) {
        const [seed] = this.best.sources;
        const psfError = factor * seed.psfError;
        const atPeak =
          Math.max(psfError, seed.psfError) * Math.abs(seed.parameters[FLUX]) * model.profile.peak;
        const isAllowed = psfError > PSF_ERRORS.least && psfError < PSF_ERRORS.most;
        if (!isAllowed || atPeak < model.skyNoiseAt(placeOf(seed)) || !this.change({ psfError })) break;
      }
      if (steps > 0) break;
    }
  }

  /** Tries the first source as two, though not in a blend unless stars vouch for it. Tells whether that is better. */
  split(): boolean {
    const [seed, ...others] = this.best.sources;
    if (others.length > 0 && this.model.calibration.count === 0) return false;
    const usual = { ...seed, psfError: Math.min(seed.psfError, this.model.calibration.psfError) };
    return (seed.isLoose || this.isInDoubt()) && this.consider([...split(this.model, usual), ...others]);
  }

  /** Tries doing without the first source. Tells whether that is better. */
  drop(): boolean {
    const [seed, ...others] = this.best.sources;
    if (seed.isKnown || significanceOf(seed) > CERTAIN) return false;
    const known = others.filter(({ isKnown }) => isKnown);
    const isNeedless = this.consider(others);
    return (known.length < others.length && this.consider(known)) || isNeedless;
  }

  /** Gives up the first source at once if it would have to prove itself, and never could. Tells whether it did. */
  giveUp(): boolean {
    const [seed, ...others] = this.best.sources;
    const isHopeless =
      this.model.calibration.count === 0 && !seed.isKnown && !seed.isClipped && !standsClear(seed, PROOF / 3);
    if (isHopeless) this.best = { ...this.best, sources: others };
    return isHopeless;
  }

  /** Whether the best account leans on structure in the diffuse light, or strains the first source's shape. */
  private isInDoubt(): boolean {
    const { means, spreads } = this.model.calibration;
    const { sources, misfit, amplitudes } = this.best;
    const { parameters, psfError } = sources[0];
    const isStrained = parameters.some(
      (value, index) => index >= STRETCH && index !== BLUR && Math.abs(value - means[index]) > spreads[index],
    );
    return (
      isStrained ||
      psfError > this.model.calibration.psfError ||
      misfit > 1.3 ||
      this.cutout.stamp.waves[amplitudes.length - 1].order > 2
    );
  }

  private change(to: Partial<Source>): boolean {
    return this.consider(this.best.sources.with(0, { ...this.best.sources[0], ...to }));
  }

  private consider(sources: Source[]): boolean {
    const fit = this.cutout.fit(sources, this.best.spectrum);
    const isBetter = this.costOf(fit) < this.costOf(this.best);
    if (isBetter) this.best = fit;
    return isBetter;
  }

  private costOf({ cost, sources }: Fit): number {
    const { stamp, middle } = this.cutout;
    const { calibration, profile } = this.model;
    for (const source of sources) {
      const { isKnown, isLoose, anchor, psfError } = source;
      // One that has left the stamp is no longer fitted to its own pixels.
      if (!(stamp.distance(placeOf(source).map((at, axis) => at + profile.offset[axis] - middle[axis])) < 1))
        return Infinity;
      const least = (source.isClipped ? 2 : 1) * LEAST_SEPARATION;
      if (
        !isKnown &&
        sources.some((other) => other !== source && separationOf(this.model, source, other) < least)
      )
        return Infinity;
      if (!isKnown) cost += PRIOR_COST.source + (isExtended(this.model, source) ? PRIOR_COST.exception : 0);
      cost +=
        PRIOR_COST.exception *
        (Number(Boolean(isLoose && calibration.count)) + Number(Boolean(isKnown && !anchor)));
      cost += PRIOR_COST.psfError * Math.log(psfError / calibration.psfError) ** 2;
    }
    return Number.isNaN(cost) ? Infinity : cost;
  }
}
