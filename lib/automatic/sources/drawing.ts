// Putting a list of sources on the pixel grid.
import { asVolume } from '../../image/shape';
import { sumOf } from '../../image/statistics';
import type { SourceModel } from '../../measure/sources/model';
import { FLUX, POSITION, STRETCH } from '../../measure/sources/profile';
import { type Source, significantPart } from '../../measure/sources/source';
import { FWHM_PER_SIGMA } from '../../psf/width';

/** From this variance, the samples of a Gaussian have its mean and its width. */
const WELL_SAMPLED = 0.36;

/** Where no stars vouch for a source, it is drawn with the stretch that its noise could hide. */
const HIDDEN = { perError: 2, negligible: 0.05 };

/** Shares of the light along one axis, from pixel `first`, with this mean and this variance or the least that it allows. */
function spread(mean: number, variance: number): { first: number; shares: number[] } {
  const [below, t] = [Math.floor(mean), mean - Math.floor(mean)];
  if (variance < WELL_SAMPLED) {
    const side = Math.max(0, variance - t * (1 - t)) / 2;
    return {
      first: below - 1,
      shares: [side * (1 - t), 1 - t - side * (2 - 3 * t), t + side * (1 - 3 * t), side * t],
    };
  }
  const reach = Math.ceil(5 * Math.sqrt(variance));
  const shares = Array.from({ length: 2 * reach + 2 }, (_, i) =>
    Math.exp(-((i - reach - t) ** 2) / (2 * variance)),
  );
  const total = sumOf(shares);
  return { first: below - reach, shares: shares.map((share) => share / total) };
}

/** Draws sources as points, or as wide as they surely are beyond the PSF, or round with the FWHM of a `resolution`. */
export class Drawing {
  constructor(
    private readonly model: SourceModel,
    private readonly isSigned: boolean,
    private readonly resolution?: readonly number[],
  ) {}

  addTo(picture: { [position: number]: number }, sources: Iterable<Source>): void {
    for (const source of sources)
      for (const [position, light] of this.lightOf(source)) picture[position] += light;
  }

  /** Adds in quadrature what the errors of the fluxes and the positions do to each pixel. */
  addErrorsTo(deviations: { [position: number]: number }, sources: Iterable<Source>): void {
    for (const source of sources) {
      for (const index of [FLUX, ...this.model.axes.map((axis) => POSITION + axis)]) {
        const [more, less] = [1, -1].map((way) =>
          this.lightOf({
            ...source,
            parameters: source.parameters.with(index, source.parameters[index] + way * source.errors[index]),
          }),
        );
        for (const position of new Set([...more.keys(), ...less.keys()]))
          deviations[position] = Math.hypot(
            deviations[position],
            ((more.get(position) ?? 0) - (less.get(position) ?? 0)) / 2,
          );
      }
    }
  }

  private lightOf({ parameters, errors, isKnown }: Source): Map<number, number> {
    const { model, resolution } = this;
    const light = new Map<number, number>();
    const place = [0, 1, 2].map((axis) => parameters[POSITION + axis]);
    const isVouched = isKnown || model.calibration.count > 0;
    const hidden = isVouched
      ? 0
      : Math.max(0, HIDDEN.perError * Math.abs(errors[FLUX] / parameters[FLUX]) - HIDDEN.negligible);
    const [deep, high, wide] = place.map((mean, axis) => {
      const stretch =
        hidden + Math.max(0, significantPart(parameters[STRETCH + axis], 2 * errors[STRETCH + axis]));
      const variance = resolution
        ? (asVolume(resolution, 0)[axis] / FWHM_PER_SIGMA) ** 2
        : Math.expm1(2 * stretch) * model.profile.sigmas[axis] ** 2;
      return spread(mean, model.axes.includes(axis) ? variance : 0);
    });
    // A known source may be measured below zero, but only a difference image can show that.
    const flux = this.isSigned ? parameters[FLUX] : Math.max(0, parameters[FLUX]);
    deep.shares.forEach((front, k) =>
      high.shares.forEach((top, j) =>
        wide.shares.forEach((left, i) => {
          const position = model.positionAt(deep.first + k, high.first + j, wide.first + i);
          if (position >= 0 && front * top * left > 0)
            light.set(position, (light.get(position) ?? 0) + flux * front * top * left);
        }),
      ),
    );
    return light;
  }
}
