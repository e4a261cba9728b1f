import { unreadable } from '../../image/notices';

export interface Frame {
  readonly rows: number;
  readonly columns: number;
  readonly channels: number;
  /** Whether three channels are stored as luma and chroma rather than as red, green and blue. */
  readonly transformed: boolean;
}

const [BASELINE, PROGRESSIVE, LAST_FRAME_TYPE, START_OF_SCAN, ADOBE] = [0xc0, 0xc2, 0xcf, 0xda, 0xee];
/** Markers among the frame types that hold tables instead. */
const TABLES = [0xc4, 0xcc];
const END_OF_IMAGE = Buffer.from([0xff, 0xd9]);

/** Reads the segments before the pixels, so that size and kind are known before the decoder allocates. */
export function frameOf(bytes: Buffer): Frame {
  let frame: Buffer | undefined;
  let adobeRgb = false;
  let at = 2;
  while (bytes[at + 1] !== START_OF_SCAN || bytes[at] !== 0xff) {
    if (at + 4 > bytes.length) throw unreadable`the file is truncated: it ends before its pixels.`;
    const marker = bytes[at + 1];
    if (bytes[at++] !== 0xff || marker === 0xff) continue;
    const segment = bytes.subarray(at + 3, (at += 1 + bytes.readUInt16BE(at + 1)));
    if (marker === ADOBE) adobeRgb = segment[11] === 0;
    if (marker < BASELINE || marker > LAST_FRAME_TYPE || TABLES.includes(marker)) continue;
    if (marker > PROGRESSIVE)
      throw unreadable`lossless, hierarchical and arithmetic-coded JPEG are not supported.`;
    frame = segment;
  }
  if (!frame || frame.length < 6) throw unreadable`its frame header is missing or damaged.`;
  if (!bytes.includes(END_OF_IMAGE, at))
    throw unreadable`the file is truncated: its pixels have no end marker.`;
  const [bits, channels] = [frame[0], frame[5]];
  if (bits !== 8 || (channels !== 1 && channels !== 3))
    throw unreadable`it has ${channels} channels of ${bits} bits; only 8-bit grey and RGB JPEG are supported.`;
  const namedRgb = String.fromCharCode(frame[6], frame[9], frame[12]) === 'RGB';
  return {
    rows: frame.readUInt16BE(1),
    columns: frame.readUInt16BE(3),
    channels,
    transformed: !adobeRgb && !namedRgb,
  };
}
