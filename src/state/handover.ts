/** Call records that a process could not store while it was the active one reach the present one through Redis. */

import type { CallRecord } from '../callcontrol/index.js';
import type { Log } from '../log.js';
import type { RedisClient } from './connection.js';
import { packRecord, unpackRecords } from './journal-codec.js';
import { keysOf } from './keys.js';
import { Packer } from './packing.js';
import type { RecordEntry } from './record-entries.js';
import { HAND_OVER } from './scripts.js';

/** An answer that was held back for Redis to the end never reached its caller, so no record may have it. */
export function withoutAnswersAfter(time: number, entries: readonly RecordEntry[]): RecordEntry[] {
  const packer = new Packer();
  return entries.map((entry) => {
    for (const record of unpackRecords(entry.bytes)) {
      packRecord(packer, (record.answeredAt ?? time) > time ? { ...record, answeredAt: undefined } : record);
    }
    return { ...entry, bytes: packer.take() };
  });
}

/** Returns how many of the entries Redis had not got before. */
export async function handOver(
  client: RedisClient,
  nodeName: string,
  entries: readonly RecordEntry[],
): Promise<number> {
  const { handover, ends, records, writers } = keysOf(nodeName);
  const packed = entries.flatMap(({ id, kind, bytes }) => (kind === 'packed' ? [id, bytes] : []));
  return Number(await HAND_OVER.run(client, [handover, ends, records, writers, ...packed]));
}

/** For each past epoch, the number of the last record entry that Redis got. */
export type Ends = Readonly<Record<string, string>>;

/** The ends are read first, so that they cover no handover that is not among these. */
export async function readHandovers(client: RedisClient, nodeName: string, log: Log) {
  const keys = keysOf(nodeName);
  const ends: Ends = await client.hgetall(keys.ends);
  const waiting = Object.entries(await client.hgetallBuffer(keys.handover)).map(([name, bytes]) => {
    const records: CallRecord[] = [];
    try {
      for (const record of unpackRecords(bytes)) records.push(record);
    } catch {
      log.error({ bytes: bytes.toString('base64') }, 'some call records that were handed over are damaged');
    }
    return { name, records };
  });
  return { ends, waiting };
}
