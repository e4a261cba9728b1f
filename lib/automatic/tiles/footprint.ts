import { sizeOf } from '../../image/shape';
import type { Pixels, Precision } from '../../image/types';
import { coreWidths } from '../../measure/psf-width';
import { solverFrame } from '../../solvers/operator/blur';
import type { SolverBoundary } from '../../solvers/problem/options';

/**
 * What `deconvolve` holds at its peak: for each pixel of the padded frame, the engine's arrays; and for each pixel of the
 * image, copies that await collection.
 */
const BYTES: Record<Precision, { frame: number; image: number }> = {
  float32: { frame: 72, image: 56 },
  float64: { frame: 128, image: 56 },
};
/** Denoising holds up to this many times as much. It makes tiles smaller, but no call is refused for it. */
export const DENOISING_MEMORY = 1.35;
/** The influence of a tile's edge dies away within the PSF's reach and this many widths of its core. */
const OVERLAP_IN_WIDTHS = 12;
const LEAST_WIDTH = 3;
/** Light that a volume's PSF spreads sideways by more than this many pixels is a smooth haze, which any margin can supply. */
const HAZE_REACH = 48;
/** A frame of up to this many pixels is cheap, and has its full margins. */
const SMALL_FRAME = 2 ** 22;
/** A deep PSF is itself held in about three copies. */
const PSF_BYTES = 24;

/** The margins, the overlaps and the memory that restoring an image with a PSF takes. */
export class Footprint {
  /** Whether the margins are shorter than the PSF's array. */
  private readonly isShort: boolean = false;

  constructor(
    shape: readonly number[],
    private readonly psf: readonly number[],
    private readonly precision: Precision,
    boundary: SolverBoundary = 'extend',
    maxMemory = Infinity,
  ) {
    const isDeep = psf.length === 3 && Math.max(psf[1], psf[2]) > HAZE_REACH + 1 && boundary === 'extend';
    this.isShort = isDeep && (this.frameSize(shape) > SMALL_FRAME || this.bytes(shape) > maxMemory);
  }

  /** The lengths of the kernel whose margins the frame of an image or a tile needs. The frame still holds the whole PSF. */
  span(shape: readonly number[]): readonly number[] {
    if (!this.isShort) return this.psf;
    return this.psf.map(
      (length, axis) =>
        1 + Math.max(length - shape[axis], Math.min(length >> 1, axis === 0 ? Infinity : HAZE_REACH)),
    );
  }

  /** How far a tile reaches beyond its core along each axis. */
  overlaps(psf: Pixels): number[] {
    return coreWidths(psf).map((width, axis) => {
      const [reach, core] = [psf.shape[axis] >> 1, OVERLAP_IN_WIDTHS * Math.max(width, LEAST_WIDTH)];
      return this.isShort ? Math.max(core, axis === 0 ? reach : Math.min(reach, HAZE_REACH)) : reach + core;
    });
  }

  /** The memory for an image or a tile, besides that image and its result. */
  bytes(shape: readonly number[]): number {
    const { frame, image } = BYTES[this.precision];
    return (
      frame * this.frameSize(shape) +
      image * sizeOf(shape) +
      (this.isShort ? PSF_BYTES * sizeOf(this.psf) : 0)
    );
  }

  private frameSize(shape: readonly number[]): number {
    return sizeOf(solverFrame(shape, this.span(shape), 'extend', 'wasm'));
  }
}
