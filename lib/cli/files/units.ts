import ndarray from 'ndarray';
import { randomUUID } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onExit } from 'signal-exit';
// The images of a FITS file that has several units.
import { createImage } from '../../image/create';
import { viewPixels } from '../../image/input';
import { counted, messageOf } from '../../image/notices';
import { sizeOf } from '../../image/shape';
import { peakOf, sumOf } from '../../image/statistics';
import type { FloatImage, Image } from '../../image/types';
import { fits } from '../../io/fits';
import { InstrumentFile } from '../../io/fits/instrument-file';
import { companionsOf, type Role, siblingsOf } from '../../io/fits/roles';
import { kindOf, labelOf } from '../../io/fits/select';
import type { Unit } from '../../io/fits/units';
import { formatOfName } from '../../io/formats';
import { readImage } from '../../io/read';
import type { OpenFile } from '../../io/regions';
import { withFileSource, type ByteSource } from '../../io/source';
import { saveChunks } from '../../io/write';
import type { FileFlags } from '../flags/files';
import { tell, warn } from '../report/messages';
import { UsageError } from '../report/outcome';
import type { Job } from './batch';
import { bothMasks, type Companions } from './companions';
import { fileAt } from './destination';
import { type Extra, listExtras, mapExtras } from './extras';
import { writeOutput } from './output';
import type { Done, Task, Work } from './task';

/** A DQ unit that flags more than this share of the pixels holds something else than faults. */
const MOST_FLAGGED = 0.5;
const OPTION_OF: Record<Role, keyof Companions> = {
  ...{ deviation: 'variance', variance: 'variance', inverseVariance: 'variance' },
  ...{ weight: 'weights', quality: 'mask' },
};

/** A unit's values as the option that it stands for takes them, and the pixels that it marks as bad. */
function convert(image: Image, role: Role): { values?: Image; mask: Image; flagged: number } {
  const { data, shape } = viewPixels(image, 'image');
  const mask = ndarray(new Uint8Array(data.length), [...shape]);
  const values =
    role === 'quality' ? undefined : createImage(shape, image.dtype === 'float64' ? 'float64' : 'float32');
  for (let i = 0; i < data.length; i++) {
    const value = role === 'deviation' ? data[i] ** 2 : role === 'inverseVariance' ? 1 / data[i] : data[i];
    mask.data[i] = Number(role === 'quality' ? value === 0 : value !== Infinity);
    // An error that was never worked out counts as typical, and such a weight as none.
    if (values) values.data[i] = data[i] > 0 && value < Infinity ? value : role === 'weight' ? 0 : NaN;
  }
  return { values, mask, flagged: data.length - sumOf(mask.data) };
}

async function readUnitsBeside(
  image: Unit,
  file: InstrumentFile,
  open: OpenFile,
  options: readonly string[],
): ReturnType<Required<Task>['readCompanions']> {
  const companions: Companions = {};
  const used: string[] = [];
  const found = companionsOf(image, file.units).filter(
    ({ unit, role }) => kindOf(unit) !== 'empty' && options.includes(OPTION_OF[role]),
  );
  for (const { unit, role } of found) {
    if (role !== 'quality' && companions[OPTION_OF[role]]) continue;
    const { values, mask, flagged } = convert(await (await open.openUnit(unit.index)).read(), role);
    if (values ? !(peakOf((values as FloatImage).data) > 0) : flagged > MOST_FLAGGED * sizeOf(mask.shape)) {
      warn(
        `${labelOf(unit)} was not used, as it ${values ? 'has no positive value' : 'flags most of the pixels'}.`,
      );
      continue;
    }
    if (values) companions[OPTION_OF[role]] = values;
    if (flagged > 0) companions.mask = bothMasks(companions.mask, mask);
    used.push(
      `${labelOf(unit)} as the ${OPTION_OF[role]}${role === 'quality' ? ` (${counted(flagged, 'pixel')} flagged)` : ''}`,
    );
  }
  return { companions, used };
}

/** Lends a folder beside a file, which is removed whatever happens. */
async function withStage<Result>(beside: string, use: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = join(dirname(beside), `.deconvolve-${randomUUID()}.partial`);
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  const forget = onExit(remove);
  try {
    mkdirSync(folder);
    return await use(folder);
  } finally {
    remove();
    forget();
  }
}

/** Lends several files at once. */
function withSources<Result>(
  [first, ...rest]: string[],
  use: (sources: ByteSource[]) => Promise<Result>,
): Promise<Result> {
  if (first === undefined) return use([]);
  return withFileSource(first, (source) => withSources(rest, (others) => use([source, ...others])));
}

/** Does the work on one image of a FITS file, or on all of its kind, and keeps the other units if the output is FITS. */
export async function forEachUnit(job: Job, open: OpenFile, flags: FileFlags, work: Work): Promise<Done> {
  const { input, output, extras = {} } = job;
  const others = listExtras(extras);
  const stageOf = (name: Extra): number => 1 + others.findIndex(([other]) => other === name);
  const { hdu, allHdus = false, keepLayout = false, overwrite = false, quiet } = flags;
  const isFits = (path: string): boolean => formatOfName(path) === fits;
  if (allHdus && ![output, ...Object.values(extras)].every(isFits))
    throw new UsageError('--all-hdus needs outputs that are FITS files.');
  const file = await InstrumentFile.open(open.source, hdu, isFits(output) && (allHdus || keepLayout));
  if (file.damage)
    warn(`${input}: the units from number ${file.units.length} on were left out: ${messageOf(file.damage)}`);
  const siblings = siblingsOf(file.image, file.units);
  if (!allHdus && hdu === undefined && siblings.length > 1 && !quiet)
    tell(
      `${input} has ${siblings.length} such images. This is for the first alone; --all-hdus takes them all.`,
    );
  const taskFor = async (unit: Unit, stages: string[] = []): Promise<Task> => {
    const reader = unit === file.image ? open : await open.openUnit(unit.index);
    return {
      input,
      reader: { ...reader, header: file.headerFor(reader.header) },
      output: fileAt(output, stages[0]),
      extras: mapExtras(extras, (path, name) => fileAt(stages[stageOf(name)] ?? path)),
      readCompanions: (options) => readUnitsBeside(unit, file, open, options),
    };
  };
  if (file.units.length === 1 || !isFits(output)) return work(await taskFor(file.image));

  const images = allHdus ? siblings : [file.image];
  return withStage(output, async (folder) => {
    // The uncertainty goes into the error units from a FITS file, whatever it is saved as.
    const stages = images.map(({ index }) =>
      ['result', ...Object.keys(extras)].map((name) => join(folder, `${name}-${index}.fits`)),
    );
    const parts: Done[] = [];
    for (const [i, unit] of images.entries()) {
      parts.push(await work(await taskFor(unit, stages[i])));
      if (allHdus && !quiet) tell(`Unit ${unit.index} ${labelOf(unit)}: ${parts[i].summary}`);
      const dropped = file.outdatedBy(unit).filter(({ role }) => !role || !extras.uncertainty);
      const remedy =
        'method' in flags && dropped.some(({ role }) => role)
          ? ' With --uncertainty, the method auto renews errors.'
          : '';
      if (dropped.length > 0)
        warn(
          `Left out ${dropped.map(({ unit }) => labelOf(unit)).join(' and ')}, which would be untrue of the result.${remedy}`,
        );
    }
    await withSources(stages.flat(), async (sources) => {
      const staged = (stage: number): { unit: Unit; result: ByteSource }[] =>
        images.map((unit, i) => ({ unit, result: sources[i * stages[i].length + stage] }));
      for (const [name, path] of others) {
        if (isFits(path)) await saveChunks(path, file.rebuild(staged(stageOf(name)), true), overwrite);
        else {
          const { image, header } = await readImage(stages[0][stageOf(name)], { maxBytes: Infinity });
          await writeOutput(path, image, { header }, { overwrite, quiet });
        }
      }
      const errors = extras.uncertainty ? staged(stageOf('uncertainty')) : [];
      await saveChunks(
        output,
        file.rebuild(staged(0).map((each, i) => ({ ...each, uncertainty: errors[i]?.result }))),
        overwrite,
      );
    });
    if (!allHdus) return parts[0];
    const facts = {
      ...parts[0].facts,
      parts: parts.map((part, i) => ({ hdu: images[i].index, ...part.facts })),
    };
    return { facts, summary: counted(parts.length, 'image') };
  });
}
