import { type Code, flatten, list, sized, text, unsigned } from './encoding';
import { I32, Routine } from './routine';

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const MOST_PAGES = 65536;
const SECTIONS = { type: 1, import: 2, function: 3, export: 7, code: 10 };

function section(name: keyof typeof SECTIONS, items: readonly (number | Code)[]): Code {
  return [SECTIONS[name], sized(list(items))];
}

/** A module under construction. It imports `engine.memory` and exports its first routine as `run`. */
export class ModuleBuilder {
  private readonly routines: Routine[] = [];
  readonly main = this.routine();

  /** @param canFuse - Whether the code may use multiply-add instructions. */
  constructor(readonly canFuse: boolean) {}

  routine(): Routine {
    const routine = new Routine(this.routines.length);
    this.routines.push(routine);
    return routine;
  }

  encode(isShared: boolean): Uint8Array {
    const memory = [0x02, isShared ? [0x03, 0, unsigned(MOST_PAGES)] : [0x00, 0]];
    return Uint8Array.from(
      flatten([
        HEADER,
        section('type', [[0x60, list([I32, I32, I32]), list([])]]),
        section('import', [[text('engine'), text('memory'), memory]]),
        section(
          'function',
          this.routines.map(() => 0),
        ),
        section('export', [[text('run'), 0x00, 0]]),
        section(
          'code',
          this.routines.map((routine) => routine.encode()),
        ),
      ]),
    );
  }
}
