import { checkLengths } from '../support/spectra';

describe('transforms against the direct DFT, on every back end and precision', () => {
  it('agree at every length from 49 to 256, along each axis of one, two and three', () =>
    checkLengths(49, 256));
});
