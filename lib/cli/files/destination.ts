import type { Image } from '../../image/types';
import type { ImageLayout } from '../../io/format';
import { Header } from '../../io/header';
import { isWrittenInParts, type RegionWriter, writeRegions } from '../../io/regions';
import type { WriteImageOptions, WrittenImage } from '../../io/types';
import { saveImage } from '../../io/write';

/** Where a result goes: a file, or a part of one. */
export interface Destination {
  /** The file that it ends in, whose name gives the format. */
  path: string;
  /** Whether it can be written without being held. */
  isStreamable: boolean;
  save(image: Image, options: WriteImageOptions): Promise<WrittenImage>;
  /** Lets `fill` write the regions, and give the header as it is by then. */
  stream(
    layout: ImageLayout,
    options: Pick<WriteImageOptions, 'header' | 'overwrite'>,
    fill: (write: RegionWriter) => Promise<Header | void>,
  ): Promise<void>;
}

/** A file; or with `stage`, a file of that name from which it is made later. */
export function fileAt(path: string, stage = path): Destination {
  return {
    path,
    isStreamable: isWrittenInParts(stage),
    save: (image, options) => saveImage(stage, image, options),
    stream: (...writing) => writeRegions(stage, ...writing),
  };
}
