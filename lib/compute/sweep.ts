import {
  type Domain,
  type Expression,
  Field,
  Operation,
  type Operator,
  Scalar,
  type Signal,
  Variable,
} from './expression';
import type { Assignment, Statement, Summation } from './statements';

/** Instruction `i` defines value `i`. `source` indexes the sweep's fields for a load, and its scalars otherwise. */
export type Instruction = { op: 'load' | 'scalar'; source: number } | { op: Operator; operands: number[] };

/** Pointwise statements fused into one pass over memory, with each distinct value computed once. */
export class Sweep {
  readonly kind = 'sweep';
  readonly instructions: Instruction[] = [];
  readonly fields: Field[] = [];
  readonly scalars: Scalar[] = [];
  /** The last value assigned to each field. */
  readonly stores = new Map<Field, number>();
  readonly sums: { target: Scalar; value: number }[] = [];
  readonly signalsRead = new Set<Signal>();
  readonly signalsWritten = new Set<Signal>();
  private readonly assigned = new Map<Expression, number>();
  private readonly numbering = new Map<string, number>();

  constructor(
    readonly domain: Domain,
    readonly extent?: readonly number[],
  ) {}

  add(statement: Assignment | Summation): void {
    const known = new Map<Expression, number>();
    if (statement.kind === 'sum') {
      this.sums.push({ target: statement.target, value: this.lower(statement.value, known) });
      return;
    }
    const values = statement.values.map((value) => this.lower(value, known));
    statement.targets.forEach((target, i) => {
      this.assigned.set(target, values[i]);
      if (target instanceof Variable) return;
      indexIn(this.fields, target);
      this.stores.set(target, values[i]);
      if (target.signal) this.signalsWritten.add(target.signal);
    });
  }

  private lower(expression: Expression, known: Map<Expression, number>): number {
    const value =
      known.get(expression) ??
      this.assigned.get(expression) ??
      this.number(this.instructionFor(expression, known));
    known.set(expression, value);
    return value;
  }

  private instructionFor(expression: Expression, known: Map<Expression, number>): Instruction {
    if (expression instanceof Operation) {
      return {
        op: expression.operator,
        operands: expression.operands.map((operand) => this.lower(operand, known)),
      };
    }
    if (expression instanceof Field) {
      if (expression.signal) this.signalsRead.add(expression.signal);
      return { op: 'load', source: indexIn(this.fields, expression) };
    }
    if (expression instanceof Scalar) return { op: 'scalar', source: indexIn(this.scalars, expression) };
    throw new Error('A variable is read outside the sweep that assigns it.');
  }

  private number(instruction: Instruction): number {
    const key = `${instruction.op} ${'operands' in instruction ? instruction.operands : instruction.source}`;
    if (!this.numbering.has(key)) this.numbering.set(key, this.instructions.push(instruction) - 1);
    return this.numbering.get(key)!;
  }
}

function indexIn<T>(list: T[], item: T): number {
  return list.includes(item) ? list.indexOf(item) : list.push(item) - 1;
}

function termsOf(statement: Assignment | Summation): Expression[] {
  const terms = new Set(
    statement.kind === 'sum' ? [statement.value] : [...statement.targets, ...statement.values],
  );
  for (const term of terms)
    if (term instanceof Operation) term.operands.forEach((operand) => terms.add(operand));
  return [...terms];
}

function domainOf(terms: Expression[]): Domain {
  const domains = new Set(terms.filter((term) => term instanceof Field).map((field) => field.domain));
  if (domains.size > 1) throw new Error('A statement mixes pixels with frequencies.');
  return domains.has('frequencies') ? 'frequencies' : 'pixels';
}

export type Stage = Sweep | Exclude<Statement, { kind: 'assign' | 'sum' | 'confine' }>;

/** Fuses neighbouring pointwise statements, until the domain changes or one needs the total of another. */
export function fuse(statements: readonly Statement[]): Stage[] {
  const stages: Stage[] = [];
  for (const statement of statements) {
    if (statement.kind === 'confine') {
      stages.push(new Sweep('pixels', statement.extent));
      continue;
    }
    if (statement.kind !== 'assign' && statement.kind !== 'sum') {
      stages.push(statement);
      continue;
    }
    const terms = termsOf(statement);
    const domain = domainOf(terms);
    let sweep = stages.at(-1);
    if (
      sweep?.kind !== 'sweep' ||
      sweep.domain !== domain ||
      sweep.sums.some(({ target }) => terms.includes(target))
    ) {
      sweep = new Sweep(domain);
      stages.push(sweep);
    }
    sweep.add(statement);
  }
  return stages;
}
