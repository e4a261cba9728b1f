import { Command, CommanderError } from 'commander';
import { PACKAGE } from '../io/package';
import { addExamples } from './flags/help';
import { oneLine, setFlagNames, tell } from './report/messages';
import { EXIT_CODES, type Outcome, recordFailure } from './report/outcome';

/** Each has a file of its name in commands/, which is loaded only if the command line names it. */
export const SUBCOMMANDS = {
  restore: 'restore blurred images',
  medfil: 'smooth images by a median filter, or remove their smooth part',
  irlm: 'sharpen images by a few steps of IRLM',
  psf: 'make a model PSF, prepare a measured one, or measure one from stars',
  simulate: 'blur a scene and add noise',
  compare: 'try several methods on one image, and write an HTML report',
  study: 'compare methods on many simulated frames',
  worker: 'run the trials of studies from a Redis queue',
  info: 'describe image files, or the engine',
};

/** The version of the layout that `--json` prints. */
const JSON_VERSION = 1;

interface SubcommandFile {
  /** Adds the arguments, flags and action. */
  define(command: Command, outcome: Outcome): void;
}

function createProgram(chosen: string | undefined, outcome: Outcome, print: (text: string) => void): Command {
  const program = new Command('deconvolve')
    .description('Restore blurred images. Each command has its own --help.')
    .version(PACKAGE.version)
    .configureOutput({ outputError: tell, writeOut: print })
    .exitOverride();
  for (const [name, description] of Object.entries(SUBCOMMANDS)) {
    const command = program.command(name).description(description);
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- import() would start the ES module loader too.
    if (name === chosen) (require(`./commands/${name}`) as SubcommandFile).define(command, outcome);
  }
  return addExamples(
    program,
    'simulate planet --fwhm 4 --save-psf blur.fits -o planet.fits',
    'restore planet.fits --psf blur.fits -o restored.fits',
    'info restored.fits',
  );
}

/** The flag for each option of the library that a command can set. Those that prepare a PSF also go by a prefix. */
function flagNamesOf({ options }: Command): Record<string, string> {
  const prefixed = options
    .filter(({ long }) => /^--psf-[a-z]+$/.test(long!))
    .map(({ long }) => [long!.slice('--psf-'.length), long]);
  // Where an option has a flag and its negation, the flag comes last.
  const named = options
    .toSorted((a, b) => Number(b.negate) - Number(a.negate))
    .map((option) => [option.attributeName(), option.long]);
  return Object.fromEntries([...prefixed, ...named]);
}

/** Runs a command line, and gives its exit code. */
export async function run(args: readonly string[]): Promise<number> {
  // Found without the parser, so that the parser's own errors are JSON too.
  const wantsJson = args.slice(0, args.includes('--') ? args.indexOf('--') : undefined).includes('--json');
  const chosen = args.find((word) => Object.hasOwn(SUBCOMMANDS, word));
  const outcome: Outcome = { exitCode: EXIT_CODES.success, results: [] };
  let text: string | undefined;
  try {
    await createProgram(chosen, outcome, (part) => (text = (text ?? '') + part))
      .hook('preAction', (_, command) => setFlagNames({ ...flagNamesOf(command), '': command.name() }))
      .parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) recordFailure(outcome, error);
    else if (error.exitCode !== 0) {
      // Commander has already printed its own message.
      outcome.exitCode = EXIT_CODES.usage;
      outcome.error = oneLine(error.message).replace(/^error: /, '');
    }
  }
  const document = { version: JSON_VERSION, command: chosen, ...outcome, text };
  if (wantsJson || text)
    process.stdout.write(wantsJson ? `${JSON.stringify(document, undefined, 2)}\n` : text!);
  return outcome.exitCode;
}
