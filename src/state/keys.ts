import { InputError } from '../errors.js';
import { safeName } from '../util/safe-name.js';

/** Of everything that a node keeps in Redis. test/state/fixtures holds a dump of each version. */
export const FORMAT = 2;
export type Format = 1 | typeof FORMAT;

/** A node's keys. Its name is their hash tag, so one script can reach them all on a Cluster. */
export function keysOf(nodeName: string, format: Format = FORMAT) {
  const tag = `{${safeName(nodeName)}}`;
  const prefix = `tandem:v${format}:${tag}`;
  return {
    /** The one key whose name every version knows. */
    format: `tandem:${tag}:format`,
    /** Hash: epoch, holder, duration, time, pointCode, generation, trimmed. */
    lease: `${prefix}:lease`,
    /** `epoch-number` of the last write. Each write names the one before it, so none lands after a gap. */
    head: `${prefix}:head`,
    /** Stream: the circuits that changed in one commit, under the id of that write. */
    journal: `${prefix}:journal`,
    /** Hash, the checkpoint: each circuit as the text of circuit-codec.ts. The journal overrides it. */
    circuits: `${prefix}:circuits`,
    controls: `${prefix}:controls`,
    /** Stream: the call records of one commit in each entry, until they are in a file. */
    records: `${prefix}:records`,
    /** Hash: how far the record writers have come, and what each has claimed. */
    writers: `${prefix}:writers`,
    /** Hash: records that a process could not store while it was the active one. */
    handover: `${prefix}:handover`,
    /** Hash: for each past epoch, the number of the last record entry that Redis got. */
    ends: `${prefix}:ends`,
    /** Hash: `periodStart/epoch` to that run's traffic counts. */
    traffic: `${prefix}:traffic`,
    /** BullMQ's prefix. */
    jobs: `${prefix}:jobs`,
  } as const;
}

export type Keys = ReturnType<typeof keysOf>;

/** The format of what Redis holds. Where it holds nothing, that is ours. */
export function checkFormat(stored: string | null | undefined, nodeName: string): Format {
  if (stored === '1') return 1;
  if (!stored || stored === String(FORMAT)) return FORMAT;
  throw new InputError(
    `Redis holds the state of node ${JSON.stringify(nodeName)} in format ${stored}, and this Tandem reads ` +
      `formats 1 and ${FORMAT}. Nothing was changed. Run the newer Tandem that wrote it, or give this node another ` +
      'name or another Redis.',
  );
}

/** Before every entry of a stream. */
export const NO_ID = '0-0';

export function partsOf(id: string): [epoch: number, number: number] {
  const dash = id.indexOf('-');
  return [Number(id.slice(0, dash)), Number(id.slice(dash + 1))];
}

/** Orders the ids of stream entries. */
export function compareIds(a: string, b: string): number {
  const [[epochA, numberA], [epochB, numberB]] = [partsOf(a), partsOf(b)];
  return epochA - epochB || numberA - numberB;
}
