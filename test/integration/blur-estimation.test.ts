import { expect } from 'chai';
import { readImage } from '../../lib/io';
import { measureStar } from '../../lib';
import { estimateBlur } from '../../lib/solvers/methods/varying-psf';
import { photographed } from '../support/blurred-scenes';
import { PYTHON_PRELUDE, fromJson } from '../support/json-images';
import { runPython } from '../support/python';
import { samplePath } from '../support/samples';

const PICTURES = ['camera', 'astronaut', 'coins', 'coffee', 'horse', 'motorcycle_left'];
const READ = `${PYTHON_PRELUDE}
from skimage import data_dir, img_as_float, io
grey = lambda name: img_as_float(io.imread(f"{data_dir}/{name}.png", as_gray=True))
print(json.dumps([pack(np.round(500 + 10000 * grey(name))) for name in cases]))
`;

describe('estimateBlur on real pictures', () => {
  it("is within 15% by edges on scikit-image's pictures", () => {
    runPython(READ, PICTURES).forEach((picture, i) => {
      const scene = fromJson(picture);
      // A picture has a blur of its own, which adds in quadrature. It matters at sigma 1, where we allow 0.7 pixels.
      for (const sigma of [1, 1.5, 2, 3, 5]) {
        const most = sigma === 1 ? Math.hypot(sigma, 0.7) : sigma;
        const found = estimateBlur(photographed(scene, sigma)).sigma;
        expect(found, `${PICTURES[i]}, sigma ${sigma}`).to.be.within(0.85 * sigma, 1.15 * most);
      }
    });
  });

  for (const name of ['M51.fits', 'spitzer_example_image.fits']) {
    it(`agrees with measureStar on the stars of ${name}`, async function () {
      const { image } = await readImage(samplePath(this, name));
      const { fwhm, stars } = estimateBlur(image, { method: 'stars' });
      const widths = stars
        .map(({ centroid }) =>
          centroid.map((at, axis) => Math.max(0, Math.min(image.shape[axis] - 15, Math.round(at) - 7))),
        )
        .map((start) => measureStar(image, { region: { start, shape: [15, 15] } }).fwhm)
        .sort((a, b) => a - b);
      expect(stars.length).to.be.above(20);
      expect(fwhm / widths[widths.length >> 1]).to.be.closeTo(1, 0.15);
    });
  }
});
