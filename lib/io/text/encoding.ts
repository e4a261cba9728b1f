import { isUtf8 } from 'node:buffer';

function wideEncodingOf([first, second]: Uint8Array): string | undefined {
  // Without a byte-order mark, UTF-16 shows in the zero half of an ASCII character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

/** UTF-8, or else the commonest code page. Unless it streams, Node 20 takes that one for Latin-1. */
export function decodeEightBit(bytes: Uint8Array): string {
  return new TextDecoder(isUtf8(bytes) ? 'utf-8' : 'windows-1252').decode(bytes, { stream: true });
}

/** Whether {@link decodeText} has to guess a code page. */
export const isEncodingGuessed = (bytes: Uint8Array): boolean => !wideEncodingOf(bytes) && !isUtf8(bytes);

/** The text, without byte-order marks or the end mark of DOS. */
export function decodeText(bytes: Uint8Array): string {
  const wide = wideEncodingOf(bytes);
  const text = wide ? new TextDecoder(wide).decode(bytes) : decodeEightBit(bytes);
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replaceAll('\ufeff', '');
}

/** Whether a file that starts so could be a text matrix, which a long preamble may precede. */
export function looksLikeText(start: Uint8Array): boolean {
  const text = decodeText(start);
  const binary = [...text].some((character) => character < ' ' && !/\s/.test(character));
  return !binary && /\d|^\s*[#%]|\b(nan?|inf|infinity)\b|^[^]{200}/i.test(text);
}
