// The flags that make a microscope's PSF from the objective's numbers.
import type { Command } from 'commander';
import { counted, invalid, type Notice } from '../../image/notices';
import { formatShape } from '../../image/shape';
import type { FloatImage } from '../../image/types';
import { lengthsOfVoxel } from '../../io/calibration';
import { Header } from '../../io/header';
import { modelMicroscope } from '../../psf/microscope';
import { OPTICS_OPTIONS, type MicroscopePsfOptions } from '../../psf/microscope/options';
import { flagOf, listArgument } from '../flags/arguments';
import { addTableFlags } from '../flags/files';
import { warn } from '../report/messages';
import { UsageError } from '../report/outcome';
import { settingLines } from '../report/record';
import type { ChosenPsf } from './preparation';

export interface OpticsFlags extends Partial<
  Omit<MicroscopePsfOptions, 'wavelength' | 'excitationWavelength' | 'shape' | 'precision'>
> {
  /** One, or one for each channel. */
  wavelength?: number[];
  excitationWavelength?: number[];
}

const WAVELENGTHS = ['wavelength', 'excitationWavelength'] as const;
const lengths = listArgument({ above: 0 });

export const addVoxelFlag = (command: Command): Command =>
  command.option('--voxel-size <z,y,x>', 'in micrometres, as in 0.3,0.1,0.1', lengths);

/** Adds {@link OpticsFlags}, as a third way to give a PSF. */
export function addOpticsFlags(command: Command): Command {
  const { wavelength, excitationWavelength, ...others } = OPTICS_OPTIONS;
  addTableFlags(command.optionsGroup("A microscope's PSF:"), others);
  for (const [name, { value, help }] of Object.entries({ wavelength, excitationWavelength }))
    command.option(`${flagOf(name)} <${value}>`, `${help}; or one for each channel`, lengths);
  return addVoxelFlag(command).hook('preAction', () => {
    const flags = command.opts();
    const stray = [...Object.keys(OPTICS_OPTIONS), 'voxelSize'].find((name) => name in flags);
    if (flags.na === undefined && stray) throw new UsageError(`${flagOf(stray)} needs --na`);
    if (flags.na !== undefined && (flags.psf ?? flags.fwhm ?? flags.channelFwhm) !== undefined)
      throw new UsageError('--na makes the PSF, so it takes no --psf or --fwhm');
    if (flags.na !== undefined && flags.immersionIndex === undefined)
      throw new UsageError(`--na needs --immersion-index: ${OPTICS_OPTIONS.immersionIndex.help}`);
  });
}

/** The model, with its doubts as warnings. */
export function warnedMicroscope(options: MicroscopePsfOptions): FloatImage {
  const notices: Notice[] = [];
  const psf = modelMicroscope(options, notices);
  notices.forEach(warn);
  return psf;
}

/** A voxel's size along the last axes of an image, from the flag or else from its header. */
export function voxelSizeFor(axes: number, header: Header, given?: readonly number[]): number[] {
  const sizes = (given?.length === 1 ? [given[0], given[0]] : (given ?? lengthsOfVoxel(header))).slice(-axes);
  if (sizes.length === axes && !sizes.includes(undefined)) return sizes as number[];
  const need =
    axes === 3 ? '--voxel-size Z,Y,X in micrometres, as in 0.3,0.1,0.1' : '--voxel-size in micrometres';
  throw invalid`${given ? 'This is a volume' : 'The file does not state the size of a voxel'}, so give ${need}.`;
}

/** The cards that state a voxel's size. */
export function voxelCards(sizes: readonly number[] = []): Header {
  return new Header(
    Object.fromEntries(sizes.map((size, axis) => [`PhysicalSize${'ZYX'.at(axis - sizes.length)}`, size])),
  );
}

/**
 * The PSF of one of the `count` channels that an image has in all.
 *
 * @param stated - The emitted light's wavelength in nanometres, if the file gives it.
 */
export function opticalPsf(
  flags: OpticsFlags,
  shape: readonly number[],
  header: Header,
  { index, count }: { index: number; count: number },
  stated: unknown,
): ChosenPsf {
  const [given, excitationWavelength] = WAVELENGTHS.map((name) => {
    const list = flags[name] ?? [];
    if (list.length <= 1 || list.length === count) return list[list.length > 1 ? index : 0];
    throw invalid`${flagOf(name)} takes one value, or one for each of the image's ${counted(count, 'channel')}; received ${list.length}.`;
  });
  const wavelength = given ?? (typeof stated === 'number' ? stated / 1000 : undefined);
  if (wavelength === undefined)
    throw invalid`The file does not state the emitted light's wavelength, so give --wavelength in micrometres.`;
  const own: OpticsFlags = Object.fromEntries(
    Object.entries(flags).filter(([name]) => name in OPTICS_OPTIONS),
  );
  const optics = {
    ...own,
    wavelength,
    excitationWavelength,
    voxelSize: voxelSizeFor(shape.length, header, flags.voxelSize),
  };
  const psf = warnedMicroscope({ ...(optics as MicroscopePsfOptions), imageShape: shape, integrate: true });
  return {
    psf,
    description: `microscope, ${formatShape(psf.shape)}, ${settingLines(optics).join(', ').replaceAll(':', '')}`,
  };
}
