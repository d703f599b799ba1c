import { InputError } from '../errors.js';
import { safeName } from '../util/safe-name.js';

/** Of everything that a node keeps in Redis. test/state/fixtures holds a dump of each version. */
export const FORMAT = 1;

/** A node's keys. Its name is their hash tag, so one script can reach them all on a Cluster. */
export function keysOf(nodeName: string) {
  const tag = `{${safeName(nodeName)}}`;
  const prefix = `tandem:v${FORMAT}:${tag}`;
  return {
    /** The one key whose name every version knows. */
    format: `tandem:${tag}:format`,
    /** Hash: epoch, holder, expires. */
    lease: `${prefix}:lease`,
    /** `epoch-number` of the last write. Each write names the one before it, so none lands after a gap. */
    head: `${prefix}:head`,
    /** Hash: `pointCode/cic` to the text of circuit-codec.ts. */
    circuits: `${prefix}:circuits`,
    controls: `${prefix}:controls`,
    /** Stream: the call records of one commit in each entry, until they are in a file. */
    records: `${prefix}:records`,
    /** Hash: how far the record writers have come, and what each has claimed. */
    writers: `${prefix}:writers`,
    /** Hash: `periodStart/epoch` to that run's traffic counts. */
    traffic: `${prefix}:traffic`,
    /** BullMQ's prefix. */
    jobs: `${prefix}:jobs`,
  } as const;
}

export type Keys = ReturnType<typeof keysOf>;

export function checkFormat(stored: string | null | undefined, nodeName: string): void {
  if (!stored || stored === String(FORMAT)) return;
  throw new InputError(
    `Redis holds the state of node ${JSON.stringify(nodeName)} in format ${stored}, and this Tandem reads ` +
      `format ${FORMAT}. Nothing was changed. Run the newer Tandem that wrote it, or give this node another name or ` +
      'another Redis.',
  );
}

/** Orders the ids of stream entries. */
export function compareIds(a: string, b: string): number {
  const [epochA = 0, numberA = 0] = a.split('-').map(Number);
  const [epochB = 0, numberB = 0] = b.split('-').map(Number);
  return epochA - epochB || numberA - numberB;
}
