/** What `native/addon.c` exports. Each function throws a `RangeError` if it is sent outside the memory. */
export interface Addon {
  /** Whether this processor has the instructions. If not, nothing else may be used. */
  readonly isSupported: boolean;
  readonly instructions: string;
  readonly vectorBytes: number;
  readonly mostThreads: number;
  /** The kernels' keys, in the order of their numbers. */
  readonly kernels: readonly string[];
  /** Sets aside the addresses that the memory may grow into. It can be called once. */
  reserve(bytes: number): void;
  growTo(bytes: number): void;
  /** Hands the pages from an address onwards back to the system, and gives where they begin. They then read as zeros. */
  discardFrom(address: number): number;
  view(address: number, bytes: number): ArrayBuffer;
  call(kernel: number, a: number, b: number, c: number): void;
  /** `calls` is the address of two words for each: a kernel and its arguments. It gives the milliseconds spent waiting for workers. */
  run(
    tasks: number,
    threads: number,
    scratch: number,
    scratchStep: number,
    calls: number,
    callCount: number,
  ): number;
}

/** The addon's builds, the fastest first. */
export const BUILDS = [
  { name: 'avx512', instructions: 'AVX-512', vectorBytes: 64, features: ['avx512f', 'avx512dq', 'avx512vl'] },
  { name: 'avx2', instructions: 'AVX2', vectorBytes: 32, features: ['avx2'] },
] as const;

export const PLATFORM = 'linux-x64';

/** The best addon for this processor, or why there is none. */
export function loadAddon(): Addon | string {
  // A bundle has moved this file, and must not load whatever it finds near its new place.
  if (typeof __dirname !== 'string' || !/compute.native$/.test(__dirname))
    return 'a bundle cannot load the addon';
  if (`${process.platform}-${process.arch}` !== PLATFORM) return 'the addon is only for Linux on x86-64';
  const { existsSync } = process.getBuiltinModule('node:fs');
  const { resolve } = process.getBuiltinModule('node:path');
  const chosen = process.env.DECONVOLVE_ADDON;
  const paths = chosen
    ? [resolve(chosen)]
    : BUILDS.map(({ name }) => resolve(__dirname, '../../../addon', `${PLATFORM}-${name}.node`));
  let reason = chosen
    ? `DECONVOLVE_ADDON names ${chosen}, which does not exist`
    : 'the addon was not built, which takes a C compiler';
  try {
    for (const path of paths.filter((each) => existsSync(each))) {
      const loaded = { exports: {} as Addon };
      process.dlopen(loaded, path);
      if (loaded.exports.isSupported) return loaded.exports;
      reason = `this processor has no ${loaded.exports.instructions}`;
    }
  } catch (error) {
    reason = `the addon did not load (${(error as Error).message})`;
  }
  return reason;
}
