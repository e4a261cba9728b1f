import { invalid, unreadable } from '../../image/notices';
import { describe } from '../../image/options';
import { formatShape } from '../../image/shape';
import { Header, isCommentary } from '../header';
import type { ByteSource } from '../source';
import { describesStorage } from './keywords';
import { type Unit, readUnits } from './units';

const UNITS_LISTED = 12;

export const isCompressed = ({ index, header }: Unit): boolean => index > 0 && header.get('ZIMAGE') === true;

function kindOf(unit: Unit): 'image' | 'compressed image' | 'table' | 'empty' {
  const { index, header, axes } = unit;
  if (isCompressed(unit)) return 'compressed image';
  if (index > 0 ? header.get('XTENSION') !== 'IMAGE' : header.get('GROUPS') === true && axes[0] === 0) {
    return 'table';
  }
  return axes.length === 0 || axes.includes(0) ? 'empty' : 'image';
}

function summarise(unit: Unit): string {
  const kind = kindOf(unit);
  const name = [unit.header.get('EXTNAME'), unit.header.get('EXTVER')].filter(Boolean).join(',');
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
  const name = String(unit.header.get('EXTNAME') ?? '').toUpperCase();
  const version = unit.header.get('EXTVER') ?? 1;
  return wanted === name || wanted === `${name},${version}` || (wanted === 'PRIMARY' && unit.index === 0);
}

/** An extension marked INHERIT leaves the cards that it shares with others in the primary header. */
function inherit(unit: Unit, primary: Unit): Unit {
  if (unit === primary || unit.header.get('INHERIT') !== true) return unit;
  const inherited = primary.header.cards.filter(
    ({ keyword }) =>
      isCommentary(keyword) ||
      (unit.header.get(keyword) === undefined &&
        !describesStorage(keyword) &&
        !/^EXT(NAME|VER|END)$/.test(keyword)),
  );
  return { ...unit, header: new Header([...unit.header.cards, ...inherited]) };
}

/** The unit that was asked for, or else the first image. */
export async function selectUnit(source: ByteSource, hdu: number | string | undefined): Promise<Unit> {
  const passed: string[] = [];
  let primary: Unit | undefined;
  for await (const unit of readUnits(source)) {
    primary ??= unit;
    if (isWanted(unit, hdu)) {
      if (kindOf(unit).endsWith('image')) return inherit(unit, primary);
      throw invalid`{hdu} ${summarise(unit)} is not an image.`;
    }
    passed.push(summarise(unit));
  }
  const more = passed.length > UNITS_LISTED ? ` and ${passed.length - UNITS_LISTED} more` : '';
  const contents = `its units are ${passed.slice(0, UNITS_LISTED).join(', ')}${more}.`;
  if (hdu === undefined) throw unreadable`it holds no image; ${contents}`;
  throw invalid`it has no hdu ${describe(hdu)}; ${contents}`;
}
