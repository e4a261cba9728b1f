import { type Notice, spell, wordingOf } from '../../image/notices';

/** Messages quote file names and header text, whose control characters must not reach the terminal. */
export const oneLine = (message: string): string => message.trim().replace(/\p{Cc}+/gu, ' ');

const RAW_FLAGS = {
  shape: '--raw-shape',
  dtype: '--raw-dtype',
  byteOrder: '--raw-byte-order',
  offset: '--raw-offset',
};

const warnings: string[] = [];
let subject = '';
let flags: Record<string, string> = {};

/** Writes one line on stderr, which leaves stdout for results. */
export function tell(message: string): void {
  process.stderr.write(`${oneLine(message)}\n`);
}

/** Names the input that warnings and errors are about, when there are several. */
export function setSubject(input = ''): void {
  subject = input;
}

export function withSubject(message: string): string {
  return message.includes(`${subject}:`) || subject === '' ? message : `${subject}: ${message}`;
}

/** Sets the flag for each option of the library, for the command that is about to run. */
export function setFlagNames(names: Record<string, string>): void {
  flags = names;
}

/** A notice or an error in terms of flags. Only in an error of reading does `dtype` mean `--raw-dtype`. */
export function inFlags(subject: unknown): string {
  const { action, flags: own } = Object(subject);
  return oneLine(spell(wordingOf(subject), { ...flags, ...(action === 'read' && RAW_FLAGS), ...own }));
}

export function warn(warning: string | Notice): void {
  const message = inFlags(warning);
  // The volumes of one file would repeat it.
  if (warnings.includes(message)) return;
  warnings.push(message);
  tell(`warning: ${withSubject(message)}`);
}

/** The warnings given since the last call. */
export function takeWarnings(): string[] {
  return warnings.splice(0);
}
