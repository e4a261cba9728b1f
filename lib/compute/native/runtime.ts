import { Contention } from '../vector/contention';
import { Heap } from '../vector/heap';
import { CLEAR, type KernelCall, type KernelSource } from '../vector/kernels/kernel';
import { fusedPointwise } from '../vector/kernels/pointwise';
import type { Machine, PlacedPass, Pointwise, Site, TaskRoutine } from '../vector/machine';
import type { Program } from '../workspace';
import { type Addon, loadAddon } from './addon';
import { interpreter } from './interpreter';
import { NativeMemory } from './memory';
import { SweepOrders } from './sweep-orders';

/** The addon, with its memory. */
export class NativeRuntime implements Machine {
  readonly name = 'native';
  readonly generatesCode = false;
  readonly vectorBytes: number;
  readonly mostThreads: number;
  readonly heap: Heap;
  private readonly contention = new Contention();
  private readonly numbers: Map<string, number>;

  constructor(readonly addon: Addon) {
    ({ vectorBytes: this.vectorBytes, mostThreads: this.mostThreads } = addon);
    this.numbers = new Map(addon.kernels.map((key, number) => [key, number]));
    const clear = this.load(CLEAR).run;
    this.heap = new Heap(new NativeMemory(addon, (address, bytes) => clear(address, bytes, 0)));
  }

  load(kernel: KernelSource): { run: TaskRoutine } {
    const number = this.numberOf(kernel);
    return { run: (a, b, c) => this.addon.call(number, a, b, c) };
  }

  pointwise(job: Pointwise, { arena, layout }: Site): KernelCall & { workBytes: number } {
    const fused = fusedPointwise(layout.vectors, job);
    if (this.numbers.has(fused.key)) return { workBytes: 0, ...fused };
    const { words, workEnd } = new SweepOrders(job, layout.vectors);
    const call = interpreter(layout.vectors).with({
      orders: arena.storeWords(words),
      orderCount: words.length / 2,
      totals: job.work,
      sums: job.sweep.sums.length,
      ...job,
    });
    return { workBytes: workEnd - job.work, ...call };
  }

  compile(
    { tasks, threads, kernels, words, scratch, scratchStep }: PlacedPass,
    { arena, requestedThreads }: Site,
  ): Program {
    const { addon, contention } = this;
    const calls = arena.storeWords(kernels.flatMap((kernel, i) => [this.numberOf(kernel), words[i]]));
    const runOn = (count: number): number =>
      addon.run(tasks, count, scratch, scratchStep, calls, kernels.length);
    if (threads === 1 || requestedThreads !== undefined) return () => void runOn(threads);
    return () => {
      const began = performance.now();
      if (contention.isResting(began)) return void runOn(1);
      const waiting = runOn(threads);
      contention.record(performance.now() - began - waiting, waiting);
    };
  }

  /** Hands back the pages after the last block in use. */
  release(): void {
    this.heap.forgetFrom(this.addon.discardFrom(this.heap.top));
  }

  private numberOf({ key }: KernelSource): number {
    const number = this.numbers.get(key);
    if (number === undefined) throw new Error(`The addon has no kernel '${key}'. Build it again.`);
    return number;
  }
}

let current: NativeRuntime | string | undefined;

/** The runtime that all calls share and reuse, or why the addon cannot run here. */
export function nativeRuntime(): NativeRuntime | string {
  try {
    if (current !== undefined) return current;
    const addon = loadAddon();
    return (current = typeof addon === 'string' ? addon : new NativeRuntime(addon));
  } catch (error) {
    return (current = `the addon did not start (${(error as Error).message})`);
  }
}

export function releaseNativeMemory(): void {
  if (current instanceof NativeRuntime) current.release();
}
