import { type Node, type ParseError, findNodeAtLocation, parseTree, printParseErrorCode } from 'jsonc-parser';
import { type Locate, StudyError } from './mistakes';

/** Keys that their object already has. `JSON.parse` would drop the first without a word. */
function repeatedKeys({ type, children = [] }: Node): Node[] {
  const keys = type === 'object' ? children.map((property) => property.children![0]) : [];
  const repeated = keys.filter((key, i) => keys.findIndex(({ value }) => value === key.value) < i);
  return [...repeated, ...children.flatMap(repeatedKeys)];
}

/** Reads strict JSON, and remembers where everything in it is. */
export function parseJson(text: string, file: string): { value: unknown; locate: Locate } {
  const place = (offset: number): string => {
    const lines = text.slice(0, offset).split('\n');
    return `${file}:${lines.length}:${lines.at(-1)!.length + 1}`;
  };
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { disallowComments: true })!;
  if (errors.length > 0) {
    const reason = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
    throw new StudyError([`${place(errors[0].offset)}: this is not JSON: ${reason.toLowerCase()}.`]);
  }
  const repeated = repeatedKeys(tree);
  if (repeated.length > 0) {
    throw new StudyError(repeated.map(({ offset, value }) => `${place(offset)}: '${value}' is given twice.`));
  }
  const locate: Locate = (path) => {
    const node = findNodeAtLocation(tree, [...path]);
    if (!node) return locate(path.slice(0, -1));
    return place((node.parent?.type === 'property' ? node.parent : node).offset);
  };
  return { value: JSON.parse(text), locate };
}
