import { availableParallelism } from 'node:os';
import type { SolverOptions } from '../../lib';
import { compareIteration, type PeerResult, startOurs } from '../support/compare';
import { ENGINE, library } from '../support/library';
import { fftw, oursOnOneThread, type Peer, scikitImage, scipy } from '../support/peers';
import { describeCase, squareCase, type Case } from '../support/problem';
import { firstRelease } from '../support/release';
import { atMost, formatRatio, formatTime, printTable } from '../support/table';

/** `mostOnWasm` is the limit on WebAssembly's time over FFTW's; `alone` adds the comparisons on one thread. */
const CASES: (Case & { mostOnWasm: number; alone?: boolean })[] = [
  { ...squareCase(512), mostOnWasm: 0.85, alone: true },
  { ...squareCase(1000), mostOnWasm: 0.85 },
  { ...squareCase(1024), mostOnWasm: 0.85, alone: true },
  { ...squareCase(2048), mostOnWasm: 0.85, alone: true },
  { ...squareCase(4096), mostOnWasm: 1 },
  { shape: [64, 256, 256], psfShape: [15, 15, 15], precision: 'float32', mostOnWasm: 1 },
  { ...squareCase(1024, 'float64'), mostOnWasm: 1 },
];
const MOST = { float32: ENGINE.reason.includes('AVX-512') ? 0.36 : 0.5, float64: 0.6 };
const MOST_FOR_EDGES = 1.3;
const MOST_ON_ONE_THREAD = 1.3;
const FFTWS = [...new Set([1, availableParallelism()])].map(fftw);

const variant = (name: string, options: SolverOptions, version = () => library): Peer => ({
  name,
  periodic: !options.boundary,
  start: (problem) => ({ runner: startOurs(problem, options, version()), version: 'in this process' }),
});
const [EXTENDED, WASM, RELEASED] = [
  variant('The default boundary', { boundary: 'extend' }),
  variant('WebAssembly', { backend: 'wasm' }),
  variant('WebAssembly of 0.1.0', {}, firstRelease),
];

const cellsOf = ({ peer, version, best, median, difference }: PeerResult) => [
  `${peer.name} (${version})`,
  formatTime(best),
  formatTime(median),
  difference.toExponential(0),
];

/** One Richardson–Lucy iteration beside the peers. */
export async function iteration(): Promise<void> {
  console.log(
    'One Richardson–Lucy iteration without set-up, on a periodic frame (scikit-image pads with zeros).',
  );
  console.log(
    'Ratios are of the best times; below 1, ours is faster. FFTW is judged on its better thread count.\n',
  );
  for (const { mostOnWasm, alone, ...benchCase } of CASES) {
    const peers = [
      EXTENDED,
      WASM,
      RELEASED,
      ...FFTWS,
      ...(alone ? [oursOnOneThread, scipy, scikitImage] : []),
    ];
    const { ours, results, skipped } = await compareIteration(benchCase, peers);
    const header = ['Best', 'Median', 'Pictures differ by', 'Ours ÷ peer', 'Target'];
    const fftws = results.filter(({ peer }) => FFTWS.includes(peer));
    const better = Math.min(...fftws.map(({ best }) => best));
    const row = (result: PeerResult, time: number, limit?: number) => [
      ...cellsOf(result),
      ...(limit ? atMost(time / result.best, limit) : [formatRatio(time / result.best), '']),
    ];
    const rows = [
      ['ndarray-deconvolve, default threads', formatTime(ours.best), formatTime(ours.median), '', '', ''],
      ...fftws.map((result) =>
        row(result, ours.best, result.best === better ? MOST[benchCase.precision] : undefined),
      ),
    ];
    printTable([describeCase(benchCase), ...header], rows);
    const [extended, wasm, released] = results.map(({ best }) => best);
    printTable(
      ['Beside that', 'Best', 'Ratio', 'Target'],
      [
        [
          'The default boundary ÷ periodic',
          formatTime(extended),
          ...atMost(extended / ours.best, MOST_FOR_EDGES),
        ],
        ['WebAssembly ÷ FFTW', formatTime(wasm), ...atMost(wasm / better, mostOnWasm)],
        ['WebAssembly ÷ that of 0.1.0', formatTime(wasm), ...atMost(wasm / released, 1)],
      ],
    );
    const single = results.find(({ peer }) => peer === oursOnOneThread);
    if (single) {
      const others = results.filter(({ peer }) => [FFTWS[0], scipy, scikitImage].includes(peer));
      printTable(
        ['The same on one thread', ...header],
        [
          [...cellsOf(single), '', ''],
          ...others.map((result) =>
            row(result, single.best, result.peer === FFTWS[0] ? MOST_ON_ONE_THREAD : undefined),
          ),
        ],
      );
    }
    if (skipped.length > 0) console.log(`${skipped.join('\n')}\n`);
  }
}
