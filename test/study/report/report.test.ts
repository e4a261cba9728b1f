import { expect } from 'chai';
import { madeUpReport, wieners } from './made-up';

const figuresIn = (html: string) => html.split('<figure>').length - 1;
const curve = { iterations: [1, 2], transforms: [4, 8], errors: [0.5, 0.1] };

describe('the report of a study', () => {
  it('finds by pairing a difference that the separate intervals hide', async () => {
    const files = await madeUpReport({}, ({ method, realisation }) => ({
      metrics: [10 * realisation + (method === 'B' ? 1 : 0)],
    }));
    // With two degrees of freedom t is 4.303, and 4.303 × 10 / √3 is 24.8.
    expect(files['summary.md']).include('| 20 ± 25 | 21 ± 25 |').include('| 1 ± 0 \\* |');
    expect(files['summary.tex']).include('$20 \\pm 25$ & $21 \\pm 25$');
    expect(files['differences.csv']).include(',B,A,score,3,1,0,1,1,0,3\n');
  });

  it('counts failures and values that are not finite, and pairs only whole frames', async () => {
    const files = await madeUpReport({}, ({ method, realisation }) => {
      if (method === 'A') return realisation === 1 ? 'It broke.' : { metrics: [5] };
      return { metrics: [realisation === 2 ? null : realisation] };
    });
    expect(files['summary.csv'])
      .include(',A,score,2,5,0,5,5,1,0\n')
      .match(/,B,score,2,2,.*,0,1\n/);
    expect(files['differences.csv']).include(',B,A,score,1,-2,,,,1,0\n');
    for (const name of ['summary.md', 'summary.tex', 'report.html']) {
      expect(files[name]).include('A failed in 1 of 3 trials').include('It broke.').include('n = 2');
      expect(files[name]).include('B has no finite score in 1 of 3 trials');
    }
  });

  it('gives one realisation no interval, and says so', async () => {
    const files = await madeUpReport({ realisations: 1 }, () => ({ metrics: [0.25], curve }));
    expect(files['summary.md']).include('| 0.2500 | 0.2500 |').include('no intervals').not.include('±');
    expect(figuresIn(files['report.html'])).equal(2);
  });

  it('is written even if every trial fails', async () => {
    const noise = [1, 2].map((i) => ({ name: `level ${i}`, photons: 1e5 * i }));
    const files = await madeUpReport({ noise }, () => 'It broke.');
    expect(files['summary.md']).include('| level 2 | – (n = 0) | – (n = 0) |');
    expect(Object.values(files).join()).not.match(/NaN|undefined/);
  });

  it('keeps labels as text', async () => {
    const files = await madeUpReport({ methods: wieners('=<b>"x"|_%&#', 'B') }, ({ method }) =>
      method === 'B' ? 'two\n\nlines' : {},
    );
    expect(files['summary.csv']).include(`,"'=<b>""x""|_%&#",`);
    expect(files['summary.md']).include('| =\\<b\\>"x"\\|\\_%\\&\\# |').include('two<br><br>lines');
    expect(files['summary.tex']).include('\\textbar{}\\_\\%\\&\\# & B').include('two lines');
    expect(files['report.html']).include('=&lt;b&gt;&quot;x&quot;').not.include('<b>');
  });

  it('draws a selection of a large study, tabulates all of it, and ignores timings', async () => {
    const noise = Array.from({ length: 50 }, (_, i) => ({ name: `level ${i}`, photons: 1e5 * (i + 1) }));
    const make = () => madeUpReport({ noise }, ({ method }) => (method === 'A' ? { curve } : {}));
    const files = await make();
    expect(figuresIn(files['report.html'])).equal(1 + 2 * 12);
    expect(files['report.html']).include('12 of 50 conditions');
    expect(files['summary.tex']).include('(continued)').include('level 49 &');
    expect(await make()).eql(files);
  });
});

describe('the plots of a report', () => {
  const noise = [1e4, 1e6].map((photons) => ({ name: `${photons}`, photons }));
  const figureOf = async (metric: string) => {
    const files = await madeUpReport(
      { noise, metrics: [{ name: 'score', metric }], methods: wieners('Kept', 'Lost') },
      (trial) => (trial.method === 'Lost' ? 'No luck.' : { metrics: [trial.noise === '10000' ? 1 : 1000] }),
    );
    const page = files['report.html'];
    return decodeURIComponent(page.slice(page.indexOf('Against photons')).match(/svg\+xml,([^"]*)/)![1]);
  };

  it('keep decibels and SSIM off logarithmic axes', async () => {
    for (const metric of ['psnr', 'ssim', 'snrImprovement']) expect(await figureOf(metric)).include('>800<');
    expect(await figureOf('rmse')).not.include('>800<');
  });

  it('list in a legend only what is drawn', async () => {
    expect(await figureOf('psnr'))
      .include('Kept')
      .and.not.include('Lost');
  });
});
