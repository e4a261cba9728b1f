// The volumes of a file that has channels and time points too, one at a time.
import type { SharedChoices } from '../../automatic/decide';
import type { EngineOptions } from '../../compute/backend';
import { counted } from '../../image/notices';
import { wholeTile } from '../../image/region';
import { type Axis, lengthsOf, namesOf, withItems } from '../../io/axis-cards';
import { DTYPES } from '../../io/dtypes';
import { fitValues } from '../../io/fit-values';
import { extensionOf } from '../../io/formats';
import { Header, type HeaderLike } from '../../io/header';
import { isWrittenInParts, type OpenFile, type RegionWriter, writeRegions } from '../../io/regions';
import type { Dtype } from '../../io/types';
import { exactPrecision } from '../../spatial/median/options';
import type { FileFlags } from '../flags/files';
import { tell } from '../report/messages';
import { UsageError, type Facts } from '../report/outcome';
import { settingLines } from '../report/record';
import type { Job } from './batch';
import type { Destination } from './destination';
import { listExtras, mapExtras } from './extras';
import type { Done, Work } from './task';

const ONE_SCALE =
  'The volumes of a hyperstack need one scale: give --scale MIN,MAX, or write floating point.';

/** The axes of the output, which are the input's unless it is for ImageJ, which knows one order. */
function layoutOf({ axes, shape }: OpenFile, path: string): Axis[] {
  const given = [...axes!].map((name, axis) => ({ name: name === 'S' ? 'C' : name, length: shape[axis] }));
  const isReordered = axes!.endsWith('S') || /^\.tiff?$/.test(extensionOf(path));
  return isReordered ? given.toSorted((a, b) => 'TIZCYX'.indexOf(a.name) - 'TIZCYX'.indexOf(b.name)) : given;
}

/** The part of a file at these indices of some of its axes. `keep` is given the part's header. */
function partOf(
  path: string,
  axes: Axis[],
  dtype: Dtype,
  fixed: Map<string, number>,
  write: RegionWriter,
  keep: (header?: HeaderLike) => void,
): Destination {
  const free = axes.filter(({ name }) => !fixed.has(name));
  const writePart: RegionWriter = ({ start, shape }, values) =>
    write(
      {
        start: axes.map((axis) => fixed.get(axis.name) ?? start[free.indexOf(axis)]),
        shape: axes.map((axis) => shape[free.indexOf(axis)] ?? 1),
      },
      values,
    );
  return {
    path,
    isStreamable: true,
    async save(image, { header, scale }) {
      if (scale === true) throw new UsageError(ONE_SCALE);
      const { image: fitted, ...written } = fitValues(image, DTYPES, { dtype, scale });
      await writePart(wholeTile(image.shape).region, fitted.data);
      keep(header);
      return written;
    },
    stream: async (_, { header }, fill) => keep((await fill(writePart)) ?? header),
  };
}

/** Does the work on each volume. A channel starts with its middle time point, whose choices the others follow. */
export async function forEachVolume(
  { input, output, extras }: Job,
  open: OpenFile,
  flags: FileFlags & EngineOptions,
  work: Work,
): Promise<Done> {
  const { channels, frames, frameAxis } = open.hyperstack!;
  const { overwrite = false, quiet } = flags;
  if (flags.scale === true) throw new UsageError(ONE_SCALE);
  const precision = flags.precision ?? exactPrecision(open.dtype);
  const dtype = flags.dtype ?? (flags.scale ? 'uint16' : precision);
  const names = listExtras(extras).map(([name]) => name);
  const files = [output, ...Object.values(extras ?? {})].map((path, i) => {
    if (!isWrittenInParts(path))
      throw new UsageError(
        `A hyperstack is written as TIFF, FITS, NPY or raw pixels, not gzipped; received ${path}. Or pick a part with --channel and --frame.`,
      );
    const axes = layoutOf(open, path);
    const header =
      namesOf(axes) === open.axes ? new Header(open.header) : withItems(open.header, 'Label', []);
    return {
      path,
      axes,
      dtype: i === 0 ? dtype : precision,
      header: new Header(header).set('Axes', namesOf(axes)),
    };
  });
  const parts: Facts[] = [];

  async function doVolumes(writers: RegionWriter[]): Promise<void> {
    for (let index = 0; index < (channels ?? 1); index++) {
      const sharedChoices: SharedChoices = {};
      for (let step = 0; step < (frames ?? 1); step++) {
        const [channel, frame] = [channels && index, frames && (step + (frames >> 1)) % frames];
        const fixed = new Map(
          Object.entries({ C: channel, [frameAxis ?? 'T']: frame }).filter(
            (entry): entry is [string, number] => entry[1] !== undefined,
          ),
        );
        const reader = await open.hyperstack!.open(channel, frame);
        const old = reader.header.cards.length;
        const [result, ...others] = files.map(({ path, axes, dtype, header }, i) =>
          partOf(path, axes, dtype, fixed, writers[i], (own) => {
            const added =
              step === 0
                ? new Header(own).cards.slice(old).filter(({ keyword }) => keyword === 'HISTORY')
                : [];
            for (const { value } of added)
              header.set('HISTORY', channels ? `channel ${index}: ${value}` : value);
          }),
        );
        const { facts, summary } = await work({
          input,
          reader,
          output: result,
          extras: mapExtras(extras, (_, name) => others[names.indexOf(name)]),
          sharedChoices,
          channel: { index, count: channels ?? 1 },
        });
        parts.push({ channel, frame, ...facts });
        if (!quiet) tell(`${settingLines({ channel, frame }).join(', ').replaceAll(':', '')}: ${summary}`);
      }
    }
  }

  const writeFrom = (writers: RegionWriter[]): Promise<void> => {
    const file = files[writers.length];
    if (!file) return doVolumes(writers);
    const { path, axes, dtype, header } = file;
    return writeRegions(path, { shape: lengthsOf(axes), dtype }, { header, overwrite }, (write) =>
      writeFrom([...writers, write]).then(() => header),
    );
  };
  await writeFrom([]);
  return {
    facts: { shape: lengthsOf(files[0].axes), axes: namesOf(files[0].axes), dtype, parts },
    summary: counted(parts.length, 'volume'),
  };
}
