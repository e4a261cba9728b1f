/** The folders of lib/ and of its larger parts, lowest first. Each may import only from those before it. */
const LAYERS = {
  lib: 'image compute fourier spatial psf simulate metrics measure solvers automatic io plot study cli',
  'lib/solvers': 'problem operator run methods',
  'lib/cli': 'report flags files psf restore compare commands',
};

const layerRules = Object.entries(LAYERS).flatMap(([parent, names]) =>
  names.split(' ').map((layer, index, all) => ({
    name: `layer-${layer}`,
    from: { path: `^${parent}/${layer}/` },
    to: { path: `^${parent}/(${[...all.slice(index + 1), 'index'].join('|')})[/.]` },
  })),
);

const browserRule = { name: 'runs-in-browsers', from: { pathNot: '^lib/(io|study|cli)/' } };

module.exports = {
  forbidden: [
    { name: 'no-circles', from: {}, to: { circular: true } },
    { ...browserRule, to: { dependencyTypes: ['core'], dependencyTypesNot: ['process-get-builtin-module'] } },
    { ...browserRule, to: { path: '^lib/io/' } },
    ...layerRules,
  ].map((rule) => ({ ...rule, severity: 'error' })),
  // Imports of types count too.
  options: { tsPreCompilationDeps: true, doNotFollow: 'node_modules' },
};
