import type { Command } from 'commander';
import { parseAddress } from '../../study/queue/address';
import { tell } from '../report/messages';
import { UsageError } from '../report/outcome';

/** Gives the address without its password. It is not an argument parser, whose errors would quote the URL. */
export function checkQueueFlag(url: string): string {
  try {
    return parseAddress(url).label;
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

const withoutPassword = (text: string): string => text.replace(/(rediss?:\/\/).*@/i, '$1');

/** The parser quotes what it cannot understand, such as a URL joined to a mistyped flag. */
export function hidePasswords(command: Command): Command {
  return command
    .configureOutput({ outputError: (text) => tell(withoutPassword(text)) })
    .exitOverride((error) => {
      error.message = withoutPassword(error.message);
      throw error;
    });
}
