import { BLUR, PARAMETERS, POSITION, STRETCH } from './profile';
import type { Spectrum } from './regression';

/** A point source. One that is in a model is never changed: a fit makes another. */
export interface Source {
  parameters: Float64Array;
  /** Their standard errors. */
  errors: Float64Array;
  /** The part of the flux's error that is not noise, but structure in the diffuse light or misfit. */
  confusion?: number;
  /** How far the PSF is off for this source, as a share of its peak. */
  psfError: number;
  /** Whether its shape is free to differ from that of the image's other sources. */
  isLoose?: boolean;
  /** Whether the caller vouches for it, and the position to which it is then held, unless the data have overruled that. */
  isKnown?: boolean;
  anchor?: number[];
  isClipped?: boolean;
  /** That of the diffuse light round it. */
  spectrum: Spectrum;
}

/** How an image's sources differ from the PSF: the mean and the spread of their shapes, and the error that is left. */
export interface Calibration {
  /** Indexed as a source's parameters. */
  means: Float64Array;
  spreads: Float64Array;
  psfError: number;
  /** How many sources this rests on. */
  count: number;
}

/** What is assumed of a PSF that no stars have tested. A blur takes less from the wings than a change of scale, so digs no moat. */
export const UNCALIBRATED: Calibration = {
  means: new Float64Array(PARAMETERS).with(BLUR, 1),
  spreads: new Float64Array(PARAMETERS).fill(0.03).with(BLUR, 0),
  psfError: 0.01,
  count: 0,
};

/** What is assumed while they test it. */
export const PROBING: Calibration = { ...UNCALIBRATED, spreads: UNCALIBRATED.spreads.with(BLUR, 1) };

/** A PSF still describes a source whose width differs by this much, in the logarithm. */
export const SHAPE_TOLERANCE = 0.1;

/** Nothing of a value that is within its margin, and nearly all of one that is far beyond: Breiman's garrote. */
export const significantPart = (value: number, margin: number): number =>
  Math.abs(value) > margin ? value - margin ** 2 / value : 0;

export const placeOf = ({ parameters }: Source): number[] => [
  parameters[POSITION],
  parameters[POSITION + 1],
  parameters[POSITION + 2],
];

/** The logarithm of a shape's width over the PSF's, in the mean of some axes. */
export const stretchOf = (parameters: Float64Array, axes: readonly number[]): number =>
  axes.reduce((total, axis) => total + parameters[STRETCH + axis], 0) / axes.length;
