/** BEAT (RFC 4666 4.3.4.6): to notice a dead peer, and to learn that it has read all that went before on a stream. */
import type { M3uaMessage } from './codec.js';
import type { Session } from './session.js';

/** SCTP has heartbeats of its own. */
const TCP_INTERVAL_MS = 30_000;

export class Heartbeat {
  /** Counts all messages from the peer: any of them shows that it lives. */
  heard = 0;
  #sequence = 0;
  readonly #waiting = new Map<number, () => void>();
  readonly #timer: NodeJS.Timeout | undefined;

  constructor(private readonly session: Session) {
    const { heartbeat, transport } = session.link.settings;
    const interval = heartbeat ?? (transport === 'tcp' ? TCP_INTERVAL_MS : 0);
    if (interval === 0) return;
    let silent = 0;
    let heardBefore = -1;
    this.#timer = setInterval(() => {
      silent = this.heard === heardBefore ? silent + 1 : 0;
      heardBefore = this.heard;
      if (silent < 2) this.#beat(0);
      else session.abort(`the peer has answered no heartbeat for ${2 * interval} ms`);
    }, interval);
  }

  /** Resolves when the peer has answered, or else after the timeout. */
  probe(stream: number, timeout: number): Promise<void> {
    if (this.session.closed) return Promise.resolve();
    const sequence = this.#beat(stream);
    return new Promise((resolve) => {
      const settle = () => {
        clearTimeout(timer);
        this.#waiting.delete(sequence);
        resolve();
      };
      const timer = setTimeout(settle, timeout);
      this.#waiting.set(sequence, settle);
    });
  }

  async isAlive(timeout: number): Promise<boolean> {
    const { heard } = this;
    await this.probe(0, timeout);
    await new Promise(setImmediate); // after a stall of our own, the timer runs before the answer is read
    return this.heard > heard && !this.session.closed;
  }

  acknowledged({ heartbeatData }: M3uaMessage): void {
    if (heartbeatData?.length === 4) this.#waiting.get(Buffer.from(heartbeatData).readUInt32BE())?.();
  }

  stop(): void {
    clearInterval(this.#timer);
    for (const settle of this.#waiting.values()) settle();
  }

  #beat(stream: number): number {
    this.#sequence = (this.#sequence + 1) >>> 0;
    const heartbeatData = Buffer.alloc(4);
    heartbeatData.writeUInt32BE(this.#sequence);
    this.session.send({ type: 'BEAT', heartbeatData }, stream);
    return this.#sequence;
  }
}
