#!/usr/bin/env node
import { run } from './program';
import { tell } from './report/messages';
import { EXIT_CODES } from './report/outcome';

// A reader that has gone away, as in `deconvolve ... 2>&1 | head`, must not cost the result.
process.stderr.on('error', () => undefined);
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  tell(`error: Cannot write to standard output: ${error.message}.`);
  process.exitCode ||= EXIT_CODES.failure;
});

void run(process.argv.slice(2)).then((exitCode) => {
  process.exitCode ||= exitCode;
});
