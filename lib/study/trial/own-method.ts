// Runs a method of the user's. It happens only in a trial's own process, whose parent keeps the time.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { copyPixels, readPixels } from '../../image/input';
import { messageOf, mistyped } from '../../image/notices';
import { describe } from '../../image/options';
import { checkSameShape } from '../../image/shape';
import type { ImageLike } from '../../image/types';
import { readImage } from '../../io/read';
import { saveImage } from '../../io/write';
import { DEFINED_SOLVER } from '../../solvers/methods/define';
import type { SolverOptions } from '../../solvers/run/options';
import type { Restoration } from '../../solvers/run/restoration';
import type { Code } from '../types';
import type { Frame } from './frame';
import { knownOf } from './restore';

/** A method's code, and an empty folder for the files of one trial. */
export interface Permit {
  code: Code;
  scratch: string;
}

/** What comes back from the user's code, before any check. */
type Reply = Omit<Partial<Restoration>, 'image'> & { image?: ImageLike };

const LINES_OF_STDERR = 3;

async function callModule(
  { module, folder }: Code,
  frame: Frame,
  options: object,
  watching: SolverOptions,
): Promise<Reply> {
  const loaded = await import(pathToFileURL(resolve(folder, module!)).href);
  // A module that was compiled to CommonJS has its default export one level down.
  const solver = loaded.default?.default ?? loaded.default;
  if (typeof solver !== 'function')
    throw mistyped`The default export of ${module} must be a function; received ${describe(solver)}.`;
  // The next method sees the same frame.
  const [image, psf] = [frame.observed, frame.solverPsf].map((own) => copyPixels(own, own.dtype));
  return solver(image, psf, { ...structuredClone(options), ...(solver[DEFINED_SOLVER] && watching) });
}

async function callCommand(
  { code: { command, folder }, scratch }: Permit,
  frame: Frame,
  options: object,
): Promise<Reply> {
  const [program, ...words] = command!;
  const paths = ['frame', 'psf', 'result'].map((name) => join(scratch, `${name}.npy`));
  await Promise.all([frame.observed, frame.solverPsf].map((image, i) => saveImage(paths[i], image, {})));
  const env = { ...process.env, DECONVOLVE_OPTIONS: JSON.stringify(options) };
  await new Promise<void>((done, fail) => {
    const child = execFile(
      program,
      [...words, ...paths],
      { cwd: folder, env, maxBuffer: 2 ** 28 },
      (error, _, stderr) => {
        if (!error) return done();
        const cause =
          typeof error.code === 'string'
            ? `could not be run (${error.code})`
            : `ended with ${error.signal ?? `exit code ${error.code}`}`;
        fail(
          new Error(
            `${program} ${cause}. ${stderr.trim().split('\n').slice(-LINES_OF_STDERR).join(' ')}`
              .replaceAll(scratch, '.')
              .trim(),
          ),
        );
      },
    );
    child.stdin!.end();
  });
  if (!existsSync(paths[2])) throw new Error(`${program} wrote no result to the third of its three paths.`);
  return readImage(paths[2]).catch((error) => {
    throw new Error(messageOf(error).replaceAll(scratch, '.'));
  });
}

/** Gives the method's result as the library's own would be. What it does not report counts as 0. */
export async function restoreByCode(
  permit: Permit,
  frame: Frame,
  own: object,
  watching: SolverOptions,
): Promise<Restoration> {
  const { code } = permit;
  const options = { ...knownOf(frame), ...own };
  const result = await (code.module
    ? callModule(code, frame, options, watching)
    : callCommand(permit, frame, options));
  if (result?.image === undefined)
    throw mistyped`The method must return { image }; received ${describe(result)}.`;
  const pixels = readPixels(result.image, 'result');
  checkSameShape(pixels.shape, 'result', frame.observed.shape, 'the frame');
  const [iterations, transforms] = [result.iterations, result.transforms].map((count) =>
    Number.isSafeInteger(count) ? count! : 0,
  );
  return {
    ...{ image: copyPixels(pixels, 'float64'), iterations, transforms, history: [], backend: frame.backend },
    stopReason: typeof result.stopReason === 'string' ? result.stopReason : 'solved',
    warnings: Array.isArray(result.warnings) ? result.warnings.map(String) : [],
  };
}
