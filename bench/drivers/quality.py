"""Writes the quality benchmark's cases to a folder, with the PSNR that scikit-image reaches on each."""
import inspect
import json
import sys
from unittest import mock

import numpy as np
import skimage
from scipy import ndimage
from skimage import restoration
from skimage.restoration import deconvolution

sys.dont_write_bytecode = True
from scenes import (
    airy, cells, cones, disc, ellipsoid, gaussian, moffat, nebula, photograph, picture, save, shake, shell, stars)

# The scene in photons a pixel, the PSF, and whatever else the detector does.
CASES = {
    "astronaut, Gaussian, 10⁴": (1e4 * picture("astronaut"), gaussian(2, 2), {}),
    "coffee, disc, 30": (30 * picture("coffee"), disc(3.5), {}),
    "chelsea, shake, 2000, units": (2000 * picture("chelsea"), shake(), {"unit": 1e-4}),
    "rocket, Moffat, 500, holes": (500 * picture("rocket"), moffat(4), {"holes": True}),
    "brick, oval Gaussian, 200, units": (200 * picture("brick"), gaussian(1.2, 2.5), {"unit": 37}),
    "page, disc, 10⁵": (1e5 * picture("page"), disc(2.5), {}),
    "grass, Gaussian, 5": (5 * picture("grass"), gaussian(1.5, 1.5), {}),
    "tissue, Airy, 20, read noise": (
        20 * picture("immunohistochemistry", inverted=True), airy(5), {"read_noise": 3}),
    "tissue, Gaussian, 5000, units, holes": (
        5000 * picture("immunohistochemistry"), gaussian(1.7, 1.7), {"unit": 1e-9, "holes": True}),
    "retina, Airy, 3000": (3000 * picture("retina", 3), airy(6), {}),
    "microaneurysms, Gaussian, 10⁴": (1e4 * picture("microaneurysms"), gaussian(1.5, 1.5), {}),
    "deep field, Moffat, 100, units": (100 * picture("hubble_deep_field"), moffat(4), {"unit": 0.003}),
    "sparse stars, Airy, sky 0.5": (stars(40, 50, 5e3, 0.5, 1), airy(4), {}),
    "crowded stars, Moffat, sky 300, holes": (stars(1200, 300, 1e5, 300, 2), moffat(3.5), {"holes": True}),
    "stars on a nebula, Gaussian, units": (
        stars(150, 300, 1e5, nebula(100), 3), gaussian(1.6, 1.6), {"unit": 1e6, "read_noise": 5}),
    "volume, Gaussian, 50": (50 * cells(4), gaussian(2.5, 1.3, 1.3), {}),
    # The hardest kinds that were met while the method was tuned.
    "hard: smooth cell, Moffat, 5000": (5000 * picture("cell"), moffat(6), {}),
    "hard: barely resolved stars, sky 50": (
        ndimage.gaussian_filter(stars(200, 300, 1e5, 50, 5), 0.7), gaussian(1.7, 1.7), {}),
    "hard: small volume, one shell": (shell(), gaussian(2, 1, 1), {}),
    "solid volume, widefield, 300": (300 * ellipsoid(6), cones(), {}),
    "solid volume, uneven camera": (300 * ellipsoid(7), cones(), {"unevenness": 0.02}),
    "coins, PSF 10% too wide": (2000 * picture("coins"), gaussian(1.8, 1.8), {"given": gaussian(1.98, 1.98)}),
    "moon, PSF 10% too narrow": (2000 * picture("moon"), gaussian(1.8, 1.8), {"given": gaussian(1.62, 1.62)}),
}
MOST_ITERATIONS = 2000


def punch_holes(image, seed):
    """Loses 1% of the pixels, a column and a few patches."""
    rng = np.random.default_rng(seed)
    image[rng.random(image.shape) < 0.01] = np.nan
    image[:, 77] = np.nan
    for y, x in rng.integers(0, min(image.shape) - 6, (6, 2)):
        image[y : y + 6, x : x + 6] = np.nan


def fill_holes(image):
    known = np.isfinite(image)
    blurred, share = (ndimage.gaussian_filter(a, 1.0) for a in (np.where(known, image, 0), 1.0 * known))
    return np.where(known, image, blurred / share)


class PastTheBest(Exception):
    pass


def best_padded(image, psf, score):
    """The best of scikit-image's iterates on a reflected frame, seen as each is handed to its convolution."""
    inside = tuple(slice(n, -n) for n in psf.shape)
    convolve, scores = deconvolution.convolve, []
    calls = 0

    def watch(array, *rest, **options):
        nonlocal calls
        if calls % 2 == 0:
            scores.append(score(array[inside]))
            if len(scores) > 2 * np.argmax(scores) + 20:
                raise PastTheBest
        calls += 1
        return convolve(array, *rest, **options)

    padded = np.pad(image, [(n, n) for n in psf.shape], "symmetric")
    try:
        with mock.patch.object(deconvolution, "convolve", watch):
            restoration.richardson_lucy(padded, psf, MOST_ITERATIONS + 1, clip=False)
    except PastTheBest:
        pass
    return max(scores), int(np.argmax(scores))


def unsupervised_wiener(image, psf):
    # The seed is the last argument, whose name differs between versions.
    seed = list(inspect.signature(restoration.unsupervised_wiener).parameters)[-1]
    return restoration.unsupervised_wiener(image, psf, clip=False, **{seed: 0})[0]


def padded_wiener(image, psf):
    """The filter is periodic, so the reflected margin also fades to the mean."""
    margins = [(n, n) for n in psf.shape]
    fade = np.sin(np.pi / 2 * np.pad(np.ones(image.shape), margins, "linear_ramp")) ** 2
    padded = image.mean() + fade * (np.pad(image, margins, "symmetric") - image.mean())
    return unsupervised_wiener(padded, psf)[tuple(slice(n, -n) for n in psf.shape)]


def run_case(folder, index, name, scene, psf, unit=1, holes=False, read_noise=0, unevenness=0, given=None):
    truth, image, psf = photograph(scene, psf, index, read_noise)
    truth, image = truth * unit, image * unit
    # Each camera pixel's response is off by the same factor in every plane.
    image = image * np.random.default_rng(index).normal(1, unevenness, image.shape[-2:])
    if given is not None:
        psf = given / given.sum()
    if holes:
        punch_holes(image, index)
    # scikit-image expects values from 0 to 1, and no holes.
    peak = np.nanmax(image)
    filled = fill_holes(image) / peak
    positive = np.maximum(filled, 0)

    def score(estimate):
        return 10 * np.log10(np.ptp(truth) ** 2 / np.mean((estimate * peak - truth) ** 2))

    padded, padded_iterations = best_padded(positive, psf, score)
    return {
        "name": name,
        "shapes": save(folder, index, truth=truth, image=image, psf=psf),
        "blurred": score(filled),
        "asItComes": score(restoration.richardson_lucy(positive, psf, 30, clip=False)),
        "padded": padded,
        "paddedIterations": padded_iterations,
        # unsupervised_wiener fails on volumes.
        "wiener": score(unsupervised_wiener(filled, psf)) if image.ndim == 2 else None,
        "paddedWiener": score(padded_wiener(filled, psf)) if image.ndim == 2 else None,
    }


folder = sys.argv[1]
cases = [run_case(folder, i, name, scene, psf, **rest) for i, (name, (scene, psf, rest)) in enumerate(CASES.items())]
with open(f"{folder}/cases.json", "w") as file:
    json.dump(cases, file)
print(skimage.__version__)
