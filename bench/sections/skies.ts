import { sum } from '../../test/support/images';
import { CLASSES, PSFS, SKIES, inspectSky, skyFrame } from '../../test/support/skies';
import { library } from '../support/library';
import { formatVerdict, printTable } from '../support/table';
import { median } from '../support/timing';

const SEEDS = 4;
let lastSeed = 100;

async function rowOf(
  label: string,
  kind: Parameters<typeof skyFrame>[0],
  given = kind!.psf,
): Promise<string[]> {
  const found: ReturnType<typeof inspectSky>[] = [];
  for (let run = 0; run < SEEDS; run++) {
    const frame = skyFrame({ ...kind, seed: ++lastSeed });
    found.push(inspectSky(frame, (await library.deconvolve(frame.image, given!)).image));
  }
  const falseRate =
    (1e5 * sum(found.map((one) => one.falsePeaks))) / sum(found.map((one) => one.emptyPixels));
  const noise = Math.max(...found.map((one) => one.skyNoise));
  const fluxes = CLASSES.map((_, index) => median(found.flatMap((one) => one.fluxes[index])));
  const peak = median(found.flatMap((one) => one.faintPeaks));
  const ring = Math.min(...found.map((one) => one.deepestRing));
  const isMet =
    falseRate <= 1 &&
    noise < 0.5 &&
    fluxes.every((flux) => Math.abs(flux - 1) <= 0.1) &&
    peak > 1 &&
    ring > -3;
  return [
    label,
    falseRate.toFixed(1),
    ...[noise, ...fluxes].map((value) => value.toFixed(2)),
    peak.toFixed(1),
    ring.toFixed(1),
    formatVerdict(isMet),
  ];
}

/** What an observer would measure on restored star fields: false stars, the sky's noise, fluxes and rings. */
export async function skies(): Promise<void> {
  const rows: string[][] = [];
  for (const [skyName, sky] of Object.entries(SKIES))
    for (const [psfName, psf] of Object.entries(PSFS))
      for (const isCorrelated of [false, true])
        rows.push(
          await rowOf(`${skyName}, ${psfName}, ${isCorrelated ? 'correlated' : 'white'}`, {
            sky,
            psf,
            isCorrelated,
          }),
        );
  for (const [error, fwhm] of [
    ['narrow', 2.7],
    ['wide', 3.3],
  ] as const)
    rows.push(
      await rowOf(`flat, PSF 10% too ${error}`, { psf: PSFS.Gaussian }, library.gaussianPsf({ fwhm })),
    );
  printTable(
    [
      'Sky, PSF and noise',
      'False',
      'Noise',
      ...CLASSES.map((ratio) => `Flux, ${ratio}`),
      'Peak',
      'Ring',
      'Targets',
    ],
    rows,
  );
}
