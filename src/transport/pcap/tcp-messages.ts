/** Finds messages in TCP, on any port: puts each direction's segments in order, and cuts them as their format says. */
import { MAX_MESSAGE_BYTES, PPID_M2PA, PPID_M3UA } from '../association.js';
import { M2PA_CLASS } from '../m2pa/codec.js';
import type { Findings, Origin } from './types.js';

const SYN = 2;
const MAX_FLOWS = 1024;
/** Segments that wait for an earlier one. Past either limit that one counts as missing. */
const MAX_EARLY_SEGMENTS = 256;
const MAX_EARLY_BYTES = 256 * 1024;
const NONE = Buffer.alloc(0);

/** How the messages of a protocol follow one another in a stream. */
export interface StreamFormat {
  /** As in "part of an M3UA stream". */
  readonly name: string;
  /** Of the message at the front; 0 where that can't be told yet, and undefined where none starts here. */
  length(bytes: Buffer): number | undefined;
  ppid(message: Buffer): number;
  /** The octets that may stand between two messages. */
  readonly filler: readonly number[];
}

/** The common header (RFC 4666 3.1, RFC 4165 2.1). */
export const SIGTRAN_STREAM: StreamFormat = {
  name: 'an M2PA or M3UA',
  length(bytes) {
    const [version, reserved = 0, messageClass = 0] = bytes;
    if (version !== 1 || reserved !== 0 || (messageClass > 9 && messageClass !== M2PA_CLASS)) return undefined;
    if (bytes.length < 8) return 0;
    const length = bytes.readUInt32BE(4);
    return length >= 8 && length <= MAX_MESSAGE_BYTES ? length : undefined;
  },
  ppid: (message) => (message[2] === M2PA_CLASS ? PPID_M2PA : PPID_M3UA),
  // A length may leave out the last padding (RFC 4666 3.1.4).
  filler: [0],
};

interface Segment {
  readonly origin: Origin;
  readonly sequence: number;
  readonly data: Buffer;
}

interface Flow {
  next: number;
  partial: Buffer;
  early: Segment[];
  /** The last packet that added to it. */
  frame: number;
  /** Known once it has had a whole message. */
  format: StreamFormat | undefined;
}

export class TcpMessages {
  retransmissions = 0;
  readonly #flows = new Map<string, Flow>();

  constructor(
    private readonly findings: Findings,
    private readonly formats: readonly StreamFormat[],
  ) {}

  /** Returns whether the segment belongs to a stream of messages. */
  segment(origin: Origin, segment: Buffer): boolean {
    const { source, destination, frame } = origin;
    const key = `${source.host} ${source.port} ${destination.host} ${destination.port}`;
    const syn = segment.readUInt8(13) & SYN ? 1 : 0;
    const sequence = (segment.readUInt32BE(4) + syn) | 0;
    const data = segment.subarray((segment.readUInt8(12) >> 4) * 4);
    let flow = this.#flows.get(key);
    if (syn || (!flow && this.#formatOf(data))) {
      this.#close(key);
      if (this.#flows.size === MAX_FLOWS) this.#evict();
      flow = { next: sequence, partial: NONE, early: [], frame, format: undefined };
      this.#flows.set(key, flow);
    }
    if (!flow || data.length === 0) return false;

    const { early } = flow;
    early.push({ origin, sequence, data: Buffer.from(data) });
    early.sort((a, b) => (a.sequence - b.sequence) | 0);
    const waiting = early.reduce((sum, each) => sum + each.data.length, 0);
    this.#advance(flow, early.length > MAX_EARLY_SEGMENTS || waiting > MAX_EARLY_BYTES, origin);
    return (flow.format ?? this.#formatOf(data)) !== undefined;
  }

  end(): void {
    for (const key of this.#flows.keys()) this.#close(key);
  }

  #formatOf(bytes: Buffer): StreamFormat | undefined {
    return this.formats.find((format) => format.length(bytes) !== undefined);
  }

  /** Other traffic goes first, so that a busy capture does not push its signalling out. */
  #evict(): void {
    const flows = [...this.#flows];
    const victim = flows.find(([, flow]) => !flow.format) ?? flows[0];
    if (victim) this.#close(victim[0]);
  }

  #close(key: string): void {
    const flow = this.#flows.get(key);
    if (!flow) return;
    this.#advance(flow, true);
    if (flow.partial.length > 0) this.#skip(flow);
    this.#flows.delete(key);
  }

  #advance(flow: Flow, skipGaps: boolean, now?: Origin): void {
    for (let segment = flow.early[0]; segment; segment = flow.early[0]) {
      const ahead = (segment.sequence - flow.next) | 0;
      if (ahead > 0 && !skipGaps) return;
      flow.early.shift();
      flow.frame = segment.origin.frame;
      if (ahead > 0) this.#skip(flow);
      const fresh = segment.data.subarray(Math.max(0, -ahead));
      if (fresh.length === 0) {
        if (flow.format) this.retransmissions++;
        continue;
      }
      flow.next = (segment.sequence + segment.data.length) | 0;
      this.#cut(flow, skipGaps || !now ? segment.origin : now, Buffer.concat([flow.partial, fresh]));
    }
  }

  #cut(flow: Flow, origin: Origin, bytes: Buffer): void {
    let rest = bytes;
    while (rest.length > 0) {
      if (flow.format?.filler.includes(rest[0] ?? 0)) {
        rest = rest.subarray(1);
        continue;
      }
      const format = flow.format ?? this.#formatOf(rest);
      const length = format?.length(rest);
      if (!format || length === undefined) {
        this.#skip(flow); // until a segment starts with a header
        return;
      }
      if (length === 0 || rest.length < length) break;
      const payload = rest.subarray(0, length);
      flow.format = format;
      this.findings.message({ ...origin, stream: 0, ppid: format.ppid(payload), payload });
      rest = rest.subarray(payload.length);
    }
    flow.partial = rest;
  }

  #skip(flow: Flow): void {
    flow.partial = NONE;
    if (!flow.format) return;
    this.findings.trouble(
      `part of ${flow.format.name} stream on TCP is missing or damaged, and was skipped`,
      flow.frame,
    );
  }
}
