import { checkImage, readKernel } from '../../image/input';
import { type Notice, conflict, notice, noticeTag, wordingOf } from '../../image/notices';
import { formatShape } from '../../image/shape';
import { sumOf } from '../../image/statistics';
import type { FloatImage, Image, ImageLike, Pixels } from '../../image/types';
import { checkPsf } from '../../measure/psf-checks/own';
import { type Approach, Plan } from '../operator/plan';
import { Parts, Planes } from '../problem/planes';
import { NoUsablePixels } from '../problem/screening';
import type { Call, SolverOptions } from './options';
import { type Outcome, type Solved, publishReport } from './restoration';
import type { Steps } from './steps';

/** An image with its PSF. It is a stack of `planes` if the PSF has one dimension fewer. */
export interface Scene {
  image: Image;
  psf: Pixels;
  planes?: Planes;
  /** What is restored at a time: the image, a plane or a tile. */
  partShape: readonly number[];
  /** What is doubtful before any work. */
  notices: Notice[];
}

export type PlaneSolver<Options> = (image: Image, call: Call<Options>) => Steps<Outcome>;

export function readScene(image: Image, psf: ImageLike, { planeAxis }: SolverOptions): Scene {
  const kernel = checkImage(psf, 'psf');
  const planes =
    image.shape.length === 3 && kernel.shape.length === 2 ? new Planes(image, planeAxis) : undefined;
  if (!planes && planeAxis !== undefined) {
    const shapes = `${formatShape(image.shape)} and ${formatShape(kernel.shape)}`;
    throw conflict`{planeAxis} needs a three-dimensional image and a two-dimensional psf; received ${shapes}.`;
  }
  const partShape = (planes?.at(0) ?? image).shape;
  const pixels = readKernel(kernel, 'psf', partShape.length);
  return { image, psf: pixels, planes, partShape, notices: checkPsf(pixels) };
}

/** Each kind of notice once, in the words of the first plane or tile that gave it. */
export function mergeNotices(
  part: 'Plane' | 'Tile',
  noticesOfParts: readonly (readonly Notice[])[],
): Notice[] {
  const all = noticesOfParts.flatMap((notices, index) => notices.map((each) => ({ each, index })));
  return [...new Set(all.map(({ each }) => each.code))].map((code) => {
    const [{ each, index }, ...others] = all.filter(({ each }) => each.code === code);
    const likewise = others.length > 0 ? `, and likewise ${others.length} more` : '';
    return noticeTag(code)`${part} ${index}${likewise}: ${wordingOf(each)}`;
  });
}

/** Solves each part in turn, and puts the pictures and the reports together. */
export function* solveParts<Options extends SolverOptions>(
  planes: Parts,
  options: Options,
  solver: (image: Image, options: Options, place: { plane: number; planes: number }) => Steps<Outcome>,
): Steps<Outcome> {
  const stacks: Record<string, FloatImage> = {};
  const reports: Omit<Outcome, 'image'>[] = [];
  for (let plane = 0, blanks = 0; plane < planes.count; plane++) {
    try {
      const report = yield* solver(planes.at(plane), planes.optionsAt(plane, options), {
        plane,
        planes: planes.count,
      });
      for (const [name, picture] of Object.entries(report) as [string, FloatImage?][]) {
        // A PSF is no picture of the plane, so it stays in the plane's report.
        if (!picture?.stride || name === 'psf') continue;
        stacks[name] = planes.put(plane, picture, stacks[name]);
        delete report[name as keyof Outcome];
      }
      reports.push(report);
    } catch (error) {
      if (!(error instanceof NoUsablePixels) || ++blanks === planes.count) throw error;
      const notices = [notice.blankPlane`No pixel could be used, so the result is NaN.`];
      reports.push({ iterations: 0, stopReason: 'iterations', history: [], notices, usedPixels: 0 });
    }
  }
  const solved = reports.filter(({ usedPixels }) => usedPixels > 0);
  return {
    ...solved.reduce((longest, report) => (report.iterations > longest.iterations ? report : longest)),
    ...(stacks as { image: FloatImage }),
    history: reports.flatMap(({ history }) => history),
    notices: mergeNotices(
      'Plane',
      reports.map(({ notices }) => notices),
    ),
    usedPixels: sumOf(reports.map(({ usedPixels }) => usedPixels)),
    planes: reports.map(publishReport),
  };
}

/** Plans once, and solves the image, or each of its planes. */
export function* solveImage<Options extends SolverOptions>(
  { image, psf, planes, partShape, notices }: Scene,
  options: Options,
  approach: Approach,
  solver: PlaneSolver<Options>,
): Steps<Solved> {
  const began = performance.now();
  const plan = new Plan(partShape, psf, options, approach);
  try {
    const call = { plan, options, began, planes };
    const outcome = yield* planes
      ? solveParts(planes, options, (plane, own, place) => solver(plane, { ...call, options: own, place }))
      : solver(image, call);
    const { transforms, backend } = plan.workspace;
    return { ...outcome, transforms, backend, notices: [...plan.notices, ...notices, ...outcome.notices] };
  } finally {
    plan.workspace.dispose();
  }
}
