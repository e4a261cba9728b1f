import type { Command } from 'commander';
import { counted } from '../../image/notices';
import { codesOf } from '../../study/plan';
import { PASSWORD_VARIABLE } from '../../study/queue/address';
import { serve } from '../../study/queue/worker';
import { countArgument, numberArgument } from '../flags/arguments';
import { addJsonFlag } from '../flags/help';
import { checkQueueFlag, hidePasswords } from '../flags/queue';
import { tell } from '../report/messages';
import { UsageError, type Outcome } from '../report/outcome';

interface WorkerFlags {
  queue: string;
  workers?: number;
  exitWhenIdle?: number;
  study?: string[];
  allowCode?: boolean;
}

async function work(flags: WorkerFlags, outcome: Outcome): Promise<void> {
  const queue = checkQueueFlag(flags.queue);
  if (flags.allowCode && !flags.study) throw new UsageError('--allow-code needs --study, to say which code');
  const each = await Promise.all((flags.study ?? []).map((file) => codesOf(file, flags.allowCode)));
  const codes = new Map(each.flatMap((own) => [...own]));
  const [finish, abandon] = [new AbortController(), new AbortController()];
  const stop = (): void => {
    if (finish.signal.aborted) return abandon.abort();
    finish.abort();
    tell('Stopping after the running trials. Signal again to give them back at once.');
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  try {
    const trials = await serve({
      ...flags,
      codes,
      finish: finish.signal,
      abandon: abandon.signal,
      onNotice: tell,
    });
    outcome.results.push({ queue, trials });
    tell(`Ran ${counted(trials, 'trial')}.`);
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
  }
}

export function define(command: Command, outcome: Outcome): void {
  hidePasswords(command)
    .usage('--queue <url> [options]')
    .requiredOption('--queue <url>', `redis://HOST:PORT; its password is read from ${PASSWORD_VARIABLE}`)
    .option('--workers <count>', 'trials to run at once (default: one for each core)', countArgument)
    .option('--study <files...>', 'studies whose module and command methods this worker may run')
    .option('--allow-code', 'run them, with all your rights')
    .option('--exit-when-idle <seconds>', 'stop after this long without a trial', numberArgument({ min: 0 }));
  addJsonFlag(command).action((flags: WorkerFlags) => work(flags, outcome));
}
