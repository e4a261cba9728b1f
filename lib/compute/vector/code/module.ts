import { Routine } from './routine';

/** A kernel under construction: its main routine, and those that it calls. */
export class ModuleBuilder {
  readonly routines: Routine[] = [];
  readonly main = this.routine();

  /** @param canFuse - Whether the code may use multiply-add instructions. */
  constructor(readonly canFuse: boolean) {}

  routine(): Routine {
    const routine = new Routine(this.routines.length);
    this.routines.push(routine);
    return routine;
  }
}
