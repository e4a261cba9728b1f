import { type Field, type Signal, Spectrum } from '../compute/expression';
import { placeKernel, wrapKernel } from '../compute/placement';
import { storeTransform } from '../compute/statements';
import type { Workspace } from '../compute/workspace';
import type { Pixels } from '../image/types';

/** The transform of a kernel about its origin, on the workspace's frame. Overwrites `spare` and `signal`. */
export function storeTransfer(workspace: Workspace, kernel: Pixels, spare: Field, signal: Signal): Spectrum {
  const wrapped = wrapKernel(kernel, workspace.shape);
  const transfer = new Spectrum();
  workspace.write(spare, wrapped, { placement: placeKernel(wrapped.shape, workspace.shape) });
  workspace.run(storeTransform(transfer, spare, signal));
  return transfer;
}
