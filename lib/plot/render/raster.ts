import { resize } from './bitmap';
import { type Coverage, type Window, fillCoverage, strokeCoverage } from './coverage';
import { textOutline } from './font';
import { type Bitmap, type Box, type Colour, INK, type Point, type Scene, type Shape } from './scene';

function blend(
  canvas: Bitmap,
  { left, top, right, bottom, data }: Coverage,
  colour: Colour,
  opacity = 1,
): void {
  for (let y = top, next = 0; y < bottom; y++) {
    for (let x = left; x < right; x++) {
      const alpha = opacity * data[next++];
      for (let channel = 0, at = 3 * (y * canvas.width + x); alpha > 0 && channel < 3; channel++, at++)
        canvas.data[at] = Math.round(canvas.data[at] + alpha * (colour[channel] - canvas.data[at]));
    }
  }
}

function paste(canvas: Bitmap, bitmap: Bitmap, { left, top, right, bottom }: Window): void {
  const { data, width, height } = resize(bitmap, right - left, bottom - top);
  for (let y = 0; y < height; y++)
    canvas.data.set(data.subarray(3 * y * width, 3 * (y + 1) * width), 3 * ((top + y) * canvas.width + left));
}

/** Paints a scene, with `scale` pixels to each of its own. */
export function rasterise(scene: Scene, scale: number): Bitmap {
  const [width, height] = [Math.round(scene.width * scale), Math.round(scene.height * scale)];
  const canvas = { width, height, data: new Uint8Array(3 * width * height).fill(255) };

  const paint = (shapes: Shape[], [x0, y0]: Point, clip: Window): void => {
    const onCanvas = (paths: Point[][]): Point[][] =>
      paths.map((path) => path.map(([x, y]) => [(x0 + x) * scale, (y0 + y) * scale]));
    const windowOf = (box: Box): Window => ({
      left: Math.round((x0 + box.x) * scale),
      top: Math.round((y0 + box.y) * scale),
      right: Math.round((x0 + box.x + box.width) * scale),
      bottom: Math.round((y0 + box.y + box.height) * scale),
    });
    for (const shape of shapes) {
      switch (shape.kind) {
        case 'group':
          paint(shape.shapes, [x0 + shape.box.x, y0 + shape.box.y], windowOf(shape.box));
          break;
        case 'bitmap':
          paste(canvas, shape.bitmap, windowOf(shape.box));
          break;
        case 'text':
          blend(canvas, fillCoverage(onCanvas(textOutline(shape)), clip), INK);
          break;
        case 'fill':
          blend(canvas, fillCoverage(onCanvas(shape.rings), clip), shape.colour, shape.opacity);
          break;
        case 'stroke':
          blend(canvas, strokeCoverage(onCanvas(shape.lines), shape.width * scale, clip), shape.colour);
      }
    }
  };
  paint(scene.shapes, [0, 0], { left: 0, top: 0, right: width, bottom: height });
  return canvas;
}
