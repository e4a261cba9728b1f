import { withItems } from '../axis-cards';
import { Header, type HeaderCard } from '../header';
import { cardsFromText } from './cards';
import type { Directory } from './directories';
import type { Series } from './series';
import { PHOTOMETRIC } from './tags';

const TEXT_TAGS = ['Make', 'Model', 'Software', 'DateTime', 'Artist', 'Copyright'] as const;
const NUMBER_TAGS = ['XResolution', 'YResolution', 'ResolutionUnit', 'Orientation'] as const;

/** The cards that we saved in the file, or else its descriptive tags followed by `stackCards`. */
async function cardsOfFile(
  directory: Directory,
  stackCards: readonly HeaderCard[],
): Promise<readonly HeaderCard[]> {
  const saved = cardsFromText(await directory.text('HeaderCards'));
  if (saved) return saved;
  const cards: HeaderCard[] = [];
  for (const keyword of TEXT_TAGS) {
    const value = await directory.text(keyword);
    if (value) cards.push({ keyword, value });
  }
  for (const keyword of NUMBER_TAGS) {
    const [value] = await directory.numbers(keyword, 1);
    if (Number.isFinite(value)) cards.push({ keyword, value });
  }
  if ((await directory.numbers('PhotometricInterpretation', 1))[0] === PHOTOMETRIC.whiteIsZero)
    cards.push({ keyword: 'PhotometricInterpretation', value: PHOTOMETRIC.whiteIsZero });
  return [...cards, ...stackCards];
}

/** The header of some planes of a series, which have these axes and perhaps only one of its channels. */
export async function headerOf(
  { first, stack }: Series,
  axes: string,
  planes: number[],
  channel?: number,
): Promise<Header> {
  let header = withItems(new Header(await cardsOfFile(first, stack.cards)), 'Label', planes);
  if (channel !== undefined)
    for (const list of ['ChannelName', 'EmissionWavelength']) header = withItems(header, list, [channel]);
  // Without the card, a third axis is taken for depth.
  if (/[TC]/.test(axes)) header.set('Axes', axes);
  else if (/^[TZCI]*YXS?$/.test(String(header.get('Axes'))) && header.get('Axes') !== axes)
    header.delete('Axes');
  return header;
}

/** Says where the stored values are not brightness. */
export async function photometricWarnings(directory: Directory): Promise<string[]> {
  const [photometric] = await directory.numbers('PhotometricInterpretation', 1);
  if (photometric === PHOTOMETRIC.whiteIsZero)
    return ['The file shows 0 as white; the values are as stored, not inverted.'];
  if (photometric === PHOTOMETRIC.palette)
    return ['The file has a colour table; the values are its indices.'];
  return [];
}
