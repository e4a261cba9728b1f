/** Markup that is safe to put in a page. Only this file makes it, so any plain string is text. */
export interface Html {
  readonly markup: string;
}

/** A figure, or anything else that draws itself as SVG. */
export interface Drawing {
  svg(): string;
}

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem } h2 { font-size: 1.2rem; margin-top: 2rem }
.table { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .8rem; text-align: left; border-bottom: 1px solid #ddd }
td { white-space: nowrap } .wraps td { white-space: normal }
th { border-bottom: 2px solid #555 }
.number { text-align: right }
figure { display: inline-block; vertical-align: top; margin: .5rem 1rem .5rem 0; max-width: 100% }
img { max-width: 100% }
figcaption { color: #555; width: 0; min-width: 100% }`;
const SIGNIFICANT_DIGITS = 4;

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]);
}

function element(tag: string, content: string | readonly Html[], attributes = ''): Html {
  const inner =
    typeof content === 'string' ? escaped(content) : content.map(({ markup }) => markup).join('\n');
  return { markup: `<${tag}${attributes}>${inner}</${tag}>` };
}

export function heading(text: string): Html {
  return element('h2', text);
}

export function paragraph(text: string): Html {
  return element('p', text);
}

export function list(items: readonly string[]): Html {
  return element(
    'ul',
    items.map((item) => element('li', item)),
  );
}

/** A table's entry. Fractions are shown to four digits, and a missing value as a dash. */
export type Cell = string | number | undefined;

function formatCell(cell: Cell): string {
  if (cell === undefined || Number.isNaN(cell)) return '–';
  if (typeof cell === 'string' || Number.isSafeInteger(cell)) return String(cell);
  return cell.toPrecision(SIGNIFICANT_DIGITS);
}

/** Columns that hold numbers are set to the right. Text stays on one line unless it `wraps`. */
export function table(titles: readonly string[], rows: readonly (readonly Cell[])[], wraps = false): Html {
  const classes = titles.map((_, i) =>
    rows.some((row) => typeof row[i] === 'number') ? ' class="number"' : '',
  );
  const line = (tag: string, cells: readonly Cell[]): Html =>
    element(
      'tr',
      classes.map((attributes, i) => element(tag, formatCell(cells[i]), attributes)),
    );
  const parts = [
    element('thead', [line('th', titles)]),
    element(
      'tbody',
      rows.map((row) => line('td', row)),
    ),
  ];
  return element('div', [element('table', parts)], wraps ? ' class="table wraps"' : ' class="table"');
}

/** Embeds a figure as an image, so that its ids and styles cannot meet those of another. */
export function figure(drawing: Drawing, caption: string): Html {
  // Going through UTF-8 replaces lone surrogates, which encodeURIComponent refuses.
  const svg = new TextDecoder().decode(new TextEncoder().encode(drawing.svg()));
  const image = {
    markup: `<img alt="${escaped(caption)}" src="data:image/svg+xml,${encodeURIComponent(svg)}">`,
  };
  return element('figure', [image, element('figcaption', caption)]);
}

/** A whole page, which runs no script and fetches nothing. */
export function page(title: string, body: readonly Html[]): string {
  return [
    '<!doctype html>',
    '<html lang="en">',
    '<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`,
    element('title', title).markup,
    `<style>${STYLE}</style>`,
    element('body', [element('h1', title), ...body]).markup,
    '</html>\n',
  ].join('\n');
}
