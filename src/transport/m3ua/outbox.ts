/** All that leaves on one association: streams, congestion, the bound on the queue, and retrieval. */
import { decodeM3ua } from './codec.js';
import type { ProtocolData } from './parameters.js';
import type { Session } from './session.js';

/** A peer that leaves this much unread has stopped reading. */
const QUEUE_LIMIT_BYTES = 8 * 1024 * 1024;

export class Outbox {
  congested = false;
  /** The queue has reached its bound, and the association is being dropped. */
  full = false;
  /** One bit for each SLS that has been used. */
  #used = 0;
  /** The streams of messages other than our own DATA, to put them back after a retrieval. */
  readonly #streams = new WeakMap<Uint8Array, number>();
  /** By SLS, where there are fewer streams than values. */
  readonly #dataStreams: (number | undefined)[] = [];
  readonly #turns = { even: 0, odd: 1 };

  constructor(private readonly session: Session) {}

  send(stream: number, bytes: Uint8Array): void {
    if (this.session.closed) return;
    this.#streams.set(bytes, stream);
    this.#queue(stream, bytes);
  }

  sendData(sls: number, bytes: Uint8Array): void {
    this.#used |= 1 << sls;
    this.session.link.sent++;
    this.#queue(this.#streamOf(sls), bytes);
  }

  /** One bit for each SLS that may have DATA on its way. */
  get carried(): number {
    return this.session.closed ? 0 : this.#used;
  }

  /** Resolves when the peer has read all DATA that was sent with these SLS values, or else after the timeout. */
  async delivered(slsBits: number, timeout: number): Promise<void> {
    const streams = new Set<number>();
    const { slsValues } = this.session.link.point.variant;
    for (let sls = 0; sls < slsValues; sls++) if (this.carried & slsBits & (1 << sls)) streams.add(this.#streamOf(sls));
    await Promise.all([...streams].map((stream) => this.session.heartbeat.probe(stream, timeout)));
  }

  /** Takes back the DATA for one destination that the engine has not yet taken (Q.704 5.5). */
  retrieve(dpc: number): ProtocolData[] {
    const { association, link } = this.session;
    const retrieved: ProtocolData[] = [];
    for (const bytes of association.retrieve()) {
      const stream = this.#streams.get(bytes);
      const data = stream === undefined ? decodeM3ua(bytes).protocolData : undefined;
      if (data?.dpc === dpc) retrieved.push(data);
      else association.send(stream ?? this.#streamOf(data?.sls ?? 0), bytes);
    }
    link.sent -= retrieved.length;
    return retrieved;
  }

  /** Stream 0 is for management (RFC 4666 1.4.7), unless there is no other. */
  #streamOf(sls: number): number {
    const dataStreams = this.session.association.outboundStreams - 1;
    if (dataStreams === 0) return 0;
    if (dataStreams >= this.session.link.point.variant.slsValues) return 1 + sls;
    // The link may get any part of the SLS values, so those that it does get take the streams in turn, by parity.
    const parity = sls % 2 === 0 ? 'even' : 'odd';
    this.#dataStreams[sls] ??= 1 + (this.#turns[parity]++ % dataStreams);
    return this.#dataStreams[sls];
  }

  #queue(stream: number, bytes: Uint8Array): void {
    if (this.full) return;
    const { association, link } = this.session;
    const hasRoom = association.send(stream, bytes);
    this.session.capture('sent', stream, bytes);
    if (hasRoom) return;
    if (!this.congested) link.log.write('warn', 'congestion', () => ['link congested: the peer reads too slowly']);
    this.congested = true;
    if (association.queuedBytes > QUEUE_LIMIT_BYTES) {
      this.full = true;
      this.session.abort(`the peer has stopped reading: ${QUEUE_LIMIT_BYTES >> 20} MiB wait to be sent`);
    }
  }
}
