// Taking fitted sources out of an image, and measuring them again once its diffuse light is known.
import { quantile } from '../../image/statistics';
import { Cutout } from './cutout';
import type { SourceModel } from './model';
import { FLUX, BLUR, POSITION, SHEAR, STRETCH } from './profile';
import { groupOf } from './selection';
import { SHAPE_TOLERANCE, type Source, significantPart } from './source';

/** A clipped pixel is a source's if the fit gives it this share of its limit. Charge bleeds from a clipped one. */
const EXPLAINED_SHARE = { clipped: 0.05, other: 0.5 };

/** A cutout's rim begins at this share of its radius, and its lowest level is this quantile. */
const RIM = { from: 0.8, lowest: 0.1 };
/** In sigmas, how far below that a pixel may lie by chance. */
const CHANCE_DEPTH = 2.5;
/** A PSF is expected to be right to this share of its peak. */
const MOST_PSF_ERROR = 0.03;

/** The share of each pixel's variance that comes from one source, through its photons and its PSF's error. */
function shareOfVariance(
  { data, profile, psfErrors }: SourceModel,
  { positions, variances }: Cutout,
  source: Source,
  light: Float64Array,
  below: ArrayLike<number>,
): Float64Array {
  const flux = source.parameters[FLUX];
  return light.map((own, i) => {
    const position = positions[i];
    if (variances[i] === 0) return 0;
    const others = psfErrors![position];
    const error = Math.abs(flux) * profile.errorAt(own / flux || 0, source.psfError);
    const without = data.varianceAt(below[i], position) + others ** 2;
    return Math.max(0, 1 - without / (data.varianceAt(below[i] + own, position) + (others + error) ** 2));
  });
}

/** The lowest level of the diffuse light round a cutout; or for a `sign` of −1, the highest. */
function floorOf(diffuse: Float64Array, sign: number, { stamp, variances }: Cutout): number {
  const [dz, dy, dx] = stamp.offsets;
  const rim = diffuse.filter((_, i) => variances[i] > 0 && stamp.distance([dz[i], dy[i], dx[i]]) > RIM.from);
  return sign * quantile(rim.map((level) => sign * level).sort(), RIM.lowest);
}

/** An image without its sources. */
export interface Remainder {
  pixels: Float64Array;
  /** For the clipped pixels that no source accounts for. The others now hold the diffuse light. */
  limits: Map<number, number>;
}

/**
 * The residual, with the noise that the sources brought taken out too. Under a bright one, the pixels say nothing of
 * the diffuse light, so they are replaced by what the surroundings suggest.
 */
export function* remainderOf(model: SourceModel): Generator<void, Remainder> {
  const { data, residual } = model;
  const pixels = residual.slice();
  const limits = new Map(
    [...data.limits].map(([position, limit]) => [
      position,
      limit - data.pixels.data[position] + residual[position],
    ]),
  );
  const faintestFirst = [...model.sources].sort(
    (a, b) => Math.abs(a.parameters[FLUX]) - Math.abs(b.parameters[FLUX]),
  );
  for (const [count, source] of faintestFirst.entries()) {
    const cutout = new Cutout(model, [source]);
    const light = cutout.lightOf(source);
    const diffuse = cutout.diffuseUnder(source, light);
    const below = diffuse.map(
      (level, i) => level + (cutout.variances[i] && data.pixels.data[cutout.positions[i]] - cutout.values[i]),
    );
    const shares = shareOfVariance(model, cutout, source, light, below);
    const sign = Math.sign(source.parameters[FLUX]);
    const floor = floorOf(diffuse, sign, cutout);
    cutout.positions.forEach((position, i) => {
      const isExplained =
        light[i] + diffuse[i] >
          EXPLAINED_SHARE[source.isClipped ? 'clipped' : 'other'] * data.limits.get(position)! &&
        limits.delete(position);
      if (isExplained || shares[i] > 0)
        pixels[position] += (isExplained ? 1 : shares[i]) * (diffuse[i] - pixels[position]);
      if (!isExplained && cutout.variances[i] === 0) return;
      // A pit below all its surroundings, which the source's light can have dug, is the fault of the fit.
      const noise = isExplained ? 0 : (1 - shares[i]) * Math.sqrt(data.varianceAt(floor, position));
      const pit = Math.min(sign * light[i], sign * (floor - pixels[position]) - CHANCE_DEPTH * noise);
      if (pit > 0) pixels[position] += sign * pit;
    });
    model.add(source);
    if (count % 64 === 63) yield;
  }
  return { pixels, limits };
}

/**
 * Fits the sources again, over diffuse light that is known. Each then takes its share of what the fit leaves, which
 * keeps its flux right where the PSF is not. The model's residual is left for the fit, without that share.
 */
export function* refitSources(model: SourceModel, diffuse: ArrayLike<number>): Generator<void, Source[]> {
  const { data } = model;
  const measured: Source[] = [];
  for (const [count, old] of [...model.sources].entries()) {
    const group = groupOf(model, old);
    const cutout = new Cutout(model, group, diffuse);
    const [source] = cutout.fit(group, old.spectrum).sources;
    // The diffuse light under a source is partly that fit's own guess, so only a move beyond its error is news.
    for (const index of model.axes.map((axis) => POSITION + axis))
      source.parameters[index] =
        old.parameters[index] +
        significantPart(source.parameters[index] - old.parameters[index], old.errors[index]);
    // The errors of the first fit count those of the diffuse light and of the shape. Wings alone are less sure.
    source.errors = old.errors.with(
      FLUX,
      Math.hypot(old.errors[FLUX], old.isClipped ? MOST_PSF_ERROR * old.parameters[FLUX] : 0),
    );
    // Its neighbours have their own turns.
    for (const other of group.slice(1)) model.add(other);
    const light = cutout.lightOf(source);
    const below = light.map(
      (_, i) =>
        diffuse[cutout.positions[i]] +
        data.pixels.data[cutout.positions[i]] -
        model.residual[cutout.positions[i]],
    );
    const shares = shareOfVariance(model, cutout, source, light, below);
    model.add(source);
    const parameters = source.parameters.slice();
    parameters[FLUX] = shares.reduce(
      (total, share, i) =>
        total + (share && share * (model.residual[cutout.positions[i]] - diffuse[cutout.positions[i]])),
      model.lightOf(source),
    );
    measured.push({ ...source, parameters });
    if (count % 64 === 63) yield;
  }
  return measured;
}

/**
 * Takes from the model's sources any freedom beyond what a good PSF needs, so that the residual shows a bad one. They
 * may stay wider, since the picture can show that.
 */
export function holdToPsf(model: SourceModel): void {
  for (const source of [...model.sources]) {
    const parameters = source.parameters.map((value, index) =>
      index < STRETCH || index === BLUR
        ? value
        : Math.max(-SHAPE_TOLERANCE, Math.min(index === SHEAR ? SHAPE_TOLERANCE : Infinity, value)),
    );
    if (
      source.psfError <= MOST_PSF_ERROR &&
      parameters.every((value, index) => value === source.parameters[index])
    )
      continue;
    model.remove(source);
    model.add({ ...source, parameters, psfError: Math.min(source.psfError, MOST_PSF_ERROR) });
  }
}
