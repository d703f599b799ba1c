/** Finds the user messages in SCTP packets (RFC 4960 3.3.1): bundled, in fragments, or sent more than once. */
import { RecentKeys } from '../../util/recent-keys.js';
import { crc32c } from './crc32c.js';
import type { Findings, Origin } from './types.js';

const CHUNK_DATA = 0;
const CHUNK_I_DATA = 64;
export const FIRST_FRAGMENT = 2;
export const LAST_FRAGMENT = 1;

/** A retransmission is recognised within at least this many chunks. */
const REMEMBERED_CHUNKS = 100_000;
/** Fragments that wait for the rest of their messages. */
const MAX_FRAGMENTS = 1024;

const INCOMPLETE = 'fragments of an SCTP message were skipped, since the capture lacks the rest';

interface Fragment {
  readonly frame: number;
  readonly flags: number;
  readonly data: Buffer;
}

export class SctpMessages {
  retransmissions = 0;
  readonly #chunks = new RecentKeys(REMEMBERED_CHUNKS);
  readonly #fragments = new Map<string, Fragment>();

  constructor(private readonly findings: Findings) {}

  packet(origin: Origin, packet: Buffer, cutShort: boolean): void {
    // Ports and tag name one direction of an association on all its paths. Made-up captures often have no tag.
    const addresses = packet.readUInt32BE(4) === 0 ? `${origin.source.host} ${origin.destination.host}` : '';
    const flow = packet.toString('hex', 0, 8) + addresses;
    for (let at = 12; at + 4 <= packet.length; ) {
      const type = packet.readUInt8(at);
      const length = packet.readUInt16BE(at + 2);
      if (length < (type === CHUNK_DATA ? 17 : 4) || at + length > packet.length) {
        if (!cutShort) this.findings.trouble('an SCTP chunk with an impossible length was skipped', origin.frame);
        return;
      }
      if (type === CHUNK_DATA) this.#data(origin, flow, packet.subarray(at, at + length));
      if (type === CHUNK_I_DATA) this.findings.trouble('an I-DATA chunk (RFC 8260) was skipped', origin.frame);
      at += (length + 3) & ~3;
    }
  }

  end(): void {
    for (const { frame } of this.#fragments.values()) this.findings.trouble(INCOMPLETE, frame);
    this.#fragments.clear();
  }

  #data(origin: Origin, flow: string, chunk: Buffer): void {
    const tsn = chunk.readUInt32BE(4);
    // The contents count too, since made-up captures often give every chunk the same TSN.
    if (this.#chunks.seenBefore(`${flow} ${tsn} ${crc32c(chunk, 8, chunk.length)}`)) {
      this.retransmissions++;
      return;
    }
    const flags = chunk.readUInt8(1) & (FIRST_FRAGMENT | LAST_FRAGMENT);
    const data = Buffer.from(chunk.subarray(16));
    const whole = flags === (FIRST_FRAGMENT | LAST_FRAGMENT);
    const payload = whole ? data : this.#reassemble(flow, tsn, { frame: origin.frame, flags, data });
    if (payload)
      this.findings.message({ ...origin, stream: chunk.readUInt16BE(8), ppid: chunk.readUInt32BE(12), payload });
  }

  /** A message's fragments have consecutive TSNs (6.9), in whatever order they were captured. */
  #reassemble(flow: string, tsn: number, fragment: Fragment): Buffer | undefined {
    const fragments = this.#fragments;
    const [oldest] = fragments;
    if (oldest && fragments.size === MAX_FRAGMENTS) {
      fragments.delete(oldest[0]);
      this.findings.trouble(INCOMPLETE, oldest[1].frame);
    }
    const keyAt = (offset: number) => `${flow} ${(tsn + offset) >>> 0}`;
    fragments.set(keyAt(0), fragment);
    const reach = (step: number, flag: number) => {
      for (let offset = 0; ; offset += step) {
        const found = fragments.get(keyAt(offset));
        if (!found) return undefined;
        if (found.flags & flag) return offset;
      }
    };
    const last = reach(1, LAST_FRAGMENT);
    const first = last === undefined ? undefined : reach(-1, FIRST_FRAGMENT);
    if (first === undefined || last === undefined) return undefined;
    const keys = Array.from({ length: last - first + 1 }, (_, index) => keyAt(first + index));
    const payload = Buffer.concat(keys.flatMap((key) => fragments.get(key)?.data ?? []));
    for (const key of keys) fragments.delete(key);
    return payload;
  }
}
