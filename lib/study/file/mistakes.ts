import { type Notice, messageOf } from '../../image/notices';

/** The keys that lead to a value in a study. */
export type Path = readonly (string | number)[];

/** Gives `file:line:column` for a path, if the study came from a file. */
export type Locate = (path: Path) => string | undefined;

/** A study with mistakes in it. No trial has run. */
export class StudyError extends RangeError {
  override name = 'StudyError';
  /** One line for each, which starts with its place. */
  readonly mistakes: readonly string[];

  /** @internal */
  constructor(mistakes: readonly string[]) {
    super(mistakes.join('\n'));
    this.mistakes = mistakes;
  }
}

function formatPath(path: Path): string {
  const steps = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`));
  return steps.join('').slice(1) || 'the study';
}

/** Collects mistakes, so that one run reports many. */
export class Mistakes {
  private readonly found = new Map<string, string>();

  constructor(private readonly locate: Locate) {}

  /** A mistake that is met again, in another `setting`, is reported once. */
  add(path: Path, message: string, setting?: string): void {
    const line = [this.locate(path), formatPath(path), message].filter(Boolean).join(': ');
    if (!this.found.has(line)) this.found.set(line, setting ? `${line} (With ${setting}.)` : line);
  }

  /** Runs `work`, and notes what it throws: at the one of `options` that it concerns, or else at `path`. */
  async attempt<T>(
    path: Path,
    options: object,
    work: () => T | Promise<T>,
    setting?: string,
  ): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      const [key] = (error as Notice).option?.split('.') ?? [''];
      this.add(Object.hasOwn(options, key) ? [...path, 'options', key] : path, messageOf(error), setting);
      return undefined;
    }
  }

  throwIfAny(): void {
    if (this.found.size > 0) throw new StudyError([...this.found.values()]);
  }
}
