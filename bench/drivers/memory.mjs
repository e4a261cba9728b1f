// Runs one workload of bench/sections/memory.ts in plain Node, where no TypeScript loader adds to the memory.
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import ndarray from 'ndarray';
import { gaussianPsf, richardsonLucy } from '../../dist/index.js';

function peakResident() {
  // On Linux, maxRSS starts from the size of the parent process.
  if (!existsSync('/proc/self/status')) return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
}

const { shapes, psfSide, boundary, iterations, calls } = JSON.parse(process.argv[2]);
const psf = gaussianPsf({ sigma: psfSide / 7, shape: shapes[0].map(() => psfSide) });
const resident = [];
for (let call = 1; call <= calls; call++) {
  const shape = shapes[call % shapes.length];
  const data = new Float32Array(shape.reduce((size, length) => size * length));
  for (let i = 0; i < data.length; i++) data[i] = 100 + (i % 37);
  richardsonLucy(ndarray(data, shape), psf, { boundary, iterations });
  if (call % 100 === 0) {
    globalThis.gc();
    // Dead buffers are released by a background thread.
    await setTimeout(50);
    resident.push(process.memoryUsage.rss());
  }
}
console.log(JSON.stringify({ peak: peakResident(), resident }));
