import ndarray from 'ndarray';
import { library } from '../support/library';
import { createProblem } from '../support/problem';
import { formatRatio, formatTime, printTable } from '../support/table';
import { bestOf } from '../support/timing';

const arbitrary = (side: number) =>
  ndarray(
    Float64Array.from({ length: side * side }, (_, i) => Math.sin(i * i + 1)),
    [side, side],
  );

const KERNELS = [
  ...[3, 7, 11, 15, 21, 31].map((side) => ({ name: `${side}×${side}, arbitrary`, kernel: arbitrary(side) })),
  ...[11, 21, 31].map((side) => ({
    name: `${side}×${side}, radial`,
    kernel: library.moffatPsf({ fwhm: 4, shape: [side, side] }),
  })),
  { name: '256×256, arbitrary', kernel: arbitrary(256) },
  ...[21, 61, 121].map((side) => ({
    name: `${side}×${side}, separable`,
    kernel: library.gaussianPsf({ sigma: 9, shape: [side, side] }),
  })),
];

/** Both methods of `convolve`, and how near `'auto'` comes to the faster. The cost model's constants come from this. */
export async function convolution(): Promise<void> {
  for (const [backend, side] of [
    ['auto', 1024],
    ['portable', 200],
  ] as const) {
    const { image } = createProblem({
      shape: [side, side],
      psfShape: [1, 1],
      precision: 'float32',
      threads: 1,
    });
    const rows = KERNELS.map(({ name, kernel }) => {
      const [direct, fft, auto] = (['direct', 'fft', 'auto'] as const).map((method) =>
        method === 'direct' && kernel.shape[0] > 200
          ? Infinity
          : bestOf(7, () => library.convolve(image, kernel, { backend, method, threads: 1 })),
      );
      return [
        name,
        direct < Infinity ? formatTime(direct) : 'not run',
        formatTime(fft),
        formatRatio(auto / Math.min(direct, fft)),
      ];
    });
    printTable([`Kernel, on ${side}×${side} float32, ${backend}`, 'Direct', 'FFT', 'Auto ÷ faster'], rows);
  }
}
