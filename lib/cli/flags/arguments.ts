import { InvalidArgumentError } from 'commander';
import { type NumberRule, numberFault } from '../../image/options';

const DECIMAL = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;

export function numberArgument(rule: NumberRule = {}): (text: string) => number {
  return (text) => {
    const fault = numberFault(DECIMAL.test(text) ? Number(text) : text, rule);
    if (fault) throw new InvalidArgumentError(`It must ${fault}.`);
    return Number(text);
  };
}

export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Numbers separated by commas. */
export function listArgument(rule: NumberRule): (text: string) => number[] {
  return (text) => text.split(',').map(numberArgument(rule));
}

/** A number if the text is one, and otherwise the name of something. */
export function numberOrNameArgument(rule: NumberRule = {}): (text: string) => number | string {
  return (text) => (DECIMAL.test(text) || text.trim() === '' ? numberArgument(rule)(text) : text);
}

export const wholeArgument = numberArgument({ integer: true, min: 0 });
export const countArgument = numberArgument({ integer: true, min: 1 });

/** Lengths separated by commas or crosses. */
export function shapeArgument(text: string): number[] {
  return text.split(/[,x×]/).map(countArgument);
}

/** One width, or one for each axis. */
export function perAxisArgument(text: string): number | number[] {
  const widths = listArgument({ above: 0 })(text);
  return widths.length === 1 ? widths[0] : widths;
}

/** Bytes, with or without a unit: `2G` and `2GB` are decimal, and `2GiB` is binary. */
export function sizeArgument(least: number): (text: string) => number {
  return (text) => {
    const [, count, prefix, binary] = /^(.*?)(?:([kmgt])(i)?)?b?$/is.exec(text)!;
    const power = prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0;
    const bytes = DECIMAL.test(count) ? Number(count) * (binary ? 1024 : 1000) ** power : NaN;
    if (Number.isFinite(bytes) && bytes >= least) return bytes;
    throw new InvalidArgumentError(
      `It must be a size of at least ${least / 1e6}M, such as 500M, 2G or 2GiB.`,
    );
  };
}
