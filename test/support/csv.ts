/** The rows of a table whose cells have no line breaks, each by the names in the first line. */
export function rowsOf(text: string): Record<string, string>[] {
  const [names, ...lines] = text
    .trim()
    .split(/\r?\n/)
    .map((line) =>
      [...`,${line}`.matchAll(/,(?:"((?:[^"]|"")*)"|([^,]*))/g)].map(
        ([, quoted, plain]) => plain ?? quoted.replaceAll('""', '"'),
      ),
    );
  return lines.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
}
