import { type Command, InvalidArgumentError } from 'commander';
import { originOf } from '../../image/boundary';
import { readPixels } from '../../image/input';
import type { Image } from '../../image/types';
import { Header } from '../../io/header';
import { PSF_CENTRES, type PsfCentre, findCentre } from '../../psf/centre';
import { MOST_TRIM, preparePsf } from '../../psf/prepare';
import { numberArgument, numberOrNameArgument } from '../flags/arguments';
import { choiceOption } from '../flags/files';
import { warn } from '../report/messages';
import { type Facts, UsageError } from '../report/outcome';

/** A PSF, and what the output's history says of it. */
export interface ChosenPsf {
  psf: Image;
  description: string;
  /** What `--json` says besides. */
  facts?: Facts;
  /** That of the file that it came from. */
  header?: Header;
}

/** What to do to a PSF from a file. */
export interface Preparation {
  oversampling?: number[];
  includesPixel?: boolean;
  background?: number | 'edge';
  recentre?: PsfCentre;
  trim?: number;
  shape?: number[];
}

/** How the flags begin: `psf prepare` has them bare. */
type Prefix = '--' | '--psf-';

/** Ratios separated by commas, each a number or a quotient such as 1.2/0.3. */
function ratiosArgument(text: string): number[] {
  return text.split(',').map((ratio) => {
    const [over, under = 1, ...rest] = ratio.split('/').map(numberArgument({ above: 0 }));
    if (rest.length > 0)
      throw new InvalidArgumentError('It must be a number, or a quotient such as 1.2/0.3.');
    return over / under;
  });
}

function backgroundArgument(text: string): number | string {
  const level = numberOrNameArgument()(text);
  if (typeof level === 'number' || level === 'edge') return level;
  throw new InvalidArgumentError("It must be a number or 'edge'.");
}

export function addPreparationFlags(command: Command, prefix: Prefix): Command {
  return command
    .option(
      `${prefix}oversampling <ratio>`,
      "the image's pixel size over the PSF's (4, 1.2/0.3), or one for each axis (1,4,4)",
      ratiosArgument,
    )
    .option(
      `${prefix}includes-pixel`,
      "the oversampled PSF has the pixel's blur already (a PRF, a drizzled PSF)",
    )
    .option(
      `${prefix}background <level|edge>`,
      "subtract a level, or the median of the PSF's edge",
      backgroundArgument,
    )
    .addOption(
      choiceOption(`${prefix}recentre <point>`, 'move this point of the PSF to its origin', PSF_CENTRES),
    )
    .option(
      `${prefix}trim <fraction>`,
      'cut the PSF down, losing at most this part of its light',
      numberArgument({ min: 0, max: MOST_TRIM }),
    )
    .hook('preAction', () => {
      const given = (name: string): unknown =>
        command.getOptionValue(command.options.find(({ long }) => long === prefix + name)!.attributeName());
      if (given('includes-pixel') && !given('oversampling'))
        throw new UsageError(`${prefix}includes-pixel needs ${prefix}oversampling`);
    });
}

/** Optical models of even size are often centred between pixels, half a pixel from our origin. */
function warnIfBetweenPixels(psf: Image, prefix: Prefix): void {
  const core = findCentre(readPixels(psf, 'psf'), 'core');
  if (
    psf.shape.some((length, axis) => length % 2 === 0 && Math.abs(core[axis] + 0.5 - originOf(length)) < 0.1)
  )
    warn(
      `The PSF is centred between its middle pixels, so the result is shifted; ${prefix}recentre middle mends that.`,
    );
}

export function preparedPsf(image: Image, name: string, preparation: Preparation, prefix: Prefix): ChosenPsf {
  const { oversampling: ratios, includesPixel, background, recentre, trim, shape } = preparation;
  const steps = [
    background !== undefined && `background ${background}`,
    recentre && `recentred on its ${recentre}`,
    ratios && `oversampling ${ratios.map((ratio) => Number(ratio.toPrecision(7))).join(',')}`,
    includesPixel && 'pixel included',
    trim !== undefined && `trim ${trim}`,
  ].filter(Boolean);
  const oversampling = ratios?.length === 1 ? ratios[0] : ratios;
  const psf = preparePsf(image, {
    oversampling,
    integrate: !includesPixel,
    background,
    recentre,
    trim,
    shape,
  });
  if (ratios && !recentre) warnIfBetweenPixels(image, prefix);
  return { psf, description: [name, ...steps].join(', ') };
}
