import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';

/** What a Node process prints, as JSON. It must end by itself, with success. */
export async function runNode(args: string[], node = process.execPath) {
  const { stdout } = await promisify(execFile)(node, args, { timeout: 50_000, killSignal: 'SIGKILL' });
  return JSON.parse(stdout);
}

export const SCENARIOS = join(__dirname, 'scenarios.cjs');

/** Runs one of scenarios.cjs in a process of its own, and so with its own workers. They are WebAssembly's. */
export const runScenario = (...args: string[]) => runNode(['--no-addons', SCENARIOS, ...args]);

export function expectSameBits([first, ...others]: string[], label?: string) {
  expect(first, label).to.match(/^[\da-f]{64}$/);
  expect(others, label).to.have.length.above(0);
  expect(others, label).to.eql(others.map(() => first));
}
