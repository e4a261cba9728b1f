// What the units of an instrument's file are to one another.
import { sameShape } from '../../image/shape';
import { shapeOfAxes } from './layout';
import { isCompressed, kindOf } from './select';
import { unpackedImage } from './tiles/image-header';
import { nameOf, type Unit } from './units';
import { isWcsTable } from './wcs-tables';

/** What a unit beside an image holds for each of its pixels. */
export type Role = 'deviation' | 'variance' | 'inverseVariance' | 'weight' | 'quality';

const ROLES: Record<string, Role | undefined> = {
  ...{ ERR: 'deviation', ERROR: 'deviation', SIGMA: 'deviation', UNCERT: 'deviation' },
  ...{
    VAR: 'variance',
    VARIANCE: 'variance',
    STAT: 'variance',
    IVAR: 'inverseVariance',
    INVVAR: 'inverseVariance',
  },
  ...{ WHT: 'weight', WEIGHT: 'weight', DQ: 'quality' },
};
/** astropy's UNCERT names its kind in UTYPE. */
const UNCERTAINTY_TYPES: Record<string, Role | undefined> = {
  VarianceUncertainty: 'variance',
  InverseVariance: 'inverseVariance',
};
/** The name of an image or of its companion may have that of the chip before it, as in CCD1.SCI, or after it. */
const NAME =
  /^(.*[._])??(SCI|DATA|IMAGE|ERR|ERROR|SIGMA|UNCERT|VAR|VARIANCE|STAT|IVAR|INVVAR|WHT|WEIGHT|DQ)([._]?\d+)?$/;

function parseName(unit: Unit): { chip: string; role?: Role } {
  const [, before = '', stem = '', after = ''] = NAME.exec(nameOf(unit)) ?? [];
  const role = (stem === 'UNCERT' && UNCERTAINTY_TYPES[String(unit.header.get('UTYPE'))]) || ROLES[stem];
  return { chip: `${before}${after},${unit.header.get('EXTVER') ?? 1}`, role };
}

/** Empty unless the unit is an image. */
export function shapeOfUnit(unit: Unit): number[] {
  return kindOf(unit).endsWith('image')
    ? shapeOfAxes((isCompressed(unit) ? unpackedImage(unit) : unit).axes)
    : [];
}

const isPicture = (unit: Unit): boolean =>
  shapeOfUnit(unit).length > 0 && !parseName(unit).role && !isWcsTable(unit);

/** The units that describe the pixels of an image. One that is empty stands for a constant, and still belongs to it. */
export function companionsOf(image: Unit, units: readonly Unit[]): { unit: Unit; role: Role }[] {
  const { chip, role: own } = parseName(image);
  // Where several images could claim them, they go with the last one before them.
  const ownerOf = ({ index }: Unit): Unit | undefined => {
    const claimants = units.filter((unit) => isPicture(unit) && parseName(unit).chip === chip);
    const named = claimants.filter((unit) => NAME.test(nameOf(unit)));
    const owners = named.length > 0 ? named : claimants;
    return owners.findLast((unit) => unit.index < index) ?? owners[0];
  };
  return units.flatMap((unit) => {
    const { chip: its, role } = parseName(unit);
    const fits = kindOf(unit) === 'empty' || sameShape(shapeOfUnit(unit), shapeOfUnit(image));
    return role && !own && its === chip && fits && ownerOf(unit)?.index === image.index ? { unit, role } : [];
  });
}

/** The images of the same kind as this one, itself included: those whose names differ from its own by numbers at most. */
export function siblingsOf(image: Unit, units: readonly Unit[]): Unit[] {
  const stem = (unit: Unit): string => nameOf(unit).replace(/\d+/g, '');
  return units.filter(
    (unit) => unit.index === image.index || (isPicture(unit) && stem(unit) === stem(image)),
  );
}
