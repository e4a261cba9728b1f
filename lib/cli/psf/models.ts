import { type Command, InvalidArgumentError, Option } from 'commander';
import type { FloatImage } from '../../image/types';
import { airyPsf, discPsf, gaussianPsf, moffatPsf, motionPsf, pupilPsf, turbulentPsf } from '../../psf';
import { OPTICS_OPTIONS } from '../../psf/microscope/options';
import {
  listArgument,
  numberArgument,
  perAxisArgument,
  shapeArgument,
  wholeArgument,
} from '../flags/arguments';
import { addTableFlags, choiceOption } from '../flags/files';
import { addVoxelFlag, warnedMicroscope } from './optics';

/** A model of the library, whose flags are its options. */
export interface PsfModel {
  description: string;
  example: string;
  addFlags(command: Command): Command;
  make(options: never): FloatImage;
}

const positive = numberArgument({ above: 0 });
const nonNegative = numberArgument({ min: 0 });
const INTEGRATE = ['--integrate', "add up the light over each pixel's area, as a detector does"] as const;

function zernikeArgument(text: string): Record<number, number> {
  const terms = text.split(',').map((term) => term.split('='));
  if (terms.some((term) => term.length !== 2))
    throw new InvalidArgumentError('It must be Noll indices with radians rms, as in 4=0.5,7=-0.2.');
  const coefficients = Object.fromEntries(
    terms.map(([index, value]) => [wholeArgument(index), numberArgument()(value)]),
  );
  if (Object.keys(coefficients).length < terms.length)
    throw new InvalidArgumentError('It must give each index once.');
  return coefficients;
}

function spidersArgument(text: string): object {
  const [count, width, angle, ...rest] = listArgument({})(text);
  if (width === undefined || rest.length > 0)
    throw new InvalidArgumentError('It must be a count, a width and perhaps an angle, as in 4,0.02,45.');
  return { count, width, angle };
}

function withShape(command: Command): Command {
  return command.option(
    '--shape <lengths>',
    'such as 33,33 (default: large enough for the model)',
    shapeArgument,
  );
}

function withDiffraction(command: Command): Command {
  return command
    .requiredOption('--shape <rows,columns>', 'the frame, on which the PSF is periodic', shapeArgument)
    .requiredOption(
      '--cutoff <cycles>',
      "the highest frequency passed, in cycles per pixel: the pixel's angle over λ/D",
      positive,
    )
    .option(
      '--zernike <index=radians,...>',
      'aberrations by Noll index, such as 4=0.5,7=-0.2',
      zernikeArgument,
    )
    .option(...INTEGRATE);
}

function withAperture(command: Command): Command {
  return withDiffraction(command)
    .option('--obstruction <fraction>', "the central obstruction's part of the diameter", nonNegative)
    .option('--spiders <count,width[,angle]>', 'vanes; the width is a part of the diameter', spidersArgument);
}

export const PSF_MODEL_COMMANDS: Record<string, PsfModel> = {
  gaussian: {
    description: 'a Gaussian of one to three dimensions',
    example: '--fwhm 6,2.5,2.5',
    make: gaussianPsf,
    addFlags: (command) =>
      withShape(command)
        .option('--fwhm <pixels>', 'one width, or one for each axis', perAxisArgument)
        .addOption(
          new Option('--sigma <pixels>', 'the standard deviation instead')
            .argParser(perAxisArgument)
            .conflicts('fwhm'),
        )
        .option(...INTEGRATE),
  },
  moffat: {
    description: 'a Moffat profile, for seeing',
    example: '--fwhm 3 --beta 3.5',
    make: moffatPsf,
    addFlags: (command) =>
      withShape(command)
        .requiredOption('--fwhm <pixels>', 'one width, or one for each axis', perAxisArgument)
        .option('--beta <power>', 'the power of the wings', numberArgument({ above: 1 }))
        .option(...INTEGRATE),
  },
  disc: {
    description: 'a uniform disc, for defocus',
    example: '--diameter 7',
    make: discPsf,
    addFlags: (command) =>
      withShape(command).requiredOption('--diameter <pixels>', "the disc's width", positive),
  },
  motion: {
    description: 'a straight smear',
    example: '--length 9 --angle 30',
    make: motionPsf,
    addFlags: (command) =>
      withShape(command)
        .requiredOption('--length <pixels>', 'the distance moved', nonNegative)
        .option('--angle <degrees>', 'from increasing columns towards increasing rows', numberArgument()),
  },
  airy: {
    description: 'the diffraction pattern of a round aperture',
    example: '--shape 65,65 --cutoff 0.25 --obstruction 0.3 --spiders 4,0.02',
    make: airyPsf,
    addFlags: withAperture,
  },
  turbulent: {
    description: 'a round aperture under a Kolmogorov atmosphere',
    example: '--shape 64,64 --cutoff 0.4 --diameter-over-r0 5 --seed 1',
    make: turbulentPsf,
    addFlags: (command) =>
      withAperture(command)
        .option('--diameter-over-r0 <ratio>', "the strength: the diameter over Fried's length", nonNegative)
        .option('--aberration <radians>', 'the largest phase instead', nonNegative)
        .addOption(choiceOption('--exposure <kind>', 'one atmosphere, or the mean of all', ['short', 'long']))
        .option('--seed <number>', 'chooses the atmosphere of a short exposure', wholeArgument)
        .option('--keep-tilt', 'let the atmosphere move a short exposure'),
  },
  microscope: {
    description: 'a widefield or confocal microscope, from the numbers of its objective',
    example: '--na 1.4 --wavelength 0.52 --immersion-index 1.515 --voxel-size 0.2,0.08,0.08',
    make: warnedMicroscope,
    addFlags: (command) =>
      addVoxelFlag(addTableFlags(withShape(command), OPTICS_OPTIONS))
        .option('--image-shape <lengths>', 'the stack that the shape is to suit', shapeArgument)
        .option(...INTEGRATE),
  },
  pupil: {
    description: 'the diffraction pattern of any pupil',
    example: '--pupil pupil.fits --shape 65,65 --cutoff 0.25',
    make: pupilPsf,
    addFlags: (command) =>
      withDiffraction(command)
        .requiredOption('--pupil <file>', 'a square image of the amplitude transmitted')
        .option('--phase <file>', 'an image of the phase, in radians'),
  },
};
