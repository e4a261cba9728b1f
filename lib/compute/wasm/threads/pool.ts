import { Contention } from '../../vector/contention';
import type { TaskRoutine } from '../../vector/machine';
import { affordableWorkers } from '../address-space';
import { CONTROL, CONTROL_WORDS, MOST_CALLS, MOST_CHUNKS, MOST_THREADS, workOnPass } from './control';
import { type RoutineMessage, type RoutineSource, type WorkerData, workerScript } from './worker';

/** A routine that the calling thread can run, and that workers can make for themselves. */
export interface SharedRoutine {
  id: number;
  run: TaskRoutine;
  source: RoutineSource;
}

export interface SharedPass {
  tasks: number;
  threads: number;
  routines: readonly SharedRoutine[];
  /** The `run` of each routine, by its number. */
  runs: ReadonlyMap<number, TaskRoutine>;
  /** The address of each routine's arguments. */
  words: readonly number[];
  /** The first thread's scratch memory, and the bytes from there to the next one's. */
  scratch: number;
  scratchStep: number;
}

interface Helper {
  port: { postMessage(message: RoutineMessage): void };
  known: Set<number>;
  stop(): void;
}

/** Starting a worker takes a core for some 40 ms, so it is done unasked only once a fair share of that much work has come up. */
const PIXELS_BEFORE_STARTING = 2 ** 23;
const CHUNKS_PER_THREAD = 16;
const MOST_KNOWN_ROUTINES = 512;
/** After this many workers have died, no more are started. */
const MOST_DEATHS = 8;
const SPINS_BEFORE_SLEEP = 40_000;
/** A worker is given up when it takes this long, plus this many times the calling thread's time, over its last chunk. */
const PATIENCE = { milliseconds: 5000, times: 10 };
/** Patience runs out in ticks and not by the clock, so that a process which was suspended loses none. */
const TICK_MILLISECONDS = 100;

/** Node's modules are asked for at run time, so that a browser bundle needs none of them. */
function hasWorkers(): boolean {
  return (
    typeof SharedArrayBuffer === 'function' && typeof globalThis.process?.getBuiltinModule === 'function'
  );
}

/** Workers on the engine's memory. The calling thread works too, and never waits for one to start. */
export class ThreadPool {
  private readonly contention = new Contention();
  private readonly control = new Int32Array(new SharedArrayBuffer(4 * CONTROL_WORDS));
  /** By thread number; 0 is the calling thread. */
  private readonly helpers = new Map<number, Helper>();
  /** Calls that were under way when a worker was given up finish on one thread. */
  private isAbandoned = false;
  /** The calling thread included. */
  readonly mostThreads = Math.min(MOST_THREADS, 1 + affordableWorkers());
  private deaths = 0;
  private passes = 0;
  private pixelsSoFar = 0;

  /** @param onLoss - Called when a worker is given up. It might still write, so the memory is no longer safe. */
  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly onLoss: () => void,
  ) {}

  static isSupported = hasWorkers;

  /** Whether a pass that was planned for several threads should use them now. */
  isWorthUsing(pixels: number, requested: number | undefined): boolean {
    if (this.isAbandoned) return false;
    if (requested !== undefined) return true;
    return this.helpers.size > 0
      ? !this.contention.isResting()
      : (this.pixelsSoFar += pixels) >= PIXELS_BEFORE_STARTING;
  }

  /** Whether a pass fits the words that describe it. */
  static canShare({ routines, threads }: SharedPass): boolean {
    return routines.length <= MOST_CALLS && threads <= MOST_THREADS;
  }

  run(pass: SharedPass): void {
    const { control } = this;
    const began = performance.now();
    for (let thread = 1; thread < pass.threads; thread++) this.brief(thread, pass.routines);
    const word = this.publish(pass);
    try {
      workOnPass(control, CONTROL, word, 0, pass.runs);
    } catch (error) {
      this.abandon();
      throw error;
    }
    const finished = performance.now();
    for (let spins = 0; spins < SPINS_BEFORE_SLEEP && Atomics.load(control, CONTROL.pending) > 0;) spins++;
    if (!this.waitForWorkers(began) || Atomics.load(control, CONTROL.failed)) {
      this.abandon();
      throw new Error(
        'A worker thread died in the middle of its work. Run the call again; threads: 1 uses no workers.',
      );
    }
    this.contention.record(finished - began, performance.now() - finished);
  }

  /** Lets workers free a routine that will not run again. */
  forget(id: number): void {
    for (const { port, known } of this.helpers.values()) if (known.delete(id)) port.postMessage({ id });
  }

  private publish({ tasks, threads, routines, words, scratch, scratchStep }: SharedPass): number {
    const { control } = this;
    const chunks = Math.min(tasks, CHUNKS_PER_THREAD * threads, MOST_CHUNKS);
    const number = (this.passes = (this.passes + 1) % 2 ** CONTROL.passBits);
    control[CONTROL.tasks] = tasks;
    control[CONTROL.chunks] = control[CONTROL.pending] = chunks;
    control[CONTROL.scratch] = scratch;
    control[CONTROL.scratchStep] = scratchStep;
    control[CONTROL.callCount] = routines.length;
    for (let call = 0; call < routines.length; call++) {
      control[CONTROL.calls + 2 * call] = routines[call].id;
      control[CONTROL.calls + 2 * call + 1] = words[call];
    }
    for (let thread = 0; thread < threads; thread++) {
      const first = Math.floor((thread * chunks) / threads);
      const end = Math.floor(((thread + 1) * chunks) / threads);
      Atomics.store(
        control,
        CONTROL.ranges + thread * CONTROL.rangeStep,
        (((number << CONTROL.chunkBits) | first) << CONTROL.chunkBits) | end,
      );
    }
    const word = (number << CONTROL.threadBits) | threads;
    Atomics.store(control, CONTROL.pass, word);
    if (Atomics.load(control, CONTROL.sleepers) > 0) Atomics.notify(control, CONTROL.pass);
    return word;
  }

  private waitForWorkers(began: number): boolean {
    let ticks = (PATIENCE.milliseconds + PATIENCE.times * (performance.now() - began)) / TICK_MILLISECONDS;
    for (let pending; (pending = Atomics.load(this.control, CONTROL.pending)) > 0;) {
      if (
        Atomics.wait(this.control, CONTROL.pending, pending, TICK_MILLISECONDS) === 'timed-out' &&
        --ticks < 0
      )
        return false;
    }
    return true;
  }

  /** Ends the workers for good. */
  abandon(): void {
    for (const helper of this.helpers.values()) helper.stop();
    this.helpers.clear();
    this.isAbandoned = true;
    this.onLoss();
  }

  /** Starts a thread if need be, and sends it the routines that it lacks. */
  private brief(thread: number, routines: readonly SharedRoutine[]): void {
    const helper = this.helpers.get(thread) ?? this.start(thread);
    if (!helper) return;
    if (helper.known.size > MOST_KNOWN_ROUTINES) for (const id of helper.known) this.forget(id);
    for (let call = 0; call < routines.length; call++) {
      const { id, source } = routines[call];
      if (helper.known.has(id)) continue;
      helper.known.add(id);
      helper.port.postMessage({ id, source });
    }
  }

  private start(thread: number): Helper | undefined {
    if (this.deaths >= MOST_DEATHS) return undefined;
    const { MessageChannel, Worker } = process.getBuiltinModule('node:worker_threads');
    const { port1, port2 } = new MessageChannel();
    const workerData: WorkerData = { memory: this.memory, control: this.control, port: port2, thread };
    try {
      // The caller's preloads and flags are not for this script.
      const worker = new Worker(workerScript(), {
        eval: true,
        workerData,
        transferList: [port2],
        execArgv: [],
        env: {},
        // By default each worker reserves half a gigabyte for code.
        resourceLimits: { codeRangeSizeMb: 16 },
      });
      worker.on('error', () => {});
      worker.on('exit', () => {
        this.deaths++;
        this.helpers.delete(thread);
      });
      worker.unref();
      const helper = { port: port1, known: new Set<number>(), stop: () => void worker.terminate() };
      this.helpers.set(thread, helper);
      return helper;
    } catch {
      // Workers can be forbidden, as under Node's permission model.
      this.deaths = MOST_DEATHS;
      return undefined;
    }
  }
}
