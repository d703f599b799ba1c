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

export async function readHandovers(client: RedisClient, nodeName: string, log: Log) {
  return Object.entries(await client.hgetallBuffer(keysOf(nodeName).handover)).map(([name, bytes]) => {
    const records: CallRecord[] = [];
    try {
      for (const record of unpackRecords(bytes)) records.push(record);
    } catch {
      log.error({ bytes: bytes.toString('base64') }, 'some call records that were handed over are damaged');
    }
    return { name, records };
  });
}
