/** For each of three axes, where each position along it lies in a field's data. */
export type Offsets = readonly [Int32Array, Int32Array, Int32Array];

export function tabulate(length: number, valueAt: (index: number) => number): Int32Array {
  const table = new Int32Array(length);
  for (let i = 0; i < length; i++) table[i] = valueAt(i);
  return table;
}
