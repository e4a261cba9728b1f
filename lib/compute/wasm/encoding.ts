/** WebAssembly bytes. They nest as the expression does, and are flattened once, at the end. */
export type Bytes = readonly (number | Bytes)[];

export function flatten(code: Bytes, bytes: number[] = []): number[] {
  for (const item of code) {
    if (typeof item === 'number') bytes.push(item);
    else flatten(item, bytes);
  }
  return bytes;
}

/** Unsigned LEB128. */
export function unsigned(value: number): Bytes {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

/** Signed LEB128 of the low 32 bits. */
export function signed(value: number): Bytes {
  const low = value | 0;
  return low >= -0x40 && low < 0x40 ? [low & 0x7f] : [(low & 0x7f) | 0x80, signed(low >> 7)];
}

export function list(items: readonly (number | Bytes)[]): Bytes {
  return [unsigned(items.length), items];
}

/** Bytes preceded by their number. */
export function sized(code: Bytes): Bytes {
  return list(flatten(code));
}

export function text(ascii: string): Bytes {
  return list([...ascii].map((character) => character.charCodeAt(0)));
}
