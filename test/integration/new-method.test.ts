import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { STUDY } from '../release/cases.cjs';
import { PROJECT, runProgram } from '../support/command';
import { scratchFolder } from '../support/scratch';

const IMPORTS = `import type { ImageLike } from '../../image/types';
import { whole } from '../operator/operator';
import { SOLVER_OPTIONS, type SolverOptions } from '../run/options';
import type { Restoration } from '../run/restoration';
import { type Descriptor, runDescribed } from './descriptor';
`;

describe('the method that docs/architecture.md adds', () => {
  it('reaches the command, compare and studies from its file and the registry', () => {
    const folder = scratchFolder();
    for (const name of ['lib', 'typings', 'schema', 'package.json', 'tsconfig.json'])
      cpSync(join(PROJECT, name), join(folder, name), { recursive: true });
    symlinkSync(join(PROJECT, 'node_modules'), join(folder, 'node_modules'));
    const [, code] = /```text\n(.*?)```/s.exec(readFileSync(join(PROJECT, 'docs/architecture.md'), 'utf8'))!;
    writeFileSync(join(folder, 'lib/solvers/methods/descent.ts'), IMPORTS + code);
    const registry = join(folder, 'lib/solvers/methods/registry.ts');
    const listed = readFileSync(registry, 'utf8')
      .replace("'muller'", "$& | 'descent'")
      .replace('muller: MULLER,', '$& descent: DESCENT,');
    writeFileSync(registry, `import { DESCENT } from './descent';\n${listed}`);
    runProgram(process.execPath, ['node_modules/typescript-native/bin/tsc'], folder);

    const run = (line: string) =>
      JSON.parse(runProgram(process.execPath, ['dist/cli/main.js', ...line.split(' '), '--json'], folder))
        .results[0];
    run('simulate planet --fwhm 3 --save-truth truth.fits -o frame.fits');
    const [slow, quick] = [0.1, 1].map(
      (pace) =>
        run(`restore frame.fits --fwhm 3 --method descent --pace ${pace} -o ${pace}.fits`).history.at(-1)
          .residualNorm,
    );
    expect(quick).to.be.below(slow / 2);
    const { observed, methods } = run(
      'compare frame.fits --fwhm 3 --methods descent --truth truth.fits -o report.html',
    );
    expect(methods[0].rmse).to.be.below(observed.rmse);
    const method = { name: 'new', method: 'descent', options: { pace: 0.5 } };
    writeFileSync(join(folder, 'study.json'), JSON.stringify({ ...STUDY, methods: [method] }));
    expect(run('study study.json --out study')).to.deep.include({ trials: 2, failures: [] });
  });
});
