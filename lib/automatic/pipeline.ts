import { memoryLimit } from '../compute/backend';
import { type Wording, choice, option, tooLarge } from '../image/notices';
import { checkPerAxis } from '../image/options';
import { type Tile, wholeTile } from '../image/region';
import { sizeOf } from '../image/shape';
import type { Image } from '../image/types';
import { wrapsRound } from '../measure/wrapping';
import { METHODS, type MethodName } from '../solvers/methods/registry';
import { NoUsablePixels } from '../solvers/problem/screening';
import type { Method } from '../solvers/run/method';
import { type Call, SOLVER_OPTIONS } from '../solvers/run/options';
import type { Outcome, Solved } from '../solvers/run/restoration';
import { type Scene, solveImage } from '../solvers/run/stack';
import { type Steps, awaiting } from '../solvers/run/steps';
import { maskFixedDefects } from './survey/bad-pixels';
import { decide, type SharedChoices } from './decide';
import { type Choices, type DeconvolveOptions, isModelled } from './options';
import { checkFit } from './residual/fit';
import { restoreTile } from './restore-tile';
import { mergePlanes, optionsForPart } from './sources/planes';
import type { TiledImage } from './survey/reader';
import { Survey } from './survey/survey';
import { DENOISING_MEMORY, Footprint } from './tiles/footprint';
import { StoredPlane, restoreTiles } from './tiles/restore-tiles';
import { type TileStore, storeInMemory } from './tiles/store';
import { Tiling } from './tiles/tiling';
import { inTurn } from './turns';

/** In pixels. It keeps a slip from making a kernel that fills the memory. */
const MOST_RESOLUTION = 100;

/** Whatever ties the pixels of one tile to those of all the others. */
export function tilingObstacle(name: MethodName, options: DeconvolveOptions): Wording | undefined {
  const { boundary, stop = {} } = options;
  const { tilingObstacle: ownObstacle } = METHODS[name];
  const [rule] =
    Object.entries(stop).find(([rule, value]) => rule !== 'heldOut' && (value ?? false) !== false) ?? [];
  if (!ownObstacle) return choice('method', name);
  if (boundary === 'periodic' || boundary === 'zero') return choice('boundary', boundary);
  return rule ? option(`stop.${rule}`) : ownObstacle(options as never);
}

/** Surveys one image or plane, makes every choice for it as a whole, and restores it. */
function* restorePlane(
  image: TiledImage,
  stored: StoredPlane | undefined,
  call: Call<DeconvolveOptions>,
  method: Method,
  sharedChoices?: SharedChoices,
): Steps<Outcome> {
  let survey: Survey;
  try {
    survey = yield* Survey.of(image, call, method);
  } catch (error) {
    if (stored && error instanceof NoUsablePixels)
      for (const tile of image.tiles) yield* stored.fill(tile, NaN);
    throw error;
  }
  if (isModelled(call.options)) yield* survey.separate();
  else survey.notices.push(...(yield* survey.checkPsf()));
  const decision = yield* decide(survey, call, method, sharedChoices);
  const { screening, sources, misfit, ...outcome } = stored
    ? { ...(yield* restoreTiles(stored, survey, decision, call)), screening: [] }
    : (yield* restoreTile(survey, image.tiles[0], decision, call))!;
  const choices: Choices = {
    method: call.options.method!,
    accelerated: call.options.accelerate ?? false,
    boundary: call.plan.boundary,
    ...decision.choices,
    saturation: survey.reader.saturation,
    maskedPixels: sizeOf(image.shape) - survey.whole.usableCount,
    ...(stored && { tiles: image.tiles.length }),
  };
  const notices = [...survey.notices, ...screening, ...outcome.notices, ...decision.notices];
  if (misfit && isModelled(call.options) && outcome.iterations > 0) notices.push(...checkFit(misfit));
  const findings = misfit && {
    sources: sources.sort((a, b) => Math.abs(b.flux) - Math.abs(a.flux)),
    fit: { chiSquare: misfit.chiSquare, worst: misfit.worst },
  };
  return Object.assign(
    outcome as Outcome,
    { notices, choices, usedPixels: survey.whole.usableCount },
    findings,
  );
}

export interface Streaming {
  /** Supplies the pixels, of which the image then gives only the shape and dtype, and takes the result. */
  files?: TileStore;
  /** Called before each tile is read, when the arrays of the one before are no longer needed. */
  beforeRead?(): void;
  /** Makes the images that are given the same one share their choices. */
  sharedChoices?: SharedChoices;
}

/** `deconvolve` by a method that takes a PSF: whole if that fits in `maxMemory`, else in tiles. */
export function* restoreScene(
  scene: Scene,
  options: DeconvolveOptions,
  method: Method,
  { files, beforeRead, sharedChoices }: Streaming = {},
): Steps<Solved> {
  const { precision, maxMemory = Infinity } = options as Required<DeconvolveOptions>;
  const footprint = new Footprint(scene.partShape, scene.psf.shape, precision, options.boundary, maxMemory);
  if (options.resolution !== undefined)
    checkPerAxis(options.resolution, 'resolution', scene.partShape.length, {
      above: 0,
      max: MOST_RESOLUTION,
    });
  const [bytes, obstacle] = [footprint.bytes(scene.partShape), tilingObstacle(options.method!, options)];
  if (obstacle && bytes > maxMemory)
    throw tooLarge`The image needs more than {maxMemory}, and cannot be split into tiles with ${obstacle}; change that, or raise {maxMemory}.`;
  const aim = options.denoise ? maxMemory / DENOISING_MEMORY : maxMemory;
  const split =
    !obstacle && bytes > aim
      ? new Tiling(scene.partShape, scene.psf, footprint, maxMemory, aim, memoryLimit(options))
      : undefined;
  const tiling = split && (bytes > maxMemory || split.tiles().length > 1) ? split : undefined;
  const wraps = !options.boundary && !tiling && options.denoise && wrapsRound(scene.image);
  const boundary = options.boundary ?? (wraps ? 'periodic' : SOLVER_OPTIONS.boundary.default);
  const memory = tiling && !files ? storeInMemory(scene.image, precision) : undefined;
  const [store, partShape] = [files ?? memory, tiling?.tileShape ?? scene.partShape];
  const notices = [...scene.notices];
  const mask =
    files || options.badPixels === false ? options.mask : maskFixedDefects(scene, options.mask, notices);
  const steps = solveImage(
    { ...scene, partShape, notices },
    { ...options, boundary, mask },
    // A linear filter chooses its own frame.
    method.reachesFar ? method : { ...method, span: footprint.span(partShape) },
    (plane, call) => {
      const stored = store && new StoredPlane(store, call);
      const read = (tile: Tile): Steps<Image> =>
        stored ? (beforeRead?.(), stored.read(tile)) : awaiting(plane);
      return restorePlane(
        { shape: plane.shape, tiles: tiling?.tiles() ?? [wholeTile(plane.shape)], read },
        stored,
        scene.planes
          ? { ...call, options: optionsForPart(call.options, scene.planes, call.place!.plane!) }
          : call,
        method,
        sharedChoices,
      );
    },
  );
  const solved = yield* inTurn(footprint.bytes(partShape), steps);
  return { ...solved, ...memory?.pictures, ...(scene.planes && mergePlanes(solved, scene.planes)) };
}
