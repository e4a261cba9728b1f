// The program of a trial process: it answers each request of its parent, and ends when the parent does.
import { messageOf } from '../../image/notices';
import { runTrial } from '../trial/run-trial';
import { killWithOffspring } from './offspring';
import type { Reply, Request } from './trial-process';

const blobs = new Map<string, Uint8Array>();

function reply(message: Reply): void {
  // Without a callback, a parent that has died would raise an error here.
  process.send!(message, () => undefined);
}

process.on('message', ({ job, newBlobs, permit }: Request) => {
  for (const [hash, bytes] of newBlobs) blobs.set(hash, bytes);
  runTrial(job, blobs, permit).then(
    (result) => reply({ result }),
    (error) => reply({ refusal: messageOf(error) }),
  );
});
process.on('disconnect', () => killWithOffspring(process));
