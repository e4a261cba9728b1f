import ndarray from 'ndarray';
import { airyPsf } from 'ndarray-deconvolve';

/** A widefield microscope's PSF, as an Airy pattern with the defocus of each plane. Lengths are in micrometres. */
export function widefieldPsf(
  { na, wavelength, index, step, pixel }: Record<string, number>,
  [depth, side]: number[],
) {
  const planes = Array.from({ length: depth }, (_, z) => {
    const peakToValley = (Math.PI * na ** 2 * (z - (depth >> 1)) * step) / (wavelength * index);
    const zernike = { 4: peakToValley / Math.sqrt(12) };
    const wide = airyPsf({
      shape: [4 * side, 4 * side],
      cutoff: (2 * na * pixel) / wavelength,
      zernike,
      integrate: true,
    });
    const first = 2 * side - (side >> 1);
    return Array.from({ length: side * side }, (_, i) =>
      wide.get(first + Math.floor(i / side), first + (i % side)),
    );
  });
  return ndarray(Float64Array.from(planes.flat()), [depth, side, side]);
}
