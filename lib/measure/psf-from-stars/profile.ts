/**
 * An elliptical Moffat profile of height 1, in any number of dimensions and at any angle, as free parameters of
 * order 1: the wings, then the rows of a triangular matrix that maps the half-maximum ellipse to the unit circle.
 */
export class Profile {
  /** Moffat's power, between 1 and 1001. */
  readonly beta: number;
  private readonly steepness: number;
  private readonly matrix: number[][];

  /** @param units - A rough FWHM along each axis. */
  constructor(
    readonly units: readonly number[],
    readonly parameters: number[] = new Array<number>(1 + (units.length * (units.length + 1)) / 2).fill(0),
  ) {
    this.beta = 1 + 1 / (0.001 + (0.6 + parameters[0]) ** 2);
    this.steepness = Math.expm1(Math.LN2 / this.beta);
    let next = 1;
    this.matrix = units.map((_, row) =>
      units
        .slice(0, row + 1)
        .map((unit, axis) => (2 / unit) * (axis === row ? Math.exp(parameters[next++]) : parameters[next++])),
    );
  }

  /** The distance of a point from the centre, in FWHM. */
  radius(point: readonly number[], centre: readonly number[]): number {
    let square = 0;
    for (const row of this.matrix) {
      let along = 0;
      for (let axis = 0; axis < row.length; axis++) along += row[axis] * (point[axis] - centre[axis]);
      square += along * along;
    }
    return Math.sqrt(square) / 2;
  }

  at(point: readonly number[], centre: readonly number[]): number {
    return Math.exp(-this.beta * Math.log1p(4 * this.steepness * this.radius(point, centre) ** 2));
  }

  /** The FWHM of a cut through the centre along each axis. */
  get fwhm(): number[] {
    return this.units.map((_, axis) => 2 / Math.hypot(...this.matrix.map((row) => row[axis] ?? 0)));
  }
}
