import { type Command, Option } from 'commander';
import type { DeconvolveOptions } from '../../automatic/options';
import { SOLVERS, SOLVER_NAMES, type SolverName } from '../../automatic/solvers';
import { ENGINE_TABLE } from '../../compute/backend';
import type { OptionSpec } from '../../image/option-table';
import { PROBLEM_OPTIONS } from '../../solvers/problem/options';
import { SOLVER_OPTIONS } from '../../solvers/run/options';
import { countArgument, flagOf, numberArgument, numberOrNameArgument, perAxisArgument } from './arguments';
import { addTableFlags, choiceOption } from './files';

/** Adds the options of the engine. */
export function addEngineFlags(command: Command): Command {
  return addTableFlags(command.optionsGroup('Engine:'), ENGINE_TABLE);
}

/** The options of all solvers that have a flag of their own, each with the solvers that take it. */
const FLAGGED = new Map<string, OptionSpec & { flag: string; solvers: SolverName[] }>();
for (const solver of SOLVER_NAMES.toReversed()) {
  for (const [name, spec] of Object.entries(SOLVERS[solver].options)) {
    const later = FLAGGED.get(name);
    if (spec.help && !(name in ENGINE_TABLE))
      FLAGGED.set(name, {
        flag: flagOf(name),
        ...spec,
        ...later,
        solvers: [solver, ...(later?.solvers ?? [])],
      });
  }
}

/** For the help of a flag that chooses among the solvers. */
export const CAVEATS = SOLVER_NAMES.flatMap((name) =>
  SOLVERS[name].caveat ? `; ${name} ${SOLVERS[name].caveat}` : [],
).join('');

const strengthArgument = (text: string): number =>
  text === 'true' ? 1 : text === 'false' ? 0 : numberArgument({ min: 0, max: 100 })(text);

function describeDefaults(option: keyof typeof SOLVER_OPTIONS, usual: unknown): string {
  const others = SOLVER_NAMES.map((name) => [SOLVERS[name].options[option]?.default ?? usual, name]);
  return `(default: ${others.flatMap(([value, name]) => (value === usual ? [] : `${value} for ${name}, `)).join('')}else ${usual})`;
}

/** Adds the flags that set the solvers' options. */
export function addSolverFlags(command: Command): Command {
  const { iterations, boundary } = SOLVER_OPTIONS;
  command
    .option(
      '--iterations <count>',
      `the most to run ${describeDefaults('iterations', iterations.default)}`,
      countArgument,
    )
    .addOption(
      choiceOption(
        '--boundary <name>',
        `what lies beyond the edges ${describeDefaults('boundary', boundary.default)}`,
        boundary.rule,
      ),
    )
    .optionsGroup('Detector:')
    .option('--background <level|file>', 'a known background, left out of the result', numberOrNameArgument())
    .option('--mask <file>', 'an image that is non-zero at the pixels to use')
    .option('--dq <file>', 'an image that is zero at the pixels to use, as a DQ array is')
    .option('--no-companions', 'do not use the ERR, VAR, WHT and DQ units of a FITS input')
    .option('--bayer', "it is a colour camera's raw frame (default: by its header, or its pattern)")
    .option('--no-bayer', 'it is not')
    .option('--weights <file>', 'an image of how much each pixel counts')
    .option('--flat <file>', "an image of each pixel's response, if the input is not flat-fielded");
  command
    .optionsGroup('Options of auto:')
    .option(
      '--denoise <strength>',
      'how strongly to take out the noise: 1 as usual, 0 for not at all',
      strengthArgument,
    )
    .option('--no-denoise', 'leave the noise in, and fit no sources unless --sources is given')
    .option(
      '--sources [positions]',
      'fit point sources, as by default; and surely at these, as in 12.5,40;80,7 or a CSV file',
    )
    .option('--no-sources', 'restore them as diffuse light')
    .option(
      '--resolution <pixels>',
      'the FWHM to give a point: one width, or one for each axis',
      perAxisArgument,
    )
    .option(
      '--variance <level|file>',
      "the noise's variance, if it is known",
      numberOrNameArgument({ min: 0 }),
    )
    .option(
      '--signed',
      'the sources have both signs, as in a difference image (default: found from the image)',
    )
    .option('--no-signed', 'they have not');
  for (const [name, spec] of FLAGGED) {
    const fallback = spec.rule !== 'boolean' && spec.default ? ` (default: ${spec.default})` : '';
    const help = `${spec.help}${fallback} [${spec.solvers.join(', ')}]`;
    command.optionsGroup(name in PROBLEM_OPTIONS ? 'Detector:' : 'Options of the methods in brackets:');
    addTableFlags(command, { [name]: { ...spec, help, default: undefined } });
  }
  return command;
}

/** The options that those flags set, except the ones that all commands share. A switch reverses its option's default. */
export function ownOptions(flags: object): DeconvolveOptions {
  const given = [...FLAGGED].map(([name, { flag, rule, default: fallback }]) => {
    const value = (flags as Record<string, unknown>)[new Option(flag).attributeName()];
    return [name, rule === 'boolean' && value ? !fallback : value];
  });
  const { denoise, sources, resolution, signed } = flags as DeconvolveOptions;
  given.push(...Object.entries({ denoise, sources, resolution, signed }));
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

/** The flags given that a solver has no use for. */
export function foreignFlags(solver: SolverName, flags: object): string[] {
  const shared = Object.keys(flags).filter((name) => name in SOLVERS.auto.options && !FLAGGED.has(name));
  return [...new Set([...Object.keys(ownOptions(flags)), ...shared])]
    .filter((name) => name !== 'truth' && name !== 'maxMemory' && !(name in SOLVERS[solver].options))
    .map((name) => FLAGGED.get(name)?.flag ?? flagOf(name));
}
