import type { Direction } from './kernels/codelet';
import type { KernelCall } from './kernels/kernel';
import { type Ability, EVERY_ABILITY, stepWords, transformLines } from './kernels/line';
import { type Reach, reachOf } from './kernels/reach';
import { exchangeRows, mirrorTable } from './kernels/rows';
import { lineTable, planLine } from './line-plan';
import type { Site } from './machine';

type LineKernel = ReturnType<typeof transformLines>;
type LinePlaces = Omit<Parameters<LineKernel['with']>[0], 'steps' | 'stepCount'>;

function lineCalls(
  site: Site,
  length: number,
  stride: number,
  direction: Direction,
  places: LinePlaces,
): KernelCall[] {
  if (length === 1) return [];
  const { machine, arena, layout } = site;
  const { vectors } = layout;
  const table = arena.once(`line ${length}`, () => arena.storeFloats(lineTable(length), vectors.precision));
  const { kernel, steps, stepCount } = arena.once(`steps ${length} ${stride} ${direction}`, () => {
    const plan = planLine({ length, stride, direction, vectors });
    const needs = plan.map(({ form, sizes }) =>
      JSON.stringify(machine.generatesCode ? { form, sizes } : { form }),
    );
    const abilities = machine.generatesCode
      ? [...new Set(needs)].map((need): Ability => JSON.parse(need))
      : EVERY_ABILITY;
    const names = abilities.map((ability) => JSON.stringify(ability));
    const words = plan.flatMap((step, i) => stepWords(step, names.indexOf(needs[i]), table));
    return {
      kernel: transformLines(vectors, abilities),
      steps: arena.storeWords(words),
      stepCount: plan.length,
    };
  });
  return [kernel.with({ steps, stepCount, ...places })];
}

/** Transforms one strip of a signal in place, down its rows and through its planes. */
export function columnCalls(site: Site, signal: number, direction: Direction): KernelCall[] {
  const { depth, height, planePitch, stripPitch, vectors } = site.layout;
  const { pairBytes } = vectors;
  const strip = {
    start: signal,
    isInScratch: 0,
    taskStep: stripPitch * pairBytes,
    work: 0,
    ...reachOf(site.layout, undefined),
  };
  return [
    ...lineCalls(site, height, pairBytes, direction, {
      lines: depth,
      lineStep: planePitch * pairBytes,
      ...strip,
    }),
    ...lineCalls(site, depth, planePitch * pairBytes, direction, {
      lines: height,
      lineStep: pairBytes,
      ...strip,
    }),
  ];
}

/** Transforms a band in scratch memory into a signal's strips, or for the inverse brings it back. */
export function rowCalls(
  site: Site,
  direction: Direction,
  places: Reach & Record<'signal' | 'band' | 'work', number>,
): KernelCall[] {
  const { arena, layout } = site;
  const { width, strips, planePitch, stripPitch, vectors } = layout;
  const { pairBytes } = vectors;
  const band = { start: places.band, isInScratch: 1, taskStep: 0, lines: 1, lineStep: pairBytes, ...places };
  const transform = lineCalls(site, width, pairBytes, direction, band);
  const exchange = exchangeRows(vectors, direction).with({
    mirrors: arena.once(`mirrors ${direction}`, () => arena.storeOffsets(mirrorTable(layout, direction))),
    scale: arena.once(`scale ${direction}`, () =>
      arena.storeFloats([direction === 1 ? 0.5 : 1 / layout.pixels], vectors.precision),
    ),
    nyquist: width % 2 === 0 ? width / 2 : 0,
    strips,
    planeBytes: planePitch * pairBytes,
    stripBytes: stripPitch * pairBytes,
    ...places,
  });
  return direction === 1 ? [...transform, exchange] : [exchange, ...transform];
}
