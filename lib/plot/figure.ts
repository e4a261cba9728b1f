import { checkMemory } from '../image/create';
import { mistyped, option } from '../image/notices';
import { checkChoice, checkNumber, checkOptions, describe } from '../image/options';
import { encodeBitmap } from './render/bitmap';
import { rasterise } from './render/raster';
import type { Scene } from './render/scene';
import { toSvg } from './render/svg';

/** Options of a figure's `png` and `save`. */
export interface PngOptions {
  /** PNG pixels for each of the figure's, from 0.25 to 16. Defaults to 2, and to 1 in `show`. */
  scale?: number;
}

/** What `show` needs of tslab's `display` or `newDisplay()`. */
export interface FigureDisplay {
  /** Shows a PNG file. */
  png(bytes: Uint8Array): void;
  /** Shows an SVG document. */
  svg(text: string): void;
}

/** Options of a figure's `show`. */
export interface ShowOptions extends PngOptions {
  /** Defaults to `'png'`. */
  format?: 'png' | 'svg';
  /** Pass one `tslab.newDisplay()` to several calls, and each figure replaces the last. */
  display?: FigureDisplay;
}

/** A finished drawing. Later changes to the data do not alter it. */
export interface Figure {
  /** In CSS pixels, 96 to an inch. */
  readonly width: number;
  readonly height: number;
  /** A self-contained SVG document, which can also be pasted into HTML. */
  svg(): string;
  /** The bytes of a PNG file. */
  png(options?: PngOptions): Uint8Array;
  /** Writes a `.png` or `.svg` file, replacing any of that name. Needs Node. */
  save(path: string, options?: PngOptions): void;
  /** Displays the figure under the running cell of a tslab notebook. */
  show(options?: ShowOptions): void;
}

const FILE_SCALE = 2;
const SCREEN_SCALE = 1;
/** The canvas, a shape's coverage and the encoder's copies. */
const BYTES_PER_PIXEL = 16;

const scenes = new WeakMap<Figure, Scene>();

export function sceneOf(figure: Figure, name: string): Scene {
  const scene = scenes.get(figure);
  if (scene) return scene;
  throw mistyped`${option(name)} must be a figure, as plotImage returns; received ${describe(figure)}.`;
}

/** tslab is seldom installed beside a library. The kernel's own `require` always finds the running copy. */
function notebookDisplay(): FigureDisplay {
  const kernel = (globalThis as { __tslab__?: { require(name: string): { display: FigureDisplay } } })
    .__tslab__;
  if (kernel) return kernel.require('tslab').display;
  throw new Error("show() needs a tslab notebook; elsewhere use save('figure.png'), png() or svg().");
}

export function createFigure(scene: Scene): Figure {
  const { width, height } = scene;
  const render = (format: string, scale: unknown): string | Uint8Array => {
    const factor = checkNumber(scale, 'scale', { min: 0.25, max: 16 });
    if (format === 'svg') return toSvg(scene);
    checkMemory(
      BYTES_PER_PIXEL * width * height * factor ** 2,
      `A ${width}×${height} figure at scale ${factor}`,
    );
    return encodeBitmap(rasterise(scene, factor));
  };
  const figure: Figure = {
    width,
    height,
    svg: () => toSvg(scene),
    png(options = {}) {
      checkOptions(options, ['scale'], 'png');
      return render('png', options.scale ?? FILE_SCALE) as Uint8Array;
    },
    save(path, options = {}) {
      checkOptions(options, ['scale'], 'save');
      const message = `path must be a file name ending in .png or .svg; received ${describe(path)}.`;
      if (typeof path !== 'string') throw new TypeError(message);
      const format = /\.(png|svg)$/.exec(path.toLowerCase())?.[1];
      if (!format) throw new RangeError(message);
      // Not an import, which bundlers for browsers would try to follow.
      const files = globalThis.process?.getBuiltinModule?.('node:fs');
      if (!files) throw new Error('save() needs Node; in a browser use png() or svg().');
      files.writeFileSync(path, render(format, options.scale ?? FILE_SCALE));
    },
    show(options = {}) {
      checkOptions(options, ['scale', 'format', 'display'], 'show');
      const format = checkChoice(options.format ?? 'png', 'format', ['png', 'svg']);
      const display = options.display ?? notebookDisplay();
      if (typeof display.png !== 'function' || typeof display.svg !== 'function')
        throw mistyped`{display} must come from tslab's newDisplay(); received ${describe(display)}.`;
      const content = render(format, options.scale ?? SCREEN_SCALE);
      if (typeof content === 'string') display.svg(content);
      else display.png(content);
    },
  };
  Object.defineProperty(figure, Symbol.for('nodejs.util.inspect.custom'), {
    value: () => `Figure ${width}×${height}: call show(), save(path), png() or svg()`,
  });
  scenes.set(figure, scene);
  return figure;
}
