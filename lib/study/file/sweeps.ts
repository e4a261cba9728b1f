import { coordinatesOf, sizeOf } from '../../image/shape';
import type { StudyMethod } from './study';

/** How many settings a method has. */
export const countSettings = ({ sweep = {} }: StudyMethod): number =>
  sizeOf(Object.values(sweep).map(({ length }) => length));

/** A method for each combination of the values in its sweep, named after them. */
export function settingsOfSweep({ sweep, ...method }: StudyMethod): StudyMethod[] {
  if (!sweep) return [method];
  const [names, lists] = [Object.keys(sweep), Object.values(sweep)];
  return Array.from({ length: countSettings({ ...method, sweep }) }, (_, index) => {
    const setting = coordinatesOf(
      index,
      lists.map(({ length }) => length),
    ).map((at, i) => [names[i], lists[i][at]] as const);
    const label = setting
      .map(([name, value]) => `${name} ${typeof value === 'string' ? value : JSON.stringify(value)}`)
      .join(', ');
    return {
      ...method,
      name: `${method.name} (${label})`,
      family: method.name,
      options: { ...method.options, ...Object.fromEntries(setting) },
    };
  });
}
