import { type Code, list, sized, unsigned } from './encoding';
import { type Integer, i32, integer } from './integers';

export const I32 = 0x7f;
const V128 = 0x7b;

/** A variable. As code, it reads its value. */
export type Local = Code & { readonly index: number };

function local(index: number): Local {
  return Object.assign([0x20, unsigned(index)], { index });
}

/** A function under construction. Every routine takes three integers and returns nothing. */
export class Routine {
  readonly parameters = [local(0), local(1), local(2)] as const;
  private readonly localTypes: number[] = [];
  private readonly body: Code[] = [];

  constructor(readonly index: number) {}

  emit(code: Code): void {
    this.body.push(code);
  }

  integer(value: Integer): Local {
    return this.declare(I32, integer(value));
  }

  vector(value: Code): Local {
    return this.declare(V128, value);
  }

  set(variable: Local, value: Code): void {
    this.emit([value, 0x21, unsigned(variable.index)]);
  }

  advance(variable: Local, step: Integer): void {
    this.set(variable, i32.add(variable, step));
  }

  /** Runs `body` at least once, and again for as long as `condition` holds. */
  doWhile(body: () => void, condition: Code): void {
    this.emit([0x03, 0x40]);
    body();
    this.emit([condition, 0x0d, 0, 0x0b]);
  }

  /** Runs `ifTrue` where `condition` is not zero, and otherwise `ifFalse`. */
  branch(condition: Code, ifTrue: () => void, ifFalse?: () => void): void {
    this.emit([condition, 0x04, 0x40]);
    ifTrue();
    this.emit([0x05]);
    ifFalse?.();
    this.emit([0x0b]);
  }

  /** Runs `otherwise` and returns, unless `condition` holds. */
  proceedIf(condition: Code, otherwise?: () => void): void {
    this.branch(
      condition,
      () => {},
      () => {
        otherwise?.();
        this.emit([0x0f]);
      },
    );
  }

  clear(target: Code, bytes: Code): void {
    this.emit([target, integer(0), bytes, 0xfc, 11, 0]);
  }

  copy(target: Code, source: Code, bytes: Code): void {
    this.emit([target, source, bytes, 0xfc, 10, 0, 0]);
  }

  /** Runs `body` with an address that goes from `start` in `count ≥ 1` steps. */
  walk(start: Integer, count: Integer, step: Integer, body: (address: Local) => void): void {
    const address = this.integer(start);
    if (count === 1) return body(address);
    const end = this.integer(i32.add(address, i32.mul(count, step)));
    this.doWhile(
      () => {
        body(address);
        this.advance(address, step);
      },
      i32.differs(address, end),
    );
  }

  call(routine: Routine, a: Integer, b: Integer = 0, c: Integer = 0): void {
    this.emit([integer(a), integer(b), integer(c), 0x10, unsigned(routine.index)]);
  }

  encode(): Code {
    return sized([list(this.localTypes.map((type) => [1, type])), this.body, 0x0b]);
  }

  private declare(type: number, value: Code): Local {
    const variable = local(this.parameters.length + this.localTypes.push(type) - 1);
    this.set(variable, value);
    return variable;
  }
}
