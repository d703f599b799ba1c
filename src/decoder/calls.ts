import { InputError } from '../errors.js';
import { CallFollower, type CallOptions } from './call-follower.js';
import type { CapturedCall } from './captured-call.js';
import { openInput } from './input.js';

/** The calls of these captures, which follow one another in time. A warning without a path is about them all. */
export async function* callsIn(
  paths: readonly string[],
  options: CallOptions,
  warn: (path: string | undefined, text: string) => void,
): AsyncGenerator<CapturedCall[]> {
  const follower = new CallFollower(options);
  for (const path of paths) {
    const input = await openInput(path, options, (text) => warn(path, text));
    if (input.kind === 'hex')
      throw new InputError(`${path} is hex, which has no times; calls need a pcap or pcapng file`);
    for await (const batch of input.batches) yield batch.flatMap((captured) => follower.add(captured));
  }
  yield follower.end();
  if (follower.strays > 0)
    warn(undefined, `messages of calls whose IAM is not in the capture were left out: ${follower.strays}`);
}
