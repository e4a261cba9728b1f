import type { Format } from '../format';
import { readWhole } from '../runs';
import { createTiff, encodeTiff } from './encode';
import { openTiff } from './read';

export const tiff: Format = {
  name: 'TIFF',
  extensions: ['.tif', '.tiff', '.ome.tif', '.ome.tiff'],
  recognises: (start) => /^(4949(2a|2b)00|4d4d00(2a|2b))/.test(Buffer.from(start).toString('hex', 0, 4)),
  read: async (source, settings) => readWhole(await openTiff(source, settings), settings.maxBytes),
  encode: encodeTiff,
  open: openTiff,
  create: createTiff,
};
