import type { Command } from 'commander';
import { counted } from '../../image/notices';
import { PASSWORD_VARIABLE } from '../../study/queue/address';
import { serve } from '../../study/queue/worker';
import { countArgument, numberArgument } from '../flags/arguments';
import { addJsonFlag } from '../flags/help';
import { checkQueueFlag, hidePasswords } from '../flags/queue';
import { tell } from '../report/messages';
import type { Outcome } from '../report/outcome';

interface WorkerFlags {
  queue: string;
  workers?: number;
  exitWhenIdle?: number;
}

async function work(flags: WorkerFlags, outcome: Outcome): Promise<void> {
  const queue = checkQueueFlag(flags.queue);
  const [finish, abandon] = [new AbortController(), new AbortController()];
  const stop = (): void => {
    if (finish.signal.aborted) return abandon.abort();
    finish.abort();
    tell('Stopping after the running trials. Signal again to give them back at once.');
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  try {
    const trials = await serve({ ...flags, finish: finish.signal, abandon: abandon.signal, onNotice: tell });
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
    .option('--exit-when-idle <seconds>', 'stop after this long without a trial', numberArgument({ min: 0 }));
  addJsonFlag(command).action((flags: WorkerFlags) => work(flags, outcome));
}
