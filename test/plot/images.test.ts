import { expect } from 'chai';
import fc from 'fast-check';
import { decode } from 'fast-png';
import ndarray from 'ndarray';
import { plotImage, plotIsophotes, plotPanels, plotSpectrum } from '../../lib/plot';
import { colourScale } from '../../lib/plot/colour-scale';
import { contourLines } from '../../lib/plot/contours';
import { centredSpectrum } from '../../lib/plot/spectrum';
import { expectClose, expectProperty, expectRefusal } from '../support/assertions';

const embedded = (figure) =>
  [...figure.svg().matchAll(/base64,([^"]+)/g)].map(([, text]) => [
    ...decode(Buffer.from(text, 'base64')).data,
  ]);
const picture = (rows, columns, at) => ({
  rows,
  columns,
  data: Float64Array.from({ length: rows * columns }, (_, i) => at(Math.floor(i / columns), i % columns)),
});

describe('plotImage', () => {
  const stretches = [
    [{}, 0.2],
    [{ gamma: 0.3 }, 0.2 ** 0.3],
    [{ stretch: 'log' }, Math.log(201) / Math.log(1001)],
    [{ stretch: 'asinh', softening: 0.1 }, Math.asinh(2) / Math.asinh(10)],
  ] as const;
  for (const [options, expected] of stretches) {
    it(`stretches by ${JSON.stringify(options)}`, () => {
      expect(embedded(plotImage([[10, 12, 20]], options))[0]).to.eql([0, Math.floor(256 * expected), 255]);
      expect(colourScale([[10, 20]], options).valueAt(expected)).to.be.closeTo(12, 1e-12);
    });
  }

  it('marks NaN, and clips infinities', () => {
    const [pixels] = embedded(plotImage([[NaN, -Infinity, Infinity]], { nanColour: '#010203' }));
    expect(pixels).to.eql([1, 2, 3, 0, 0, 0, 255, 255, 255]);
  });

  it('puts row 0 at the origin asked for', () => {
    expect(embedded(plotImage([[0], [1]]))[0]).to.eql([0, 255]);
    expect(embedded(plotImage([[0], [1]], { origin: 'lower' }))[0]).to.eql([255, 0]);
  });

  it('takes RGB with the channels first or last, and draws no bar', () => {
    const image = ndarray([255, 0, 10, 20, 30, 40], [1, 2, 3]);
    for (const view of [image, image.transpose(2, 0, 1)])
      expect(embedded(plotImage(view))).to.eql([image.data]);
  });

  it('gives any values a figure with finite coordinates', () => {
    const values = fc.array(fc.double(), { minLength: 1, maxLength: 6 });
    const stretch = fc.constantFrom('linear', 'gamma', 'log', 'asinh', 'zscale');
    expectProperty(
      fc.property(values, stretch, (row, stretch) => {
        const figure = plotImage([row], { stretch, size: 32, isophotes: [0] });
        expect(figure.svg().replace(/base64,[^"]+/g, '')).not.to.match(/NaN|Infinity|undefined/);
        expect(decode(figure.png({ scale: 1 })).width).to.equal(figure.width);
      }),
      100,
    );
  });

  it('names what is wrong', () => {
    expectRefusal(() => plotImage([1, 2]), 'image', 'plotCurves');
    expectRefusal(() => plotImage([[1]], { cmap: 'grey' } as never), 'cmap');
    expectRefusal(() => plotImage([[1]], { range: [2, 1] }), 'range', '[2, 1]');
    expectRefusal(() => plotImage([[1]], { range: [0, 1], stretch: 'zscale' }), 'range', 'zscale');
    expectRefusal(() => plotImage([[1]], { stretch: 'log', gamma: 2 }), 'gamma');
    expectRefusal(() => plotPanels([[[1]]] as never), 'panels[0]', 'image');
    expectRefusal(() => plotSpectrum([[1, NaN]]), 'finite', '[0, 1]');
    expectRefusal(() => plotIsophotes([[1]], { levels: 0 }), 'levels');
  });
});

describe('plotPanels', () => {
  const panels = [{ image: [[0, 1]] }, { image: [[0, 4]] }];
  it('shares one scale and one bar', () => {
    const bitmaps = embedded(plotPanels(panels));
    expect(bitmaps).to.have.length(3);
    expect(bitmaps.slice(0, 2)).to.eql([
      [0, 64],
      [0, 255],
    ]);
  });
  it('gives panels their own scales on request', () => {
    expect(embedded(plotPanels(panels, { sharedScale: false, colourBar: false }))).to.eql([
      [0, 255],
      [0, 255],
    ]);
    const mixed = plotPanels([panels[0], { ...panels[1], range: [0, 8] }], {
      percentile: 100,
      colourBar: false,
    });
    expect(embedded(mixed)).to.eql([
      [0, 255],
      [0, 128],
    ]);
  });
});

describe('the centred spectrum', () => {
  it('is a phase ramp for a point beside the centre', () => {
    const { phase, modulus } = centredSpectrum(picture(4, 5, (y, x) => (y === 2 && x === 3 ? 7 : 0)));
    expectClose(
      [...phase],
      Array.from({ length: 20 }, (_, i) => (-2 * Math.PI * ((i % 5) - 2)) / 5),
      1e-12,
    );
    expectClose([...modulus], new Array(20).fill(1), 1e-12);
  });
});

describe('marks', () => {
  const blank = [0, 1, 2, 3].map(() => [0, 0, 0, 0]);
  const svgWith = (marks, origin?) => plotImage(blank, { marks, origin }).svg();

  it('ring a position or a source alike, follow the origin, and leave out what is outside', () => {
    expect(svgWith([{ position: [0.5, 2] }])).to.equal(svgWith([[0.5, 2]]));
    expect(svgWith([[0.5, 2]])).not.to.equal(svgWith([]));
    expect(svgWith([[0.5, 2]], 'lower')).to.equal(svgWith([[2.5, 2]]));
    expect(svgWith([[9, 2]])).to.equal(svgWith([]));
    expectRefusal(() => svgWith([[1]]), 'marks[0]');
  });
});

describe('isophotes', () => {
  it('are circles on a cone', () => {
    const points = contourLines(
      picture(21, 25, (y, x) => -Math.hypot(y - 10, x - 12)),
      -6.3,
    ).flat();
    expect(points.length).to.be.above(40);
    for (const [x, y] of points) expect(Math.hypot(y - 10.5, x - 12.5)).to.be.closeTo(6.3, 0.03);
  });
  it('follow neither the frame nor missing pixels', () => {
    const points = contourLines(
      picture(9, 9, (y, x) => (y === 4 && x === 6 ? NaN : x)),
      2.25,
    ).flat();
    expect([...new Set(points.map(([x]) => x))]).to.eql([2.75]);
  });
});
