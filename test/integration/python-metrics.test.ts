import { expect } from 'chai';
import { readImage } from '../../lib/io';
import { fourierRingCorrelation, measureStar, phaseError, psnr, relativeError, ssim } from '../../lib';
import { mapImage, randomImage } from '../support/images';
import { PYTHON_PRELUDE, toJson } from '../support/json-images';
import { runPython } from '../support/python';
import { samplePath } from '../support/samples';

const COMPARISONS = `${PYTHON_PRELUDE}
from skimage import metrics
def measure(a, b):
    span = np.ptp(b)
    ssim = lambda **options: metrics.structural_similarity(a, b, data_range=span, **options)
    A, B = np.fft.fftn(a), np.fft.fftn(b)
    f = np.sqrt(sum(g ** 2 for g in np.meshgrid(*map(np.fft.fftfreq, a.shape), indexing='ij')))
    cross, ring = A * B.conj(), np.floor(f * min(a.shape) + 0.5 + 1e-9)
    norm = np.linalg.norm
    return [
        ssim(), ssim(win_size=3, use_sample_covariance=False), ssim(gaussian_weights=True),
        ssim(gaussian_weights=True, sigma=1.1, use_sample_covariance=False),
        metrics.peak_signal_noise_ratio(b, a, data_range=span), metrics.normalized_root_mse(b, a),
        np.sqrt(np.mean(np.angle(cross[(f > 0) & (f < 0.31)]) ** 2)),
    ] + [cross[ring == k].sum().real / norm(A[ring == k]) / norm(B[ring == k]) for k in range(1, min(a.shape) // 2 + 1)]
print(json.dumps([measure(unpack(a), unpack(b)) for a, b in cases]))
`;

/** The width of the area above half maximum on a spline through the pixels: no model of the profile. */
const HALF_MAXIMUM = `${PYTHON_PRELUDE}
from astropy.io import fits
from scipy import ndimage
data = fits.getdata(cases['path']).astype(float)
def width(y, x):
    box = data[y - 12:y + 13, x - 12:x + 13]
    sky = np.median(np.concatenate([box[0], box[-1], box[:, 0], box[:, -1]]))
    fine = ndimage.map_coordinates(box - sky, np.mgrid[7:17:0.05, 7:17:0.05], order=5)
    return 0.1 * np.sqrt((fine > fine.max() / 2).sum() / np.pi)
peaks = np.argwhere((data == ndimage.maximum_filter(data, 41)) & (data - ndimage.median_filter(data, 11) > 1000))
print(json.dumps([[int(y), int(x), width(y, x)] for y, x in peaks if 12 <= min(y, x) and max(y, x) < 499 and np.hypot(y - 257, x - 257) > 20]))
`;

describe('quality metrics beside Python', () => {
  it('equal scikit-image and NumPy in one to three dimensions', () => {
    const pairs = [[41], [24, 31], [33, 22], [12, 15, 14]].map((shape, seed) => {
      const truth = randomImage(shape, seed, -20, 200);
      return [mapImage(randomImage(shape, seed + 9, -60, 80), (noise, i) => truth.data[i] + noise), truth];
    });
    const expected = runPython(
      COMPARISONS,
      pairs.map((pair) => pair.map(toJson)),
    );
    pairs.forEach(([a, b], which) => {
      const ours = [
        ssim(a, b),
        ssim(a, b, { windowSize: 3, sampleCovariance: false }),
        ssim(a, b, { sigma: 1.5 }),
        ssim(a, b, { sigma: 1.1, sampleCovariance: false }),
        psnr(a, b),
        relativeError(a, b),
        phaseError(a, b, { cutoff: 0.31 }),
        ...fourierRingCorrelation(a, b).rings.map(({ correlation }) => correlation),
      ];
      expect(ours).to.have.length(expected[which].length);
      ours.forEach((value, i) =>
        expect(value, `${a.shape}, figure ${i}`).to.be.closeTo(expected[which][i], 1e-12),
      );
    });
  });

  it("measure the stars round M51 as SciPy's splines do", async function () {
    const path = samplePath(this, 'M51.fits');
    const { image } = await readImage(path);
    const stars = runPython(HALF_MAXIMUM, { path });
    expect(stars).to.have.length.above(3);
    for (const [y, x, width] of stars) {
      const { fwhm } = measureStar(image, { region: { start: [y - 12, x - 12], shape: [25, 25] } });
      expect(fwhm / width, `the star at ${y}, ${x}`).to.be.closeTo(1, 0.05);
    }
  });
});
