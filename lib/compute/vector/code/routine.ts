import { type Integer, int, integer } from './integers';
import type { Action, Code, Local } from './nodes';

/** A function under construction. Every routine takes three integers and returns nothing. */
export class Routine {
  readonly parameters = [0, 1, 2].map((index): Local => ({ kind: 'local', index }));
  readonly locals: Local[] = [];
  body: Action[] = [];

  constructor(readonly index: number) {}

  emit(action: Action): void {
    this.body.push(action);
  }

  integer(value: Integer): Local {
    return this.vector(integer(value));
  }

  vector(value: Code): Local {
    const local: Local = {
      kind: 'local',
      index: this.parameters.length + this.locals.length,
      type: value.type,
    };
    this.locals.push(local);
    this.set(local, value);
    return local;
  }

  set(local: Local, value: Code): void {
    this.emit({ kind: 'set', local, value });
  }

  advance(local: Local, step: Integer): void {
    this.set(local, int.add(local, step));
  }

  store(address: Integer, offset: number, value: Code): void {
    this.emit({ kind: 'store', address: integer(address), offset, value });
  }

  clear(address: Integer, bytes: Integer): void {
    this.emit({ kind: 'clear', address: integer(address), bytes: integer(bytes) });
  }

  /** Says that memory will soon be needed. WebAssembly has no way to pass that on. */
  prefetch(address: Code, offset: number): void {
    this.emit({ kind: 'prefetch', address, offset });
  }

  /** Emits what has no effect but on the order in which V8 schedules instructions. The addon leaves it out. */
  steerV8(body: () => void): void {
    this.emit({ kind: 'steerV8', body: this.collect(body) });
  }

  /** Runs `body` at least once, and again for as long as `condition` holds. */
  doWhile(body: () => void, condition: Code): void {
    this.emit({ kind: 'loop', body: this.collect(body), condition });
  }

  /** Runs `ifTrue` where `condition` is not zero, and otherwise `ifFalse`. */
  branch(condition: Code, ifTrue?: () => void, ifFalse?: () => void): void {
    this.emit({ kind: 'branch', condition, ifTrue: this.collect(ifTrue), ifFalse: this.collect(ifFalse) });
  }

  /** Runs the one case that `index` names. */
  choose(index: Code, cases: (() => void)[]): void {
    this.emit({ kind: 'choose', index, cases: cases.map((body) => this.collect(body)) });
  }

  /** Runs `otherwise` and returns, unless `condition` holds. */
  proceedIf(condition: Code, otherwise?: () => void): void {
    this.branch(condition, undefined, () => {
      otherwise?.();
      this.emit({ kind: 'return' });
    });
  }

  /** Runs `body` with an address that goes from `start` in `count ≥ 1` steps. */
  walk(start: Integer, count: Integer, step: Integer, body: (address: Local) => void): void {
    const address = this.integer(start);
    if (count === 1) return body(address);
    const end = this.integer(int.add(address, int.times(count, step)));
    this.doWhile(
      () => {
        body(address);
        this.advance(address, step);
      },
      int.differs(address, end),
    );
  }

  call({ index }: Routine, a: Integer, b: Integer = 0, c: Integer = 0): void {
    this.emit({ kind: 'call', routine: index, operands: [a, b, c].map(integer) });
  }

  private collect(emit?: () => void): Action[] {
    const outer = this.body;
    const inner = (this.body = []);
    emit?.();
    this.body = outer;
    return inner;
  }
}
