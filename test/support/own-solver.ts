import type { defineSolver } from '../../lib';

/** Richardson–Lucy as a user would write it, on the source's `defineSolver` or on the build's. */
export const defineRichardsonLucy = (define: typeof defineSolver) =>
  define({
    name: 'ownRichardsonLucy',
    start({ observed, weights, estimate, sensitivity, model, adjoint }) {
      let excess, spread;
      return () => {
        excess = model(excess);
        const [e, w, data] = [excess.data, weights.data, observed.data];
        for (let i = 0; i < e.length; i++) e[i] = w[i] * (data[i] / e[i] - 1);
        spread = adjoint(excess, spread);
        const [x, s, seen] = [estimate.data, spread.data, sensitivity.data];
        for (let i = 0; i < x.length; i++) x[i] *= 1 + s[i] / seen[i];
      };
    },
  });
