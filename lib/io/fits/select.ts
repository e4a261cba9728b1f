import { invalid, unreadable } from '../../image/notices';
import { describe } from '../../image/options';
import { formatShape } from '../../image/shape';
import { Header, isCommentary } from '../header';
import type { ByteSource } from '../source';
import { describesStorage } from './keywords';
import { nameOf, readUnits, type Unit } from './units';

const UNITS_LISTED = 12;

export const isCompressed = ({ index, header }: Unit): boolean => index > 0 && header.get('ZIMAGE') === true;

export function kindOf(unit: Unit): 'image' | 'compressed image' | 'table' | 'empty' {
  const { index, header, axes } = unit;
  if (isCompressed(unit)) return 'compressed image';
  if (index > 0 ? header.get('XTENSION') !== 'IMAGE' : header.get('GROUPS') === true && axes[0] === 0) {
    return 'table';
  }
  return axes.length === 0 || axes.includes(0) ? 'empty' : 'image';
}

export const labelOf = ({ header }: Unit): string =>
  [header.get('EXTNAME'), header.get('EXTVER')].filter(Boolean).join(',');

function summarise(unit: Unit): string {
  const [kind, name] = [kindOf(unit), labelOf(unit)];
  const content = kind === 'image' ? `${formatShape(unit.axes.toReversed())} image` : kind;
  return `${unit.index}${name && ` ${name}`} (${content})`;
}

function isWanted(unit: Unit, hdu: number | string | undefined): boolean {
  if (hdu === undefined) return kindOf(unit).endsWith('image');
  if (typeof hdu === 'number') return unit.index === hdu;
  const wanted = hdu
    .trim()
    .replace(/, +(?=\d+$)/, ',')
    .toUpperCase();
  const name = nameOf(unit);
  const version = unit.header.get('EXTVER') ?? 1;
  return wanted === name || wanted === `${name},${version}` || (wanted === 'PRIMARY' && unit.index === 0);
}

/** A unit with those cards of the primary header that it lacks, as one marked INHERIT leaves them there. */
export function inherit<Part extends Pick<Unit, 'index' | 'header'>>(unit: Part, primary: Unit): Part {
  if (unit.index === 0) return unit;
  const inherited = primary.header.cards.filter(
    ({ keyword }) =>
      isCommentary(keyword) ||
      (unit.header.get(keyword) === undefined &&
        !describesStorage(keyword) &&
        !/^EXT(NAME|VER|LEVEL|END)$/.test(keyword)),
  );
  return { ...unit, header: new Header([...unit.header.cards, ...inherited]) };
}

/** The unit that was asked for, or else the first image. */
export async function selectUnit(source: ByteSource, hdu: number | string | undefined): Promise<Unit> {
  const passed: string[] = [];
  let primary: Unit | undefined;
  for await (const unit of readUnits(source)) {
    primary ??= unit;
    if (
      nameOf(unit) === 'PSF_DATA' &&
      unit.header.get('POLNAXIS') !== undefined &&
      (hdu === undefined || isWanted(unit, hdu))
    )
      throw unreadable`it is a PSFEx model, which is not read; have PSFEx write a picture of the PSF, with "-CHECKIMAGE_TYPE SNAPSHOTS -PSFVAR_NSNAP 1".`;
    if (isWanted(unit, hdu)) {
      if (kindOf(unit).endsWith('image'))
        return unit.header.get('INHERIT') === true ? inherit(unit, primary) : unit;
      throw invalid`{hdu} ${summarise(unit)} is not an image.`;
    }
    passed.push(summarise(unit));
  }
  const more = passed.length > UNITS_LISTED ? ` and ${passed.length - UNITS_LISTED} more` : '';
  const contents = `its units are ${passed.slice(0, UNITS_LISTED).join(', ')}${more}.`;
  if (hdu === undefined) throw unreadable`it holds no image; ${contents}`;
  throw invalid`it has no hdu ${describe(hdu)}; ${contents}`;
}
