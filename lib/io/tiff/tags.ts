export const TAGS = {
  NewSubfileType: 254,
  ImageWidth: 256,
  ImageLength: 257,
  BitsPerSample: 258,
  Compression: 259,
  PhotometricInterpretation: 262,
  FillOrder: 266,
  ImageDescription: 270,
  Make: 271,
  Model: 272,
  StripOffsets: 273,
  Orientation: 274,
  SamplesPerPixel: 277,
  RowsPerStrip: 278,
  StripByteCounts: 279,
  XResolution: 282,
  YResolution: 283,
  PlanarConfiguration: 284,
  ResolutionUnit: 296,
  Software: 305,
  DateTime: 306,
  Artist: 315,
  Predictor: 317,
  TileWidth: 322,
  TileLength: 323,
  TileOffsets: 324,
  TileByteCounts: 325,
  SubIFDs: 330,
  ExtraSamples: 338,
  SampleFormat: 339,
  ImageDepth: 32997,
  Copyright: 33432,
  IJMetadataByteCounts: 50838,
  IJMetadata: 50839,
  /** From the range that is free for private use. */
  HeaderCards: 65432,
} as const;

export type Tag = keyof typeof TAGS;

export const FIELD = { byte: 1, ascii: 2, short: 3, long: 4, rational: 5, long8: 16 } as const;
export const FIELD_BYTES: Record<number, number | undefined> = {
  1: 1,
  2: 1,
  3: 2,
  4: 4,
  5: 8,
  7: 1,
  13: 4,
  16: 8,
  18: 8,
};
export const PHOTOMETRIC = { whiteIsZero: 0, blackIsZero: 1, rgb: 2, palette: 3, yCbCr: 6 } as const;

/** In the order of SampleFormat, which counts from 1. */
export const SAMPLE_KINDS = ['uint', 'int', 'float'] as const;
