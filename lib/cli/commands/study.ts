import { type Command, InvalidArgumentError, Option } from 'commander';
import { onExit } from 'signal-exit';
import { counted } from '../../image/notices';
import {
  StudyError,
  type StudyOptions,
  type StudyOutcome,
  type StudyProgress,
  type StudyShard,
  runStudy,
} from '../../study';
import { SAVED_KINDS } from '../../study/options';
import { countArgument } from '../flags/arguments';
import { addExamples, addJsonFlag } from '../flags/help';
import { checkQueueFlag, hidePasswords } from '../flags/queue';
import { tell, warn } from '../report/messages';
import { EXIT_CODES, type Outcome } from '../report/outcome';
import { createProgressBar, formatDuration } from '../report/progress';

const FAILURES_SHOWN = 5;

interface StudyFlags extends Omit<StudyOptions, 'onNotice' | 'onProgress' | 'signal'> {
  quiet?: boolean;
  json?: boolean;
}

function shardArgument(text: string): StudyShard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('It must be I/N, with I from 1 to N, as in 3/8.');
}

function kindsArgument(text: string): string[] {
  const kinds = text.split(',');
  if (kinds.every((kind) => SAVED_KINDS.includes(kind as never))) return kinds;
  throw new InvalidArgumentError(`It must be some of ${SAVED_KINDS.join(',')}.`);
}

async function runWithBar(input: string, { quiet, json, ...options }: StudyFlags): Promise<StudyOutcome> {
  const bar = quiet ? undefined : createProgressBar();
  const onNotice = (message: string): void => {
    bar?.clear();
    warn(message);
  };
  const onProgress = ({ done, trials }: StudyProgress): void => bar?.update(done, trials, 'trials');
  const interrupt = new AbortController();
  // The journal has every finished trial already, so an interrupt need only end the trials' processes.
  const forget = onExit(() => interrupt.abort());
  return runStudy(input, { ...options, signal: interrupt.signal, onNotice, onProgress }).finally(() => {
    forget();
    bar?.clear();
  });
}

/** Unlike other errors these keep their words, which name parts of the study and not flags. */
function fail(outcome: Outcome, lines: readonly string[], summary: string): void {
  for (const line of lines) tell(`error: ${line}`);
  outcome.exitCode = EXIT_CODES.failure;
  outcome.error = summary;
}

async function study(input: string, flags: StudyFlags, outcome: Outcome): Promise<void> {
  if (flags.queue !== undefined) checkQueueFlag(flags.queue);
  const began = performance.now();
  const result = await runWithBar(input, flags);
  const seconds = (performance.now() - began) / 1000;
  outcome.results.push({ input, output: flags.out, shard: flags.shard, ...result, seconds });
  const { trials, resumed, failures } = result;
  if (!flags.quiet) {
    const earlier = resumed > 0 ? ` (${resumed} from earlier runs)` : '';
    const next = flags.shard ? '; when all shards are done, run again without --shard' : '';
    tell(`${flags.out}: ${counted(trials, 'trial')}${earlier}, ${formatDuration(seconds)}${next}`);
  }
  if (failures.length === 0) return;
  const summary = `${failures.length} of ${counted(trials, 'trial')} failed.`;
  const first = failures
    .slice(0, FAILURES_SHOWN)
    .map(({ error, ...names }) => `${Object.values(names).join(', ')}: ${error}`);
  fail(outcome, [...first, summary], summary);
}

export function define(command: Command, outcome: Outcome): void {
  hidePasswords(command)
    .usage('<file> --out <folder> [options]')
    .argument('<file>', 'the study, as JSON')
    .requiredOption('-o, --out <folder>', 'where the results go; run again to resume')
    .option('--workers <count>', 'trials to run at once (default: one for each core)', countArgument)
    .option('--shard <I/N>', 'run only part I of N; a last run without it gathers the parts', shardArgument)
    .addOption(
      new Option('--queue <url>', 'run the trials on the workers of redis://HOST:PORT').conflicts('workers'),
    )
    .option('--mix-engines', 'finish a study that was begun by an engine which gives other results')
    .option('--allow-code', "run the study's module and command methods, with all your rights")
    .option('--save <kinds>', `keep images as NPY files: some of ${SAVED_KINDS.join(',')}`, kindsArgument)
    .option('-q, --quiet', 'print only errors');
  addExamples(
    addJsonFlag(command),
    'study quick-study.json --out quick',
    'study quick-study.json --out parts --shard 1/4',
  ).action(async (input: string, flags: StudyFlags) => {
    try {
      await study(input, flags, outcome);
    } catch (error) {
      if (!(error instanceof StudyError)) throw error;
      outcome.results.push({ input, mistakes: error.mistakes });
      fail(outcome, error.mistakes, error.mistakes[0]);
    }
  });
}
