import { formatBytes } from '../image/create';
import { tooLarge } from '../image/notices';
import { formatShape, sizeOf } from '../image/shape';

export const DEFAULT_MAX_BYTES = 2 ** 30;

export function overLimit(subject: string, bytes: number, maxBytes: number): Error {
  const excess = `${subject} ${formatBytes(bytes)} and the limit is ${formatBytes(maxBytes)}`;
  return tooLarge`${excess}; set {maxBytes} to ${bytes} or more to read it.`;
}

/** Refuses an image above the caller's limit. A format calls this before it allocates. */
export function checkLimit(shape: readonly number[], bytesPerPixel: number, maxBytes: number): void {
  const bytes = sizeOf(shape) * bytesPerPixel;
  if (bytes > maxBytes) {
    throw overLimit(`its ${formatShape(shape)} image needs`, bytes, maxBytes);
  }
}
