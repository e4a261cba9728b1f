import type { Field } from '../expression';
import type { Vectors } from '../vector/code/vectors';
import type { Pointwise } from '../vector/machine';
import { COMMUTATIVE, HELD, type Order, type Space, opcodeOf } from './interpreter';

interface Place {
  space: Space;
  address: number;
}

const NO_OPERAND: Place = { space: 'slot', address: 0 };

/** Translates a sweep into orders for the interpreter. A value goes to a slot only if it cannot be used at once. */
export class SweepOrders {
  readonly words: number[] = [];
  /** The end of the scratch memory in use: a total for each sum, and then the slots. */
  workEnd: number;
  private readonly places: (Place | undefined)[];
  private readonly usesLeft: number[];
  private readonly freeSlots: number[] = [];
  /** The value that is in the registers. */
  private held: number | undefined;

  constructor(
    private readonly job: Pointwise,
    private readonly vectors: Vectors,
  ) {
    const { instructions, stores, sums, fields } = job.sweep;
    this.workEnd = job.work + sums.length * vectors.bytes;
    this.places = instructions.map((instruction) => {
      if ('operands' in instruction) return undefined;
      const { op, source } = instruction;
      return op === 'load'
        ? this.placeOf(fields[source])
        : { space: 'scalar', address: job.scalars + source * vectors.laneBytes };
    });
    this.usesLeft = instructions.map(() => 0);
    for (const value of [...stores.values(), ...sums.map((sum) => sum.value)]) this.countUse(value);
    sums.forEach(({ value }, i) => this.sum(value, job.work + i * vectors.bytes));
    this.storeAll();
  }

  private countUse(value: number): void {
    const instruction = this.job.sweep.instructions[value];
    if (this.usesLeft[value]++ === 0 && 'operands' in instruction)
      instruction.operands.forEach((operand) => this.countUse(operand));
  }

  private placeOf(field: Field): Place {
    const space = !field.signal ? 'field' : field.domain === 'pixels' ? 'band' : 'spectrum';
    return { space, address: this.job.fields[this.job.sweep.fields.indexOf(field)] };
  }

  private sum(value: number, address: number): void {
    this.take(value);
    if (this.job.sweep.domain === 'frequencies') this.weigh('mul');
    this.weigh('withoutSpares');
    this.emit('sum', { space: 'slot', address });
  }

  /** A sweep reads each field as it was at the start, so an old value that is still wanted moves to a slot first. */
  private storeAll(): void {
    const { stores, instructions, fields } = this.job.sweep;
    stores.forEach((value, field) => {
      const old = instructions.findIndex((each) => each.op === 'load' && fields[each.source] === field);
      this.compute(value);
      if (old >= 0 && this.usesLeft[old] > Number(old === value)) {
        if (!this.places[value]) this.keep(value);
        this.compute(old);
        this.keep(old);
      }
      this.take(value);
      if (this.placeOf(field).space === 'band') this.weigh('withoutSpares');
      this.emit('store', this.placeOf(field));
    });
  }

  private weigh(action: 'mul' | 'withoutSpares'): void {
    if (this.job.weights === 0) return;
    this.emit(action, { space: 'weights', address: this.job.weights });
    this.held = undefined;
  }

  /** Brings a value into the registers, for one of its uses. */
  private take(value: number): void {
    this.compute(value);
    this.use(value);
  }

  private compute(value: number): void {
    if (this.held === value) return;
    const [instruction, place] = [this.job.sweep.instructions[value], this.places[value]];
    if (place) this.emit('load', place);
    else if ('operands' in instruction) this.operate(instruction.op, instruction.operands);
    this.held = value;
    if (!place && this.usesLeft[value] > 1) this.keep(value);
  }

  private operate(action: Order['action'], [a, b]: number[]): void {
    if (b === undefined) {
      this.take(a);
      return this.emit(action, NO_OPERAND);
    }
    if (!this.places[a] && !this.places[b]) {
      this.compute(b);
      if (!this.places[b]) this.keep(b);
    }
    const isReversed = !this.places[b] || (this.held === b && this.places[a] !== undefined);
    const [first, second] = isReversed ? [b, a] : [a, b];
    this.take(first);
    this.emit(action, this.places[second]!, isReversed && !COMMUTATIVE.some((each) => each === action));
    this.use(second);
  }

  private keep(value: number): void {
    const address = this.freeSlots.pop() ?? this.workEnd;
    this.workEnd = Math.max(this.workEnd, address + HELD * this.vectors.bytes);
    this.emit('store', (this.places[value] = { space: 'slot', address }));
  }

  private use(value: number): void {
    const place = this.places[value];
    if (--this.usesLeft[value] === 0 && place?.space === 'slot') this.freeSlots.push(place.address);
  }

  private emit(action: Order['action'], { space, address }: Place, isReversed = false): void {
    this.words.push(opcodeOf({ action, space, isReversed }), address);
  }
}
