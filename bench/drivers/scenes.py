"""The scenes and PSFs of the quality and acceleration benchmarks."""
import numpy as np
from scipy import ndimage, signal
from scipy.special import j1
from skimage import color, data

SIDE = 256


def radii(reach):
    return np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1])


def gaussian(*sigmas):
    grid = np.ogrid[tuple(slice(-int(4 * s), int(4 * s) + 1) for s in sigmas)]
    return np.exp(-sum((axis / s) ** 2 for axis, s in zip(grid, sigmas)) / 2)


def moffat(fwhm, beta=2.5):
    return (1 + (2 ** (1 / beta) - 1) * (2 * radii(int(3.5 * fwhm)) / fwhm) ** 2) ** -beta


def disc(radius):
    return np.clip(radius + 0.5 - radii(int(radius) + 1), 0, 1)


def airy(first_zero):
    x = np.maximum(3.8317 * radii(int(3.3 * first_zero)) / first_zero, 1e-9)
    return (j1(x) / x) ** 2


def shake():
    """A curved, lopsided streak."""
    t = np.linspace(-1, 1, 400)
    path = np.histogram2d(3 * t**2 + 2 * t - 1, 5 * t, 17, [[-8.5, 8.5]] * 2, weights=1.5 + t)[0]
    return ndimage.gaussian_filter(path, 0.5)


def picture(name, binning=1, inverted=False):
    """One of scikit-image's pictures, in grey, with a mean of 1."""
    grey = getattr(data, name)()
    grey = color.rgb2gray(grey) if grey.ndim == 3 else grey / 255
    rows, columns = np.array(grey.shape) // binning
    grey = grey[: rows * binning, : columns * binning].reshape(rows, binning, columns, binning).mean((1, 3))
    grey = 1 - grey if inverted else grey
    return grey / grey.mean()


def stars(count, faintest, brightest, sky, seed):
    """Stars at fractional positions, most of them faint."""
    rng = np.random.default_rng(seed)
    side = SIDE + 48
    scene = np.zeros((side, side)) + sky
    for flux in faintest * (brightest / faintest) ** (rng.random(count) ** 2):
        (y, x), (dy, dx) = rng.integers(0, side - 1, 2), rng.random(2)
        scene[y : y + 2, x : x + 2] += flux * np.outer([1 - dy, dy], [1 - dx, dx])
    return scene


def nebula(level):
    y, x = np.mgrid[: SIDE + 48, : SIDE + 48]
    return level * (1 + x / 300 + 3 * np.exp(-((x - 120) ** 2 / 5000 + (y - x / 2 - 90) ** 2 / 1200)))


def shell():
    """A small volume with one sharp hollow sphere."""
    z, y, x = np.indices((40, 40, 40)) - np.reshape([19, 19, 21], (3, 1, 1, 1))
    return 20 + 500.0 * (abs(np.sqrt(z**2 + y**2 + x**2) - 7) < 1.5)


def cells(seed):
    """A volume of hollow shells and filaments in a faint haze, with a mean of 1."""
    rng = np.random.default_rng(seed)
    shape = np.array([52, 76, 76])
    grid = np.moveaxis(np.indices(shape), 0, -1)
    scene = np.full(shape, 0.03)
    for _ in range(14):
        distance = np.linalg.norm(grid - rng.random(3) * shape, axis=-1)
        scene += rng.uniform(0.3, 1) * np.exp(-((distance - rng.uniform(4, 10)) ** 2))
    for _ in range(14):
        path = np.linspace(rng.random(3), rng.random(3), 200) * shape
        scene[tuple(path.astype(int).T)] += 2
    return scene / scene.mean()


def cones():
    """A Gaussian beam, whose planes hold equal light as those of a widefield PSF do."""
    widths = 1.2 * np.hypot(1, np.arange(-10, 11) / 2.5)
    return np.array([np.exp(-((radii(12) / width) ** 2) / 2) / width**2 for width in widths])


def ellipsoid(seed):
    """A solid, textured body in a faint haze, with a mean of 1."""
    shape = (52, 88, 88)
    z, y, x = np.indices(shape) - np.reshape(shape, (3, 1, 1, 1)) / 2
    texture = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 1.5)
    scene = 0.05 + ((z / 10) ** 2 + (y / 20) ** 2 + (x / 26) ** 2 < 1) * np.exp(0.3 * texture / texture.std())
    return scene / scene.mean()


def photograph(scene, psf, seed, read_noise=0, side=SIDE):
    """Blurs, then crops, then counts photons. Gives the truth, the frame and the PSF of unit sum."""
    psf = psf / psf.sum()
    blurred = signal.fftconvolve(scene, psf, "valid")
    shape = np.minimum(blurred.shape, side)

    def middle(array):
        return array[tuple(slice((n - m) // 2, (n - m) // 2 + m) for n, m in zip(array.shape, shape))]

    rng = np.random.default_rng(seed)
    return middle(scene), rng.poisson(np.maximum(middle(blurred), 0)) + rng.normal(0, read_noise, shape), psf


def save(folder, index, **arrays):
    """Writes arrays as raw float64, and gives their shapes."""
    for name, array in arrays.items():
        np.ascontiguousarray(array, np.float64).tofile(f"{folder}/{index}-{name}.raw")
    return {name: array.shape for name, array in arrays.items()}
