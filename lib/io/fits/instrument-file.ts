import { Header } from '../header';
import type { ByteSource } from '../source';
import { assembleFits, type Piece } from './assemble';
import { describesStorage } from './keywords';
import { companionsOf, type Role } from './roles';
import { inherit, isCompressed, kindOf, selectUnit } from './select';
import { unpackedImage } from './tiles/image-header';
import { listUnits, nameOf, readUnits, type Unit } from './units';
import { isWcsTable } from './wcs-tables';

/** Cards that sum up a unit's pixels, or stand for them. */
export const STATISTICS = /^(DATA(MEAN|MED|RMS)|(GOOD|SNR)(MIN|MAX|MEAN)|NPIX\d|PIXVALUE)$/;

/** How each kind of error unit follows from the standard deviation. */
const inverse = (deviation: number): number => (deviation > 0 ? deviation ** -2 : 0);
const FROM_DEVIATION: Record<Exclude<Role, 'quality'>, Piece['change']> = {
  deviation: undefined,
  variance: (deviation) => deviation ** 2,
  inverseVariance: inverse,
  weight: inverse,
};

/** What takes the place of an image: files whose first units hold the new pixels, and their standard deviations. */
export interface Replacement {
  unit: Unit;
  result: ByteSource;
  uncertainty?: ByteSource;
}

async function firstPieceOf(source: ByteSource): Promise<Piece> {
  const { value: unit } = await readUnits(source).next();
  return { source, unit, header: unit.header };
}

/** A FITS file of several units, some of whose images are to be replaced. */
export class InstrumentFile {
  /** The image that was asked for. */
  readonly image: Unit;
  /** Whether that image becomes the primary unit, where programs that know only one unit look for it. */
  readonly movesImage: boolean;

  static async open(
    source: ByteSource,
    hdu: number | string | undefined,
    keepsLayout: boolean,
  ): Promise<InstrumentFile> {
    const { index } = await selectUnit(source, hdu);
    const { units, damage } = await listUnits(source);
    if (!units[index]) throw damage;
    return new InstrumentFile(source, units, index, keepsLayout, damage);
  }

  /** @param damage - What kept the units after these from being read. */
  private constructor(
    private readonly source: ByteSource,
    readonly units: readonly Unit[],
    index: number,
    keepsLayout: boolean,
    readonly damage?: unknown,
  ) {
    this.image = units[index];
    this.movesImage = !keepsLayout && index > 0 && kindOf(units[0]) !== 'table';
  }

  private get dropsPrimary(): boolean {
    return this.movesImage && kindOf(this.units[0]) === 'empty';
  }

  /** The image's header, with the cards of an empty primary unit whose place it takes. */
  headerFor(header: Header): Header {
    const [primary] = this.units;
    const isInherited = this.image.header.get('INHERIT') === true;
    return this.dropsPrimary && !isInherited
      ? inherit({ index: this.image.index, header }, primary).header
      : header;
  }

  /** The units that new pixels would make untrue: the image's errors, and its beams. */
  outdatedBy(image: Unit): { unit: Unit; role?: Role }[] {
    const beams = this.units.filter((unit) => nameOf(unit) === 'BEAMS').map((unit) => ({ unit }));
    return [...companionsOf(image, this.units).filter(({ role }) => role !== 'quality'), ...beams];
  }

  /** The file with new images, and without their old errors. With `isBare` it has only what the new images need. */
  async *rebuild(replacements: readonly Replacement[], isBare = false): AsyncGenerator<Uint8Array> {
    const isKept = (unit: Unit): boolean =>
      unit.index === 0
        ? !this.dropsPrimary && !(isBare && this.movesImage)
        : !isBare || isWcsTable(unit) || kindOf(unit) === 'table';
    const pieces = this.units.map((unit): Piece | undefined =>
      isKept(unit) ? { source: this.source, unit } : undefined,
    );
    for (const { unit: image, result, uncertainty } of replacements) {
      pieces[image.index] = await firstPieceOf(result);
      for (const { unit, role } of this.outdatedBy(image))
        pieces[unit.index] =
          uncertainty && role
            ? await errorPiece(unit, role as Exclude<Role, 'quality'>, uncertainty)
            : undefined;
    }
    if (this.movesImage) pieces.unshift(...pieces.splice(this.image.index, 1));
    yield* assembleFits(pieces.filter((piece) => piece !== undefined));
  }
}

/** The new uncertainty, in the terms and under the cards of an old error unit. */
async function errorPiece(
  old: Unit,
  role: Exclude<Role, 'quality'>,
  uncertainty: ByteSource,
): Promise<Piece> {
  const piece = await firstPieceOf(uncertainty);
  const isStale = (keyword: string): boolean =>
    describesStorage(keyword) ||
    STATISTICS.test(keyword) ||
    /^DATAM(IN|AX)$/.test(keyword) ||
    (role === 'weight' && keyword === 'BUNIT');
  const header = new Header([
    ...piece.unit.header.cards.filter(({ keyword }) => describesStorage(keyword)),
    ...(isCompressed(old) ? unpackedImage(old) : old).header.cards.filter(({ keyword }) => !isStale(keyword)),
  ]);
  return {
    ...piece,
    header: header.set('HISTORY', "this unit: the noise's share of the result's error"),
    change: FROM_DEVIATION[role],
  };
}
