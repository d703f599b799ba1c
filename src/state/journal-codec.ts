/**
 * The entries of the journal and of the record stream, in format 2: circuits or call records, one after another.
 * Words such as a bearer or a reason are stored as text, so a new one needs no new format.
 */

import type { Attempt, CallData, CallRecord, MediaCounts, StoredCall, StoredCircuit } from '../callcontrol/index.js';
import { ABSENT, type Packer, Unpacker } from './packing.js';

const STATES = ['unknown', 'idle', 'busy', 'releasing'] as const;
const STATE_CODES = { unknown: 0, idle: 1, busy: 2, releasing: 3 } as const;
/** A circuit's first byte has its state in the low two bits, and says which parts follow. */
const Part = { network: 4, release: 8, setup: 16, call: 32, bearer: 64, unknown: 128 } as const;

export function packCircuit(out: Packer, circuit: StoredCircuit): void {
  const { network, release, setup, call, bearer } = circuit;
  out.reserve(0);
  out.byte(
    STATE_CODES[circuit.state] |
      (network === undefined ? 0 : Part.network) |
      (release ? Part.release : 0) |
      (setup ? Part.setup : 0) |
      (call ? Part.call : 0) |
      (bearer === undefined ? 0 : Part.bearer),
  );
  out.word(circuit.pointCode);
  out.short(circuit.cic);
  out.byte(circuit.flags);
  if (network !== undefined) out.text(network);
  if (release) {
    out.byte(release.cause);
    out.number(release.at);
  }
  if (setup) packCallData(out, setup);
  if (call) packCall(out, call);
  if (bearer !== undefined) out.text(bearer);
}

/** Throws a `RangeError` where the entry is damaged, after the circuits before that place. */
export function* unpackCircuits(entry: Buffer): Iterable<StoredCircuit> {
  for (const from = new Unpacker(entry); !from.done; ) {
    const parts = from.byte();
    if (parts & Part.unknown) throw new RangeError('a circuit has a part that is not known');
    yield {
      pointCode: from.word(),
      cic: from.short(),
      state: STATES[parts & 3] ?? 'unknown',
      flags: from.byte(),
      network: parts & Part.network ? from.name() : undefined,
      release: parts & Part.release ? { cause: from.byte(), at: from.number() } : undefined,
      setup: parts & Part.setup ? unpackCallData(from) : undefined,
      call: parts & Part.call ? unpackCall(from) : undefined,
      bearer: parts & Part.bearer ? from.text() : undefined,
    };
  }
}

/** In the order of a record's line, which jobs/record-lines.ts writes straight from these bytes. */
function packCallData(out: Packer, call: CallData): void {
  out.text(call.id);
  out.text(call.called);
  out.text(call.calling);
  out.text(call.presentation);
  out.text(call.inGroup);
  out.short(call.inCic);
  out.short(call.attempts.length);
  for (const { group, cic, cause, left } of call.attempts) {
    out.text(group);
    out.short(cic);
    out.byte(cause ?? ABSENT);
    out.text(left);
  }
  out.text(call.destination);
  out.byte(call.overflowed ? 1 : 0);
  out.text(call.bearer);
  out.byte(call.satellites);
  out.number(call.delay);
  out.number(call.startedAt);
  out.number(call.addressCompleteAt);
  out.number(call.answeredAt);
}

function unpackCallData(from: Unpacker): CallData {
  return {
    id: from.text(),
    called: from.text(),
    calling: from.optionalText(),
    presentation: from.name() as CallData['presentation'],
    inGroup: from.name(),
    inCic: from.short(),
    attempts: listOf(from, unpackAttempt),
    destination: from.optionalName(),
    overflowed: from.byte() === 1,
    bearer: from.optionalName() as CallData['bearer'],
    satellites: from.byte(),
    delay: from.number(),
    startedAt: from.number(),
    addressCompleteAt: from.optionalNumber(),
    answeredAt: from.optionalNumber(),
  };
}

function unpackAttempt(from: Unpacker): Attempt {
  return {
    group: from.name(),
    cic: from.short(),
    cause: from.optionalByte(),
    left: from.optionalName() as Attempt['left'],
  };
}

function listOf<T>(from: Unpacker, unpack: (from: Unpacker) => T): T[] {
  const list = new Array<T>(from.short());
  for (let index = 0; index < list.length; index++) list[index] = unpack(from);
  return list;
}

function packCall(out: Packer, call: StoredCall): void {
  packCallData(out, call);
  out.text(call.out.network);
  out.word(call.out.pointCode);
  out.short(call.out.cic);
  out.number(call.suspendedAt);
  out.number(call.backwardIndicators);
  packCics(out, call.inCics);
  packCics(out, call.outCics);
}

function unpackCall(from: Unpacker): StoredCall {
  return Object.assign(unpackCallData(from), {
    out: { network: from.optionalName(), pointCode: from.word(), cic: from.short() },
    suspendedAt: from.optionalNumber(),
    backwardIndicators: from.optionalNumber(),
    inCics: unpackCics(from),
    outCics: unpackCics(from),
  });
}

function packCics(out: Packer, cics: readonly number[] | undefined): void {
  out.short(cics?.length ?? 0);
  if (!cics) return;
  out.reserve(2 * cics.length);
  for (const cic of cics) out.short(cic);
}

const unpackCic = (from: Unpacker) => from.short();

function unpackCics(from: Unpacker): number[] | undefined {
  const cics = listOf(from, unpackCic);
  return cics.length > 0 ? cics : undefined;
}

export const MEDIA_COUNTS = ['packetsSent', 'packetsReceived', 'packetsLost', 'jitter'] as const;

export function packRecord(out: Packer, record: CallRecord): void {
  const { media } = record;
  packCallData(out, record);
  out.number(record.releasedAt);
  out.byte(record.cause);
  out.byte(record.location);
  out.text(record.releasedBy);
  out.byte(media ? 1 : 0);
  if (!media) return;
  for (const leg of [media.in, media.out]) for (const count of MEDIA_COUNTS) out.number(leg?.[count]);
}

/** Throws a `RangeError` where the entry is damaged, after the records before that place. */
export function* unpackRecords(entry: Buffer): Iterable<CallRecord> {
  for (const from = new Unpacker(entry); !from.done; ) {
    yield Object.assign(unpackCallData(from), {
      releasedAt: from.number(),
      cause: from.byte(),
      location: from.byte(),
      releasedBy: from.name() as CallRecord['releasedBy'],
      media: from.byte() === 1 ? { in: unpackCounts(from), out: unpackCounts(from) } : undefined,
    });
  }
}

function unpackCounts(from: Unpacker): MediaCounts | undefined {
  const counts = MEDIA_COUNTS.map(() => from.optionalNumber());
  const [packetsSent, packetsReceived, packetsLost, jitter] = counts;
  return counts.some((count) => count !== undefined)
    ? { packetsSent, packetsReceived, packetsLost, jitter }
    : undefined;
}
