import { caller, choice, conflict, invalid, mistyped, option } from '../../image/notices';
import { settleOptions, type OptionTable } from '../../image/option-table';
import { checkNumber, describe } from '../../image/options';
import type { PsfSamplingOptions } from '../model';
import type { Layer, Objective } from './pupil';

/** Options of {@link microscopePsf}. Lengths are in micrometres. */
export interface MicroscopePsfOptions extends PsfSamplingOptions {
  /** The objective's numerical aperture. */
  na: number;
  /** Of the emitted light, such as 0.461. */
  wavelength: number;
  /** The refractive index of the immersion: 1 for air, 1.33 for water, and about 1.515 for oil. */
  immersionIndex: number;
  /** `[z, y, x]`; or `[y, x]` for the plane in focus alone. */
  voxelSize: readonly number[];
  /** By default it holds the cone of light as far as `imageShape` needs, or for a few widths of the focus without that. */
  shape?: readonly number[];
  /** The shape of the stack that is to be restored. */
  imageShape?: readonly number[];
  /** Defaults to `'gibson-lanni'`. `'born-wolf'` is paraxial, and knows no mismatch. */
  model?: 'gibson-lanni' | 'born-wolf';
  /** The refractive index of the sample. Defaults to that of the immersion. */
  sampleIndex?: number;
  /** How far the source lies beyond the coverslip. Defaults to 0. */
  depth?: number;
  /** Defaults to 170, for which the objective is taken to be designed. The glass has an index of 1.515. */
  coverslipThickness?: number;
  /** The index of the immersion for which the objective was designed. Defaults to `immersionIndex`. */
  designIndex?: number;
  /** The thickness of the immersion by design, which matters only with `designIndex`. Defaults to 150. */
  workingDistance?: number;
  /** Makes the microscope a confocal one, which excites at this wavelength. */
  excitationWavelength?: number;
  /** The diameter of a confocal microscope's pinhole, in Airy units of the emitted light. Defaults to 1. */
  pinhole?: number;
}

const COVERSLIP = { thickness: 170, index: 1.515 };
const [WORKING_DISTANCE, PINHOLE] = [150, 1];
const POSITIVE = { above: 0 };
const INDEX = { min: 1, max: 4 };
/** Beyond these many micrometres, a number was meant in another unit. */
const LIMITS = { wavelength: [0.01, 20], voxelSize: [1e-4, 60] };

/** The options that describe the optics. */
export const OPTICS_OPTIONS = {
  na: { rule: POSITIVE, value: 'aperture', help: "the objective's numerical aperture" },
  wavelength: { rule: POSITIVE, value: 'µm', help: 'of the emitted light, such as 0.461' },
  immersionIndex: { rule: INDEX, value: 'index', help: '1 for air, 1.33 for water, about 1.515 for oil' },
  model: {
    rule: ['gibson-lanni', 'born-wolf'],
    value: 'name',
    help: 'the model of the optics (default: gibson-lanni)',
  },
  sampleIndex: { rule: INDEX, value: 'index', help: "the sample's (default: the immersion's)" },
  depth: { rule: { min: 0 }, value: 'µm', help: 'of the source, beyond the coverslip (default: 0)' },
  coverslipThickness: {
    rule: { min: 0 },
    value: 'µm',
    help: `if it is not the ${COVERSLIP.thickness} of the design`,
  },
  designIndex: { rule: INDEX, value: 'index', help: 'of the immersion that the objective was made for' },
  workingDistance: {
    rule: POSITIVE,
    value: 'µm',
    help: `that immersion's thickness (default: ${WORKING_DISTANCE})`,
  },
  excitationWavelength: { rule: POSITIVE, value: 'µm', help: 'makes it a confocal microscope' },
  pinhole: {
    rule: { min: 0, max: 20 },
    value: 'Airy units',
    help: `a confocal pinhole's diameter (default: ${PINHOLE})`,
  },
} as const satisfies OptionTable;

const TABLE = { ...OPTICS_OPTIONS, voxelSize: {}, shape: {}, imageShape: {}, integrate: {}, precision: {} };

export interface Optics extends Objective {
  wavelength: number;
  confocal?: { wavelength: number; pinhole: number };
  voxelSize: number[];
}

function checkMicrometres(value: number, name: string, [least, most]: number[]): number {
  if (value >= least && value <= most) return value;
  const [unit, meant] = value > most ? ['nanometres', value / 1e3] : ['metres', value * 1e6];
  throw invalid`${option(name)} must be in micrometres; received ${value}. If that is in ${unit}, give ${Number(meant.toPrecision(6))}.`;
}

export function readVoxelSize(given: unknown): number[] {
  if (!Array.isArray(given) || given.length < 2 || given.length > 3)
    throw mistyped`{voxelSize} must be [z, y, x] in micrometres, such as [0.3, 0.1, 0.1]; received ${describe(given)}.`;
  return given.map((size, axis) =>
    checkMicrometres(checkNumber(size, `voxelSize[${axis}]`, POSITIVE), 'voxelSize', LIMITS.voxelSize),
  );
}

export function readOptics(options: MicroscopePsfOptions): Optics {
  settleOptions(options, TABLE, 'microscopePsf');
  const missing = (['na', 'wavelength', 'immersionIndex', 'voxelSize'] as const).find(
    (name) => options[name] === undefined,
  );
  if (missing) throw mistyped`${caller('microscopePsf')} needs ${option(missing)}.`;
  const {
    na,
    immersionIndex,
    excitationWavelength: excitation,
    pinhole = PINHOLE,
    sampleIndex = immersionIndex,
    depth = 0,
  } = options;
  const {
    designIndex = immersionIndex,
    workingDistance = WORKING_DISTANCE,
    coverslipThickness = COVERSLIP.thickness,
  } = options;
  for (const [name, index] of Object.entries({ immersionIndex, designIndex }))
    if (na > index)
      throw invalid`{na} cannot exceed ${option(name)}; received ${na} and ${index}. An aperture above 1 needs water or oil.`;
  const isParaxial = options.model === 'born-wolf';
  if (excitation === undefined && options.pinhole !== undefined)
    throw conflict`{pinhole} needs {excitationWavelength}.`;
  const all: Layer[] = [
    [depth, sampleIndex],
    [coverslipThickness - COVERSLIP.thickness, COVERSLIP.index],
    [-workingDistance, designIndex],
  ];
  // More or less of the immersion's own index only moves the focus.
  const layers = all.filter(([thickness, index]) => thickness !== 0 && index !== immersionIndex);
  if (isParaxial && layers.length > 0)
    throw conflict`${choice('model', 'born-wolf')} knows no mismatch of indices; use ${choice('model', 'gibson-lanni')}.`;
  return {
    ...{ na, immersionIndex, isParaxial, layers },
    wavelength: checkMicrometres(options.wavelength, 'wavelength', LIMITS.wavelength),
    confocal:
      excitation === undefined
        ? undefined
        : { wavelength: checkMicrometres(excitation, 'excitationWavelength', LIMITS.wavelength), pinhole },
    voxelSize: readVoxelSize(options.voxelSize),
  };
}
