import { type Command, InvalidArgumentError } from 'commander';
import { SOLVER_NAMES, type SolverName, optionsFor, runSolver } from '../../automatic/solvers';
import { counted } from '../../image/notices';
import { checkSameShape } from '../../image/shape';
import { axesOf } from '../../io/axis-cards';
import { saveFile } from '../../io/save';
import { STRETCHES, type Stretch } from '../../plot/stretches';
import { comparisonPage } from '../compare/report';
import { type Trial, score } from '../compare/trials';
import { companionLines, readCompanions } from '../files/companions';
import { readInput } from '../files/input';
import { checkOutput, reportWritten } from '../files/output';
import { type ReadFlags, addReadFlags, addReportingFlags, choiceOption } from '../flags/files';
import { addExamples } from '../flags/help';
import { CAVEATS, addEngineFlags, addSolverFlags, foreignFlags, ownOptions } from '../flags/solver';
import { addImagePsfFlags, type ImagePsfFlags, openImagePsf } from '../psf/for-image';
import { requirePsf } from '../psf/source';
import { inFlags, tell, warn } from '../report/messages';
import { type Facts, type Outcome, UsageError, recordFailure, runJobs } from '../report/outcome';
import { inputLines, settingLines, sourceName } from '../report/record';
import { type SolverFlags, restorationFacts, solve } from '../restore/run';

const DEFAULT_METHODS: readonly SolverName[] = [
  'auto',
  'richardson-lucy',
  'muller',
  'positive-iterative',
  'wiener',
];

interface CompareFlags extends ReadFlags, SolverFlags, ImagePsfFlags {
  methods: readonly SolverName[];
  truth?: string;
  stretch?: Stretch;
  output: string;
  overwrite?: boolean;
}

function methodsArgument(text: string): readonly SolverName[] {
  const names = [...new Set(text.split(',').map((name) => name.trim()))] as SolverName[];
  if (names.every((name) => SOLVER_NAMES.includes(name))) return names;
  throw new InvalidArgumentError(`It must be some of ${SOLVER_NAMES.join(',')}.`);
}

function reportArgument(path: string): string {
  if (/\.html?$/i.test(path)) return path;
  throw new InvalidArgumentError('It must end in .html.');
}

async function compare(input: string, flags: CompareFlags, fail: (error: unknown) => string): Promise<Facts> {
  const { output, maxBytes, iterations, boundary } = flags;
  const began = performance.now();
  const { image, header } = await readInput(input, flags);
  const truth = flags.truth === undefined ? undefined : (await readInput(flags.truth, { maxBytes })).image;
  if (truth) checkSameShape(truth.shape, 'truth', image.shape);
  const companions = await readCompanions(flags);
  const { psf, description } = (await openImagePsf(flags))(image, {
    header,
    axes: axesOf(header, image.shape),
  });

  const trials: Trial[] = [];
  for (const method of flags.methods) {
    const trial = { method, ignored: foreignFlags(method, flags) };
    const start = performance.now();
    try {
      const result = await solve(flags, companions, (shared) =>
        runSolver(method, image, psf, {
          ...optionsFor(method, { ...shared, ...ownOptions(flags), truth }),
          bayer: flags.bayer,
        }),
      );
      const seconds = (performance.now() - start) / 1000;
      trials.push({ ...trial, result, seconds, scores: score(result.image, truth) });
      for (const each of result.notices!) warn(`${method}: ${inFlags(each)}`);
      if (!flags.quiet) tell(`${method}: ${counted(result.iterations, 'iteration')}`);
    } catch (error) {
      trials.push({ ...trial, error: fail(new Error(`${method}: ${inFlags(error)}`)) });
    }
  }
  if (trials.every(({ error }) => error)) throw new Error('No method succeeded, so no report was written.');

  const observed = score(image, truth);
  const settings = [
    ...inputLines(input, flags),
    ...settingLines({
      psf: description,
      truth: flags.truth && sourceName(flags.truth),
      iterations,
      boundary,
      ...ownOptions(flags),
    }),
    ...companionLines(flags),
  ];
  // An 8-bit picture is already stretched for the eye.
  const { stretch = image.dtype === 'uint8' ? 'linear' : 'asinh' } = flags;
  const origin = header.get('BITPIX') === undefined ? 'upper' : 'lower';
  const page = comparisonPage({
    name: sourceName(input),
    image,
    observed,
    truth,
    trials,
    settings,
    stretch,
    origin,
  });
  await saveFile(output, [Buffer.from(page)], flags.overwrite ?? false);
  reportWritten(output, image.shape, counted(trials.length, 'method'), began, flags);
  const methods = trials.map(({ result, scores, ...rest }) => ({
    ...rest,
    ...scores,
    ...(result && restorationFacts(result)),
  }));
  return { shape: image.shape, psf: description, observed, methods };
}

export function define(command: Command, outcome: Outcome): void {
  command
    .usage('<input> (--psf <file|stars> | --fwhm <pixels>) -o <report.html> [options]')
    .argument('<input>', 'the blurred image');
  addImagePsfFlags(command)
    .optionsGroup('Methods:')
    .option(
      '--methods <names>',
      `some of ${SOLVER_NAMES.join(', ')}${CAVEATS}`,
      methodsArgument,
      DEFAULT_METHODS,
    );
  addReadFlags(addEngineFlags(addSolverFlags(command)))
    .optionsGroup('Report:')
    .requiredOption('-o, --output <file>', 'where to write the report', reportArgument)
    .option('--truth <file>', 'the true scene, to report errors')
    .addOption(
      choiceOption(
        '--stretch <name>',
        "the pictures' scale (default: linear for uint8, else asinh)",
        STRETCHES,
      ),
    );
  addExamples(
    addReportingFlags(command),
    'compare frame.fits --psf psf.fits -o report.html',
    'compare frame.fits --fwhm 3 --methods auto,wiener --truth truth.fits -o errors.html',
  ).action(async (input: string, flags: CompareFlags) => {
    requirePsf(flags);
    const unused = flags.methods
      .map((method) => foreignFlags(method, flags))
      .reduce((all, own) => all.filter((flag) => own.includes(flag)));
    if (unused.length > 0)
      throw new UsageError(`none of --methods ${flags.methods.join(',')} takes ${unused[0]}`);
    await checkOutput(flags.output, flags.overwrite ?? false);
    await runJobs(outcome, [{ input, output: flags.output }], () =>
      compare(input, flags, (error) => recordFailure(outcome, error)),
    );
  });
}
