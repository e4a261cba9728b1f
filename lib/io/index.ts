export { Header } from './header';
export type { HeaderCard, HeaderLike, HeaderValue } from './header';
export { voxelSizeOf } from './calibration';
export { encodeImage } from './encode';
export { decodeImage, readImage } from './read';
export type {
  ByteOrder,
  Dtype,
  EncodedImage,
  EncodeImageOptions,
  EncodeOptions,
  FormatName,
  ImageFile,
  ReadImageOptions,
  StoredArray,
  ValueScaling,
  WriteImageOptions,
  WrittenImage,
} from './types';
export { writeSources } from './source-table';
export { writeImage } from './write';
