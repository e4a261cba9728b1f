import type { PerAxis } from '../../image/types';
import { pixelAngleOf } from '../../io/calibration';
import { STATISTICS } from '../../io/fits/instrument-file';
import { Header } from '../../io/header';
import { warn } from '../report/messages';

/** Cards that describe a point in the blurred image. */
const OF_BLUR = /^(BMAJ|BMIN|BPA|CASAMBM|FWHM|PSF_?FWHM|SATURATE)$/;

/** Moves the cards that a restoration makes untrue into the history. With a `resolution`, the beam is known again. */
export function updateCards(header: Header, resolution?: PerAxis): void {
  const stale = header.cards.filter(({ keyword }) => OF_BLUR.test(keyword) || STATISTICS.test(keyword));
  const hadBeam = header.get('BMAJ') !== undefined;
  for (const { keyword, value } of stale) {
    header.delete(keyword);
    header.set('HISTORY', `before: ${keyword} = ${value}`);
  }
  if (!hadBeam) return;
  const angle = pixelAngleOf(header);
  if (/beam/i.test(String(header.get('BUNIT'))))
    warn(
      `The values are still in ${header.get('BUNIT')} of the input's beam, whose BMAJ and BMIN have moved to HISTORY.`,
    );
  else if (typeof resolution === 'number' && angle)
    header
      .set('BMAJ', (resolution * angle) / 3600)
      .set('BMIN', (resolution * angle) / 3600)
      .set('BPA', 0);
}
