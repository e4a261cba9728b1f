import { checkCapacity, chooseBackend, fallbackNotices, openWorkspace } from '../../compute/backend';
import { Field } from '../../compute/expression';
import type { Frame, Workspace } from '../../compute/workspace';
import { checkMemory } from '../../image/create';
import type { Notice } from '../../image/notices';
import { formatShape, sizeOf } from '../../image/shape';
import type { Pixels } from '../../image/types';
import { conditionPsf } from '../../psf/condition';
import type { Fit } from '../problem/observation';
import type { ProblemOptions, SolverBoundary } from '../problem/options';
import { type ConvolutionMethod, createBlur, solverFrame } from './blur';
import type { Operator } from './operator';

/** The estimate, the data, the signal and the transfer function; and off a periodic frame, weights and step sizes. */
const ARRAYS_HELD = { periodic: 4, padded: 6 };

/** A PSF and its repaired copy; and for a direct convolution, its mirror image and the lists of their taps. */
export const PSF_BYTES_PER_PIXEL = { fft: 16, direct: 96 };

/** What a method needs its problem set up for. */
export interface Approach extends Fit {
  convolution?: ConvolutionMethod;
  /** Whether it reaches farther than the PSF, so that its result depends a little on the size of the frame. */
  reachesFar?: boolean;
  /** The lengths of a kernel whose margins the frame is to have, if those of the PSF's array are not needed. */
  span?: readonly number[];
}

/** What all restorations of one shape with one PSF share: the engine's memory and the blur operator. */
export class Plan {
  readonly psf: Pixels;
  /** The lengths of the kernel that the margins were made for. */
  readonly span: readonly number[];
  readonly boundary: SolverBoundary;
  readonly workspace: Workspace;
  readonly estimate = new Field();
  readonly blur: Operator;
  readonly notices: Notice[];

  /** The caller must dispose of `workspace`. */
  constructor(
    readonly shape: readonly number[],
    psf: Pixels,
    options: ProblemOptions,
    approach: Approach,
  ) {
    const frame = planFrame(shape, psf.shape, options, approach);
    this.notices = fallbackNotices(options);
    this.psf = conditionPsf(psf, this.notices);
    this.span = approach.span ?? psf.shape;
    this.boundary = options.boundary!;
    this.workspace = openWorkspace(frame, options);
    try {
      this.blur = createBlur(
        this.workspace,
        { ...this, convolution: approach.convolution ?? 'fft' },
        this.estimate,
      );
    } catch (error) {
      this.workspace.dispose();
      throw error;
    }
  }
}

/** The frame for settled options. It refuses what cannot fit, so call it before making a PSF of this shape. */
export function planFrame(
  shape: readonly number[],
  psf: readonly number[],
  options: ProblemOptions,
  { convolution = 'fft', reachesFar, span }: Approach = {},
): Frame {
  const { boundary, precision } = options as Required<ProblemOptions>;
  // A method that reaches far gets twice the margin, and WebAssembly's frame on every back end, so that they agree.
  const reach = span ?? psf.map((length) => (reachesFar ? 2 * length : length));
  const backend = reachesFar ? 'wasm' : chooseBackend(options);
  const frame = {
    shape: solverFrame(shape, reach, boundary, convolution === 'fft' ? backend : undefined),
    precision,
  };
  checkCapacity(frame, boundary === 'periodic' ? ARRAYS_HELD.periodic : ARRAYS_HELD.padded, options);
  checkMemory(sizeOf(psf) * PSF_BYTES_PER_PIXEL[convolution], `A ${formatShape(psf)} PSF`);
  return frame;
}
