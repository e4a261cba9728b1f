import type { Command } from 'commander';

/** Ends a command's help with examples, each given without the program's name. The tests run them all. */
export function addExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText(
    'after',
    ['\nExamples:', ...examples.map((line) => `  deconvolve ${line}`)].join('\n'),
  );
}

export function addJsonFlag(command: Command): Command {
  return command.option('--json', 'print the results, or the error, as JSON on stdout');
}
