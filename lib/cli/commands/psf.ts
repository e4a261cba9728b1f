import { type Command, Option } from 'commander';
import { PRECISIONS } from '../../image/create';
import type { Image } from '../../image/types';
import { Header } from '../../io';
import { voxelSizeOf } from '../../io/calibration';
import { MEASURE_PSF_OPTIONS, type MeasurePsfOptions } from '../../measure/psf-from-stars/measure';
import { planJobs } from '../files/batch';
import { readInput } from '../files/input';
import { checkHolds, checkImageOutput, checkOutput, reportWritten, writeOutput } from '../files/output';
import { shapeArgument } from '../flags/arguments';
import {
  type FileFlags,
  type WriteFlags,
  addFileFlags,
  addLimitFlag,
  addTableFlags,
  addWriteFlags,
  choiceOption,
} from '../flags/files';
import { addExamples } from '../flags/help';
import { PSF_MODEL_COMMANDS, type PsfModel } from '../psf/models';
import { addVoxelFlag, voxelCards, voxelSizeFor } from '../psf/optics';
import { type ChosenPsf, type Preparation, addPreparationFlags, preparedPsf } from '../psf/preparation';
import { measuredPsf } from '../psf/source';
import { inFlags } from '../report/messages';
import { type Facts, type Outcome, UsageError, runJobs } from '../report/outcome';
import { inputLines, recordRun, settingLines } from '../report/record';

type ModelFlags = WriteFlags & { maxBytes: number; pupil?: string; phase?: string };

async function save(
  chosen: ChosenPsf,
  lines: string[],
  output: string,
  flags: WriteFlags,
  began: number,
): Promise<Facts> {
  const { psf, description, facts, header = new Header() } = chosen;
  recordRun(header, 'psf', [`psf: ${description}`, ...lines]);
  await checkHolds(output, psf.shape, flags);
  const stored = await writeOutput(output, psf, { header }, flags);
  reportWritten(output, psf.shape, description, began, flags);
  return { ...stored, psf: description, ...facts };
}

function addModel(command: Command, model: PsfModel, outcome: Outcome): void {
  model.addFlags(command).addOption(choiceOption('--precision <type>', "the result's precision", PRECISIONS));
  const names = command.options.map((option) => option.attributeName());
  if (names.includes('pupil')) addLimitFlag(command);
  addWriteFlags(command).action(async (flags: ModelFlags) => {
    const { output, maxBytes, overwrite = false } = flags;
    checkImageOutput(output, flags);
    await checkOutput(output, overwrite);
    const given = Object.fromEntries(Object.entries(flags).filter(([name]) => names.includes(name)));
    await runJobs(outcome, [{ input: undefined, output }], async () => {
      const began = performance.now();
      const options = { ...given };
      for (const name of ['pupil', 'phase'] as const)
        if (flags[name] !== undefined) options[name] = (await readInput(flags[name], { maxBytes })).image;
      let psf: Image;
      try {
        psf = model.make(options as never);
      } catch (error) {
        // Without a file, only the flags can be at fault.
        throw flags.pupil === undefined ? new UsageError(inFlags(error)) : error;
      }
      return save(
        { psf, description: command.name(), header: voxelCards(given.voxelSize) },
        settingLines(given),
        output,
        flags,
        began,
      );
    });
  });
}

function addFromImages<Flags extends FileFlags>(
  command: Command,
  outcome: Outcome,
  derive: (image: Image, flags: Flags, header: Header) => ChosenPsf,
): void {
  addFileFlags(command).action(async (inputs: string[], flags: Flags) =>
    runJobs(outcome, await planJobs(inputs, flags), async ({ input, output }) => {
      const began = performance.now();
      const { image, header } = await readInput(input, flags);
      return save(derive(image, flags, header), inputLines(input, flags), output, flags, began);
    }),
  );
}

function addPrepare(command: Command, outcome: Outcome): void {
  command.description('clean, recentre and resample measured PSFs').argument('<inputs...>', 'the PSFs');
  addPreparationFlags(command, '--').addOption(
    new Option('--shape <lengths>', 'cut or pad to this shape').argParser(shapeArgument).conflicts('trim'),
  );
  addFromImages<FileFlags & Preparation>(command, outcome, (image, flags) =>
    preparedPsf(image, 'prepared', flags, '--'),
  );
}

function addMeasure(command: Command, outcome: Outcome): void {
  command.description('measure PSFs from the stars or beads of images').argument('<inputs...>', 'the images');
  addVoxelFlag(addTableFlags(command, MEASURE_PSF_OPTIONS));
  addFromImages<FileFlags & MeasurePsfOptions & { voxelSize?: number[] }>(
    command,
    outcome,
    (image, flags, header) => {
      const isNeeded = flags.beadDiameter !== undefined || flags.voxelSize;
      const voxelSize = isNeeded ? voxelSizeFor(image.shape.length, header, flags.voxelSize) : undefined;
      const chosen = measuredPsf(image, { ...flags, voxelSize });
      return {
        ...chosen,
        header: voxelCards((voxelSize ?? voxelSizeOf(header))?.slice(-chosen.psf.shape.length)),
      };
    },
  );
}

export function define(command: Command, outcome: Outcome): void {
  const examples: string[] = [];
  const add = (name: string, example: string): Command => {
    examples.push(`psf ${name} ${example} -o ${name}-psf.fits`);
    return addExamples(command.command(name), examples.at(-1)!);
  };
  for (const [name, model] of Object.entries(PSF_MODEL_COMMANDS))
    addModel(add(name, model.example).description(model.description), model, outcome);
  addPrepare(add('prepare', 'psf.fits --background edge --recentre core'), outcome);
  addMeasure(add('measure', 'frame.fits'), outcome);
  addExamples(command, ...examples);
}
