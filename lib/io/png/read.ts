import { unreadable } from '../../image/notices';
import type { ReadSettings } from '../format';
import { Header, type HeaderCard } from '../header';
import type { ByteSource } from '../source';
import { cardsFromText } from '../tiff/cards';
import { checkRoom, pictureShape, selectChannel } from '../tiff/select';
import type { ImageFile, StoredArray } from '../types';
import { type Chunk, HEADER_KEYWORD, chunksOf } from './chunks';
import { type PngLayout, decodePixels } from './pixels';

const INDEXED = 3;
const COLOUR_TYPES: Record<number, { channels: number; depths: number[] } | undefined> = {
  0: { channels: 1, depths: [1, 2, 4, 8, 16] },
  2: { channels: 3, depths: [8, 16] },
  [INDEXED]: { channels: 1, depths: [1, 2, 4, 8] },
  4: { channels: 2, depths: [8, 16] },
  6: { channels: 4, depths: [8, 16] },
};

function layoutOf(chunk: Chunk | undefined): PngLayout & { indexed: boolean } {
  if (chunk?.type !== 'IHDR' || chunk.data.length !== 13)
    throw unreadable`its IHDR chunk is missing or damaged.`;
  const [bits, colourType, compression, filter, interlace] = chunk.data.subarray(8);
  const type = COLOUR_TYPES[colourType];
  if (!type?.depths.includes(bits) || compression || filter || interlace > 1)
    throw unreadable`its IHDR chunk names a kind of picture that PNG does not have.`;
  const [columns, rows] = [chunk.data.readUInt32BE(0), chunk.data.readUInt32BE(4)];
  return {
    rows,
    columns,
    bits,
    channels: type.channels,
    interlaced: interlace === 1,
    indexed: colourType === INDEXED,
  };
}

/** The channels of each entry: one if all are grey, and one more if any has an opacity. */
function paletteOf(colours: Buffer | undefined, opacities: Buffer | undefined): number[][] {
  if (!colours?.length || colours.length % 3 || colours.length > 768)
    throw unreadable`its palette is missing or damaged.`;
  const entries = Array.from({ length: colours.length / 3 }, (_, i) => [
    ...colours.subarray(3 * i, 3 * i + 3),
  ]);
  const grey = entries.every(([red, green, blue]) => red === green && green === blue);
  return entries.map((entry, i) => [
    ...entry.slice(0, grey ? 1 : 3),
    ...(opacities ? [opacities[i] ?? 255] : []),
  ]);
}

function lookUp(indices: StoredArray, palette: number[][]): Uint8Array {
  const channels = palette[0].length;
  const data = new Uint8Array(indices.length * channels);
  for (let i = 0; i < indices.length; i++) {
    const entry = palette[indices[i]];
    if (!entry) throw unreadable`a pixel has colour ${indices[i]} of a palette of ${palette.length}.`;
    for (let channel = 0; channel < channels; channel++) data[i * channels + channel] = entry[channel];
  }
  return data;
}

function cardsOf(text: Buffer): readonly HeaderCard[] {
  const [keyword, value = ''] = text.toString('latin1').split('\0', 2);
  return (keyword === HEADER_KEYWORD && cardsFromText(value)) || [{ keyword, value }];
}

export async function readPng(source: ByteSource, settings: ReadSettings): Promise<ImageFile> {
  const reader = chunksOf(source);
  const layout = layoutOf((await reader.next()).value);
  const { rows, columns, channels, bits, indexed } = layout;
  checkRoom(pictureShape(rows, columns, channels), Math.ceil(bits / 8), settings);

  const chunks: Record<string, Buffer[]> = { IDAT: [], PLTE: [], tRNS: [], tEXt: [], acTL: [] };
  for await (const { type, data } of reader) chunks[type]?.push(data);
  const palette = indexed ? paletteOf(chunks.PLTE[0], chunks.tRNS[0]) : undefined;
  const shape = pictureShape(rows, columns, palette?.[0].length ?? channels);
  checkRoom(shape, Math.ceil(bits / 8), settings);

  const samples = await decodePixels(Buffer.concat(chunks.IDAT), layout);
  const warnings = [];
  if (chunks.acTL.length) warnings.push('The file is animated; only its still picture was read.');
  if (chunks.tRNS.length && !indexed)
    warnings.push('The file marks one colour as transparent; those pixels keep their values.');
  const image = selectChannel(palette ? lookUp(samples, palette) : samples, shape, settings);
  const white = bits < 8 && !indexed && { whiteLevel: 2 ** bits - 1 };
  return { image, header: new Header(chunks.tEXt.flatMap(cardsOf)), warnings, ...white };
}
