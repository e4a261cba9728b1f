/** The data of a warning. The library's errors have the same fields. */
export interface Notice {
  /** The kind of trouble, such as `'invalidValue'`. Unlike the message, it stays the same between releases. */
  code: string;
  /** The argument or option that is at fault, or that mends it. */
  option?: string;
  message: string;
}

/** Text that keeps its options apart, so that the command can put its flags in their place. */
export type Wording = string | Part | readonly Wording[];

/** `value` follows the flag that takes the place of `text`. */
type Part = { text: string; option?: string; value?: string };

const wordings = new WeakMap<object, Wording>();

/** An option, or an item of one such as `shape[0]`. */
export function option(name: string): Wording {
  const [base] = name.split('[');
  return [{ option: base, text: base }, name.slice(base.length)];
}

/** An option with one of its choices. */
export const choice = (name: string, value: string): Wording => ({
  option: name,
  text: `${name} '${value}'`,
  value: ` ${value}`,
});

/** A function of the library. The command goes by its own name, which it gives for the option `''`. */
export const caller = (name: string): Wording => ({ option: '', text: name });

/** A template in which `{maxBytes}` names an option, and `{integrate: true}` a switch. Values stay as they are. */
export function say(literals: TemplateStringsArray, ...values: (Wording | number | undefined)[]): Wording {
  return literals.map((literal, i) => [
    literal
      .split(/\{([\w.]+(?:: \w+)?)\}/)
      .map((text, at) => (at % 2 ? { option: text.split(':')[0], text } : text)),
    typeof values[i] === 'object' ? values[i] : i < values.length ? String(values[i]) : '',
  ]);
}

function partsOf(wording: Wording): Part[] {
  if (typeof wording === 'string') return [{ text: wording }];
  return 'text' in wording ? [wording] : wording.flatMap(partsOf);
}

/** The text, with whatever `names` has in place of an option's own name. */
export function spell(wording: Wording, names: Readonly<Record<string, string>> = {}): string {
  return partsOf(wording)
    .map(({ option, text, value = '' }) => (Object.hasOwn(names, option!) ? names[option!] + value : text))
    .join('');
}

/** The wording of a notice, or of anything thrown. */
export function wordingOf(subject: unknown): Wording {
  return wordings.get(subject as object) ?? (subject as Error)?.message ?? String(subject);
}

export const messageOf = (error: unknown): string => spell(wordingOf(error));

type Tag<Made> = (...template: Parameters<typeof say>) => Made & Notice;

function tagFor<Made extends object>(code: string, make: (message: string) => Made): Tag<Made> {
  return (...template) => {
    const wording = say(...template);
    const concerned = partsOf(wording).find((part) => part.option)?.option;
    const made = Object.assign(make(spell(wording)), code && { code }, concerned && { option: concerned });
    wordings.set(made, wording);
    return made as Made & Notice;
  };
}

export const noticeTag = (code: string): Tag<object> => tagFor(code, (message) => ({ message }));
export const errorTag = (code: string, Kind: ErrorConstructor): Tag<Error> => tagFor(code, Kind);

/** A tag for each code, which makes a warning or an error from a template like that of {@link say}. */
const byCode = <Made>(tag: (code: string) => Made): Record<string, Made> =>
  new Proxy({}, { get: (_, code) => tag(code as string) });

/** As in notice.saturation`…`, whose `code` is `'saturation'`. */
export const notice = byCode(noticeTag);
export const refuse = byCode((code) => errorTag(code, RangeError));

export const { invalidValue: invalid, conflict, tooLarge } = refuse;
export const mistyped = errorTag('invalidType', TypeError);
export const misplaced = errorTag('conflict', TypeError);
export const unknownOption = errorTag('unknownOption', TypeError);
export const unreadable = errorTag('unreadable', Error);

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
