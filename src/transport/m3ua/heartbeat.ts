/** BEAT (RFC 4666 4.3.4.6): to notice a dead peer, and to learn that it has read all that went before on a stream. */
import type { M3uaMessage } from './codec.js';
import type { Session } from './session.js';

/** SCTP has heartbeats of its own. */
const TCP_INTERVAL_MS = 30_000;
/** How often the peer of a link that is not active has to show that it hears us. */
const INACTIVE_INTERVAL_MS = 10_000;
const ANSWER_TIMEOUT_MS = 2000;

export class Heartbeat {
  /** Counts all messages from the peer: any of them shows that it lives. */
  heard = 0;
  #sequence = 0;
  readonly #waiting = new Map<number, (answered: boolean) => void>();
  readonly #watchdog: NodeJS.Timeout;
  readonly #timer: NodeJS.Timeout | undefined;

  constructor(private readonly session: Session) {
    this.#watchdog = setInterval(() => {
      if (session.link.state !== 'active') this.demandAnswer('while the link was not active');
    }, INACTIVE_INTERVAL_MS);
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

  /** True when the peer has answered, or else false after the timeout. */
  probe(stream: number, timeout: number): Promise<boolean> {
    if (this.session.closed) return Promise.resolve(false);
    const sequence = this.#beat(stream);
    return new Promise((resolve) => {
      const settle = (answered: boolean) => {
        clearTimeout(timer);
        this.#waiting.delete(sequence);
        resolve(answered);
      };
      const timer = setTimeout(() => setImmediate(settle, false), timeout); // after a stall, the answer is read first
      this.#waiting.set(sequence, settle);
    });
  }

  async isAlive(timeout: number): Promise<boolean> {
    const { heard } = this;
    await this.probe(0, timeout);
    return this.heard > heard && !this.session.closed;
  }

  /**
   * Ends an association on which nothing of ours arrives, whatever still comes from the peer. SCTP does not always
   * notice: after a restart, usrsctp can wait for ever for the acknowledgement of data that it has thrown away.
   */
  demandAnswer(when: string): void {
    const { session } = this;
    void this.probe(0, ANSWER_TIMEOUT_MS).then((answered) => {
      if (answered || session.closed || session.leaving) return;
      session.abort(`the peer answered no BEAT for ${ANSWER_TIMEOUT_MS} ms ${when}`);
    });
  }

  acknowledged({ heartbeatData }: M3uaMessage): void {
    if (heartbeatData?.length === 4) this.#waiting.get(Buffer.from(heartbeatData).readUInt32BE())?.(true);
  }

  stop(): void {
    clearInterval(this.#timer);
    clearInterval(this.#watchdog);
    for (const settle of this.#waiting.values()) settle(false);
  }

  #beat(stream: number): number {
    this.#sequence = (this.#sequence + 1) >>> 0;
    const heartbeatData = Buffer.alloc(4);
    heartbeatData.writeUInt32BE(this.#sequence);
    this.session.send({ type: 'BEAT', heartbeatData }, stream);
    return this.#sequence;
  }
}
