import { expect } from 'chai';
import * as library from '../../lib';
import { expectClose } from '../support/assertions';
import { directConvolve } from '../support/direct';
import { byPrecision, describeEngines } from '../support/engines';
import { imageOf, mapImage, pointImage, randomImage, withPixels } from '../support/images';
import { PYTHON_PRELUDE, fromJson, toJson } from '../support/json-images';
import { runPython } from '../support/python';
import { SOLVER_BOUNDARIES, lopsidedPsf } from '../support/scenes';

// Each operator is a dense matrix. Where a method minimises something, the minimum is found by another algorithm.
const SCRIPT = `${PYTHON_PRELUDE}
from functools import reduce
from scipy.optimize import brentq, minimize, nnls

def blur_matrix(shape, psf, boundary):
    margins = [(n - 1 - n // 2, n // 2) for n in psf.shape]
    frame = tuple(np.add(shape, psf.shape) - 1) if boundary == "extend" else shape
    size = np.prod(frame)
    pixels = np.arange(size).reshape(frame)
    inside = pixels
    if boundary == "extend":
        inside = pixels[tuple(slice(before, before + n) for (before, _), n in zip(margins, shape))]
    elif boundary == "zero":
        pixels = np.pad(pixels, margins, constant_values=size)
    else:
        pixels = np.pad(pixels, margins, {"periodic": "wrap", "reflect": "symmetric"}[boundary])
    table = np.lib.stride_tricks.sliding_window_view(pixels, psf.shape).reshape(-1, psf.size)
    matrix = np.array([np.bincount(row, np.flip(psf).ravel() / psf.sum(), size + 1) for row in table])
    return matrix[:, :size], inside

def along_each_axis(shape, line):
    return [reduce(np.kron, [line(n) if other == axis else np.eye(n) for other, n in enumerate(shape)]) for axis in range(len(shape))]

class Case:
    def __init__(self, observed, psf, boundary, mask=None, background=0):
        self.psf, self.boundary = unpack(psf), boundary
        self.shape = unpack(observed).shape
        self.A, self.inside = blur_matrix(self.shape, self.psf, boundary)
        self.y = unpack(observed).ravel() - background
        self.w = unpack(mask).ravel() if mask else np.ones(self.y.size)
        self.start = np.full(self.A.shape[1], np.average(self.y, weights=self.w))

    def descent(self, x):
        return self.A.T @ (self.w * (self.y - self.A @ x))

    def differences(self):
        def line(n):
            ahead = np.roll(np.eye(n), 1, axis=1) - np.eye(n)
            return ahead if self.boundary == "periodic" else ahead[:-1]
        return along_each_axis(self.shape, line)

    def landweber(self, iterations, step=1, nonNegative=False):
        x = self.start
        for _ in range(iterations):
            x = np.maximum(x + step * self.descent(x), 0 if nonNegative else -np.inf)
        return x

    def vanCittert(self, iterations, step=1, nonNegative=False):
        x = self.start
        for _ in range(iterations):
            x = np.maximum(x + step * (self.y - self.A @ x), 0 if nonNegative else -np.inf)
        return x

    def tikhonovMiller(self, iterations, weight, nonNegative=False):
        laplacian = sum(D.T @ D for D in self.differences())
        system = np.vstack([self.w[:, None] * self.A, np.sqrt(weight) * laplacian])
        target = np.concatenate([self.w * self.y, np.zeros(len(laplacian))])
        return nnls(system, target)[0] if nonNegative else np.linalg.lstsq(system, target, rcond=None)[0]

    def fista(self, iterations, weight, levels, momentum=True):
        def analyse(x, levels):
            if levels == 0:
                return x
            for axis in range(x.ndim):
                even, odd = (x.take(range(first, x.shape[axis], 2), axis) for first in (0, 1))
                x = np.concatenate([even + odd, even - odd], axis) / np.sqrt(2)
            corner = tuple(slice(n // 2) for n in x.shape)
            x[corner] = analyse(x[corner], levels - 1)
            return x
        W = np.array([analyse(unit.reshape(self.shape), levels).ravel() for unit in np.eye(self.y.size)]).T
        threshold = np.full(self.shape, weight / 2)
        threshold[tuple(slice(n >> levels) for n in self.shape)] = 0
        x = ahead = self.start
        t = 1
        for _ in range(iterations):
            c = W @ (ahead + self.descent(ahead))
            new = W.T @ (np.sign(c) * np.maximum(abs(c) - threshold.ravel(), 0))
            later = (1 + np.sqrt(1 + 4 * t * t)) / 2
            x, ahead, t = new, new + momentum * (t - 1) / later * (new - x), later
        return x

    def admmTotalVariation(self, iterations, weight):
        # Chambolle and Pock's primal-dual iteration.
        D = np.array(self.differences())
        tau = 3
        sigma = 1 / (4 * len(D) * tau)
        solve = np.linalg.inv(np.eye(self.y.size) + 2 * tau * self.A.T @ (self.w[:, None] * self.A))
        pull = 2 * tau * self.A.T @ (self.w * self.y)
        x = ahead = self.start
        dual = np.zeros(D.shape[:2])
        for _ in range(8000):
            dual += sigma * (D @ ahead)
            dual /= np.maximum(1, np.linalg.norm(dual, axis=0) / weight)
            new = solve @ (x - tau * dual.ravel() @ D.reshape(dual.size, -1) + pull)
            x, ahead = new, 2 * new - x
        return x

    def maximumEntropy(self, iterations, noise, prior, chiSquare=1):
        # Newton's method on the dual, in which the scene is prior * exp(A.T @ u).
        A, y = self.A[self.w > 0], self.y[self.w > 0]
        def scene(alpha):
            light = lambda u: prior * np.exp(A.T @ u)
            fit = minimize(
                lambda u: light(u).sum() - u @ y + u @ u / (2 * alpha), np.zeros(len(y)), method="trust-exact",
                jac=lambda u: A @ light(u) - y + u / alpha, hess=lambda u: (A * light(u)) @ A.T + np.eye(len(y)) / alpha)
            return light(fit.x)
        miss = lambda power: np.mean((y - A @ scene(10**power)) ** 2) / noise**2 - chiSquare
        return scene(10 ** brentq(miss, -3, 1, xtol=1e-6))

    def hogbomClean(self, gain, threshold):
        residual, points = self.w * self.y, np.zeros(self.A.shape[1])
        offset = np.subtract(np.unravel_index(self.psf.argmax(), self.psf.shape), np.array(self.psf.shape) // 2)
        while abs(residual).max() > threshold:
            peak = abs(residual).argmax()
            at = self.inside[tuple((np.unravel_index(peak, self.shape) - offset) % self.shape)]
            flux = gain * residual[peak] * self.psf.sum() / self.psf.max()
            points[at] += flux
            residual -= flux * self.w * self.A[:, at]
        return points

    def blindRichardsonLucy(self, iterations, sceneSteps, psfSteps):
        units = np.eye(self.psf.size).reshape(-1, *self.psf.shape)
        shifts = np.array([blur_matrix(self.shape, unit, self.boundary)[0] for unit in units])
        step = lambda M, v: v * (M.T @ (self.w * self.y / (M @ v))) / (M.T @ self.w)
        x, p = self.start, self.psf.ravel() / self.psf.sum()
        for _ in range(iterations):
            for _ in range(sceneSteps):
                x = step(np.tensordot(p, shifts, 1), x)
            for _ in range(psfSteps):
                p = step((shifts @ x).T, p)
            x, p = x * p.sum(), p / p.sum()
        self.psf = p.reshape(self.psf.shape)
        return x

def restore(method, problem, options):
    case = Case(**problem)
    scene = getattr(case, method)(**options)
    return {"image": pack(scene[case.inside]), "psf": pack(case.psf)}

json.dump([restore(**case) for case in cases], sys.stdout)
`;

function exposure(truth, psf, boundary = 'periodic') {
  const noise = randomImage(truth.shape, 3, -1, 1);
  const blurred = directConvolve(truth, psf, boundary as never);
  return { observed: mapImage(blurred, (value, i) => value + noise.data[i]), psf };
}

const block = (shape, floor) =>
  imageOf(shape, (at) => floor + (at.every((x, i) => x > 1 && x < 0.6 * shape[i]) ? 40 : 0));
const holed = (shape) => mapImage(randomImage(shape, 9), (draw) => Number(draw < 0.8));
const picture = exposure(block([12, 16], 5), lopsidedPsf([3, 4]));
const dark = exposure(block([12, 16], 0), lopsidedPsf([3, 4]));
const volume = exposure(block([4, 8, 4], 5), lopsidedPsf([3, 3, 2]));
const masked = { ...picture, mask: holed([12, 16]), background: 2 };
const even = exposure(block([12, 16], 0), library.gaussianPsf({ sigma: 0.8, shape: [7, 7] }));
const stars = exposure(
  withPixels(pointImage([12, 16], [4, 5], 900), [5, 7, 400], [8, 12, -300]),
  lopsidedPsf([3, 4]),
);
const on = (problem, ...boundaries) => boundaries.map((boundary) => ({ ...problem, boundary }));
const periodic = (...problems) => problems.flatMap((problem) => on(problem, 'periodic'));

/** The method, its problems, its options, and how near an iteration can come to a minimum. */
const TRIALS: [string, object[], object, number?][] = [
  [
    'landweber',
    [...on(masked, ...SOLVER_BOUNDARIES), ...on(volume, 'extend')],
    { iterations: 20, step: 0.8 },
  ],
  ['landweber', periodic(dark), { iterations: 20, nonNegative: true }],
  ['vanCittert', on(even, 'periodic', 'reflect', 'zero'), { iterations: 5, step: 0.7 }],
  ['vanCittert', periodic(even), { iterations: 5, nonNegative: true }],
  [
    'tikhonovMiller',
    [...on(masked, 'periodic', 'reflect', 'zero'), ...periodic(volume)],
    { iterations: 400, weight: 0.01 },
    1e-6,
  ],
  ['tikhonovMiller', periodic(dark), { iterations: 400, weight: 0.01, nonNegative: true }, 1e-6],
  [
    'fista',
    [...on(masked, 'periodic', 'zero'), ...periodic(volume)],
    { iterations: 30, weight: 1, levels: 2 },
  ],
  ['fista', periodic(picture), { iterations: 30, weight: 1, levels: 1, momentum: false }],
  ['admmTotalVariation', periodic(picture, masked, volume), { iterations: 1500, weight: 1 }, 1e-3],
  [
    'maximumEntropy',
    [...periodic(masked), ...on(picture, 'extend')],
    { iterations: 1500, noise: 0.6, prior: 10, chiSquare: 1.2 },
    1e-3,
  ],
  [
    'hogbomClean',
    [
      ...on(stars, ...SOLVER_BOUNDARIES),
      ...periodic({
        ...stars,
        mask: withPixels(
          imageOf([12, 16], () => 1),
          [4, 6, 0],
        ),
      }),
    ],
    { gain: 0.2, threshold: 3 },
  ],
  [
    'blindRichardsonLucy',
    [...on(picture, ...SOLVER_BOUNDARIES), ...periodic({ ...picture, mask: masked.mask })],
    { iterations: 3, sceneSteps: 4, psfSteps: 2 },
  ],
];

describe('the baselines against NumPy', () => {
  const cases = TRIALS.flatMap(([method, problems, options, nearness = 0]) =>
    problems.map((problem) => ({ method, problem, options, nearness })),
  );
  let expected;
  before(() => {
    const encode = (problem: object) =>
      Object.fromEntries(
        Object.entries(problem).map(([key, value]) => [key, value.shape ? toJson(value) : value]),
      );
    expected = runPython(
      SCRIPT,
      cases.map(({ method, problem, options }) => ({ method, problem: encode(problem), options })),
    );
  });

  describeEngines('agree', (engine) => {
    cases.forEach(({ method, problem, options, nearness }, i) => {
      const { observed, psf, ...shared } = problem as typeof masked & { boundary: string };
      it(`for ${method} with ${JSON.stringify(options)} on [${observed.shape}], ${shared.boundary}${shared.mask ? ', masked' : ''}`, () => {
        const result = library[method](observed, psf, { ...engine, ...shared, ...options });
        const tolerance = Math.max(nearness, byPrecision(engine, 2e-4, 1e-10));
        expectClose(result.points ?? result.image, fromJson(expected[i].image), tolerance);
        if (result.psf) expectClose(result.psf, fromJson(expected[i].psf), tolerance);
        if (result.chiSquare) expect(result.chiSquare).to.be.closeTo(options['chiSquare'], 1e-3);
      });
    });
  });
});
