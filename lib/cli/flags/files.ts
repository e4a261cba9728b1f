import { type Command, InvalidArgumentError, Option } from 'commander';
import type { OptionTable } from '../../image/option-table';
import type { NumberRule } from '../../image/options';
import type { ByteOrder, Dtype, FormatName } from '../../io';
import { DTYPES } from '../../io/dtypes';
import { DEFAULT_MAX_BYTES } from '../../io/limit';
import {
  flagOf,
  listArgument,
  numberArgument,
  numberOrNameArgument,
  shapeArgument,
  wholeArgument,
} from './arguments';
import { addJsonFlag } from './help';

/** How to read the inputs. */
export interface ReadFlags {
  format?: FormatName;
  hdu?: number | string;
  channel?: number;
  frame?: number;
  series?: number;
  decimal?: '.' | ',';
  rawShape?: number[];
  rawDtype?: Dtype;
  rawByteOrder?: ByteOrder;
  rawOffset?: number;
  maxBytes: number;
}

/** How to store a result. */
export interface StoreFlags {
  dtype?: Dtype;
  scale?: true | [number, number];
  overwrite?: boolean;
  quiet?: boolean;
}

export interface WriteFlags extends StoreFlags {
  output: string;
}

/** The flags of a subcommand that writes an image for each that it reads. */
export interface FileFlags extends ReadFlags, WriteFlags {
  extension?: string;
  allHdus?: boolean;
  keepLayout?: boolean;
}

const FORMAT_NAMES: readonly FormatName[] = ['fits', 'tiff', 'png', 'jpeg', 'netpbm', 'npy', 'raw', 'text'];

export const hduArgument = numberOrNameArgument({ integer: true, min: 0 });

function scaleArgument(text: string): true | number[] {
  if (text === 'full') return true;
  const range = text.includes(',') ? listArgument({})(text) : [];
  if (range.length === 2 && range[0] < range[1]) return range;
  throw new InvalidArgumentError("It must be 'full', or a least and a greater value, as in 0,1000.");
}

export function choiceOption(
  flags: string,
  description: string,
  choices: readonly string[],
  fallback?: string,
): Option {
  return new Option(flags, description).choices(choices).default(fallback);
}

/** Adds a flag for each option of a table that has a line of help. */
export function addTableFlags(command: Command, table: OptionTable): Command {
  for (const [
    name,
    { flag = flagOf(name), rule, help, value, default: fallback, required },
  ] of Object.entries(table)) {
    if (!help) continue;
    const option = new Option(value ? `${flag} <${value}>` : flag, help)
      .default(fallback)
      .makeOptionMandatory(!!required);
    if (Array.isArray(rule)) option.choices(rule);
    else if (typeof rule === 'object') option.argParser(numberArgument(rule as NumberRule));
    command.addOption(option);
  }
  return command;
}

export function addLimitFlag(command: Command): Command {
  return command.option(
    '--max-bytes <count>',
    'the largest image to read',
    numberArgument({ above: 0 }),
    DEFAULT_MAX_BYTES,
  );
}

/** Adds {@link ReadFlags}. */
export function addReadFlags(command: Command): Command {
  return addLimitFlag(command.optionsGroup('Input:'))
    .addOption(choiceOption('--format <name>', "the input's format; recognised unless given", FORMAT_NAMES))
    .option('--hdu <number|name>', 'the FITS unit of the input (default: the first image)', hduArgument)
    .option('--channel <index>', 'the one channel to read, from 0 (default: all)', wholeArgument)
    .option('--frame <index>', 'the time point of a TIFF hyperstack, from 0', wholeArgument)
    .option('--series <index>', 'the image of a TIFF file that has several, from 0', wholeArgument)
    .addOption(choiceOption('--decimal <mark>', 'the decimal mark of a text matrix', ['.', ',']))
    .option('--raw-shape <lengths>', 'the shape of a raw input, slowest axis first (480,640)', shapeArgument)
    .addOption(choiceOption('--raw-dtype <type>', 'the type of its values', DTYPES))
    .addOption(choiceOption('--raw-byte-order <order>', 'little unless given', ['little', 'big']))
    .option('--raw-offset <bytes>', 'the bytes to skip before it', wholeArgument);
}

export function addReportingFlags(command: Command): Command {
  return addJsonFlag(
    command
      .option('--overwrite', 'replace outputs that exist')
      .option('-q, --quiet', 'print only warnings and errors'),
  );
}

function addStoreFlags(command: Command): Command {
  command
    .addOption(
      choiceOption('--dtype <type>', 'the type to store; floating point where the format has it', DTYPES),
    )
    .option(
      '--scale <full|min,max>',
      "map the result's range, or this one, onto an integer type",
      scaleArgument,
    );
  return addReportingFlags(command);
}

/** Adds {@link WriteFlags}. */
export function addWriteFlags(command: Command): Command {
  command
    .optionsGroup('Output:')
    .requiredOption('-o, --output <file>', 'where to write; the extension chooses the format');
  return addStoreFlags(command);
}

/** Adds {@link FileFlags}. */
export function addFileFlags(command: Command): Command {
  addReadFlags(command)
    .optionsGroup('Output:')
    .requiredOption('-o, --output <file|folder>', 'a file, whose extension chooses the format, or a folder')
    .option('--extension <ending>', "the ending of the files in a folder (default: each input's)");
  return addStoreFlags(command);
}

/** The same, for a subcommand whose results take the place of their inputs in a FITS file. */
export function addUnitFlags(command: Command): Command {
  return addFileFlags(command)
    .option('--all-hdus', 'take every FITS image of the same name, such as each SCI, and keep the layout')
    .option('--keep-layout', "leave the result in the input's FITS unit (default: it comes first)");
}
