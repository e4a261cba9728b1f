import { integer } from '../vector/code/integers';
import type { Code, Local } from '../vector/code/nodes';
import { GROUP_BYTES, Vectors } from '../vector/code/vectors';
import type { KernelSource } from '../vector/kernels/kernel';
import type { Runtime } from './runtime';

const ROTATIONS = [
  [10, 26],
  [11, 21],
  [13, 27],
  [23, 5],
  [6, 20],
  [17, 11],
  [25, 10],
  [18, 20],
];
const ROUNDS = 20;
/** A round waits for the one before, so independent vectors of four blocks take turns. Each block gives two numbers. */
const CHAINS = 2;
export const UNIFORMS_AT_ONCE = 8 * CHAINS;
/** The five words of the key schedule, the counter, and the four steps from one lane's counter to the next. */
const HEADER_WORDS = 16;
const [COUNTER, LANE_STEPS] = [5, 12];

/** The same function as `threefry.ts`, in every lane. */
const uniforms: KernelSource = {
  key: 'uniforms',
  generate({ main: routine }) {
    const [groups, output, header] = routine.parameters;
    const [words, doubles] = [new Vectors('float32'), new Vectors('float64')];
    const word = (index: number): Code => words.loadSplat(header, 4 * index);
    const add = (a: Code, b: Code): Code => words.op('addBits', a, b);
    const rotate = (value: Local, bits: number): Code =>
      words.op(
        'or',
        words.op('shiftBitsLeft', value, integer(bits)),
        words.op('shiftBitsRight', value, integer(32 - bits)),
      );
    const block = routine.vector(add(word(COUNTER), words.load(header, 4 * LANE_STEPS)));
    const mix = (state: Local[], round: number): void => {
      (round % 2 ? [3, 1] : [1, 3]).forEach((odd, half) => {
        routine.set(state[2 * half], add(state[2 * half], state[odd]));
        routine.set(
          state[odd],
          words.op('xor', rotate(state[odd], ROTATIONS[round % 8][half]), state[2 * half]),
        );
      });
      if (round % 4 < 3) return;
      const group = (round + 1) / 4;
      state.forEach((value, i) => routine.set(value, add(value, word((group + i) % 5))));
      routine.set(state[3], add(state[3], words.bits(BigInt(group))));
    };
    // The 52 bits become the fraction of a number from 1 to 2.
    const store = (state: Local[], address: Local, offset: number): void => {
      const [first, second] = [0, 2].map((i) => {
        const high = routine.vector(
          words.op('or', words.op('shiftBitsRight', state[i], integer(12)), words.bits(0x3ff00000n)),
        );
        return [
          [0, 4, 1, 5],
          [2, 6, 3, 7],
        ].map((lanes) => routine.vector(words.shuffle(state[i + 1], high, lanes)));
      });
      for (let lane = 0; lane < 4; lane++) {
        const pair = doubles.shuffle(first[lane >> 1], second[lane >> 1], [lane & 1, 2 + (lane & 1)]);
        routine.store(
          address,
          offset + lane * GROUP_BYTES,
          doubles.op('sub', pair, doubles.constant(1 - 2 ** -53)),
        );
      }
    };
    routine.walk(output, groups, 8 * UNIFORMS_AT_ONCE, (address) => {
      const states = Array.from({ length: CHAINS }, () => {
        const state = [0, 1, 2, 3].map((i) =>
          routine.vector(add(i === 0 ? block : word(COUNTER + i), word(i))),
        );
        routine.set(block, add(block, words.bits(4n)));
        return state;
      });
      for (let round = 0; round < ROUNDS; round++) for (const state of states) mix(state, round);
      states.forEach((state, chain) => store(state, address, chain * 4 * GROUP_BYTES));
    });
  },
};

/** Fills `target`, a multiple of {@link UNIFORMS_AT_ONCE} long, from the blocks that start at `counter`. */
export function fillUniforms(
  runtime: Runtime,
  target: Float64Array,
  keySchedule: readonly number[],
  counter: Int32Array,
): void {
  const { heap } = runtime;
  const header = heap.allocate(4 * HEADER_WORDS + target.byteLength);
  const output = header + 4 * HEADER_WORDS;
  const words = heap.memory.view(Int32Array, header, HEADER_WORDS);
  words.set([...keySchedule, ...counter]);
  words.set([0, 1, 2, 3], LANE_STEPS);
  runtime.load(uniforms).run(target.length / UNIFORMS_AT_ONCE, output, header);
  target.set(heap.memory.view(Float64Array, output, target.length));
  heap.free(header);
}
