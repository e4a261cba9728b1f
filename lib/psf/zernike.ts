import { mistyped } from '../image/notices';
import { checkNumber, describe } from '../image/options';

/** Coefficients in radians rms by Noll index: `{ 4: 0.5, 11: -0.1 }` is defocus and spherical aberration. */
export type ZernikeCoefficients = Readonly<Record<number, number>>;

/** The last term of radial order 100. */
const LAST_INDEX = 5151;

/** The radial order `n` and the azimuthal frequency `m` of a Noll index. */
function ordersOf(index: number): [number, number] {
  const n = Math.ceil((Math.sqrt(8 * index + 1) - 3) / 2);
  const place = index - (n * (n + 1)) / 2;
  return [n, place - ((place + n) % 2)];
}

/** By the recurrence in `n`, since the factorial sum cancels badly at high orders. */
function radial(n: number, m: number, radius: number): number {
  const square = radius * radius;
  let previous = radius ** m;
  if (n === m) return previous;
  let current = previous * ((m + 2) * square - (m + 1));
  for (let k = m + 4; k <= n; k += 2) {
    const rising = 2 * (k - 1) * (2 * k * (k - 2) * square - m * m - k * (k - 2)) * current;
    const falling = k * (k + m - 2) * (k - m - 2) * previous;
    previous = current;
    current = (rising - falling) / ((k + m) * (k - m) * (k - 2));
  }
  return current;
}

/** Checks the coefficients, and gives their phase at a point of the unit disc. */
export function readZernike(coefficients: ZernikeCoefficients = {}): (y: number, x: number) => number {
  // A list would leave it open whether its first item is index 0 or 1.
  if (Object.prototype.toString.call(coefficients) !== '[object Object]')
    throw mistyped`{zernike} must be an object of coefficients by Noll index, such as { 4: 0.5 }; received ${describe(coefficients)}.`;
  const terms = Object.entries(coefficients).map(([key, value]) => {
    const index = checkNumber(/^-?[\d.]+$/.test(key) ? Number(key) : key, 'A Noll index in zernike', {
      integer: true,
      min: 1,
      max: LAST_INDEX,
    });
    const [n, m] = ordersOf(index);
    const weight = checkNumber(value, `zernike[${key}]`) * Math.sqrt((m === 0 ? 1 : 2) * (n + 1));
    return { n, m, weight, wave: m === 0 || index % 2 === 0 ? Math.cos : Math.sin };
  });
  if (terms.length === 0) return () => 0;
  return (y, x) => {
    const radius = Math.sqrt(y * y + x * x);
    const angle = Math.atan2(y, x);
    let phase = 0;
    for (const { n, m, weight, wave } of terms) phase += weight * radial(n, m, radius) * wave(m * angle);
    return phase;
  };
}
