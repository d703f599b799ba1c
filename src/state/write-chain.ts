import type { RedisClient, Script } from './connection.js';

interface Write {
  readonly acknowledged: (reply: unknown) => void;
}

/**
 * The fenced writes of one connection. Each names the one before it, so Redis refuses a write that follows a lost
 * one, a write of an earlier epoch, and any write once it has lost data. The first failure ends the chain.
 */
export class WriteChain {
  readonly #inFlight: Write[] = [];
  readonly #known = new Set<Script>();
  #head: string;
  #ended = false;

  constructor(
    private readonly client: RedisClient,
    private readonly epoch: number,
    /** Of the last write. */
    public number: number,
    private readonly broken: (reason: unknown) => void,
  ) {
    this.#head = `${epoch}-${number}`;
    client.on('close', () => this.fail(new Error('the connection closed')));
  }

  get inFlight(): number {
    return this.#inFlight.length;
  }

  /** `args` begins with the script's keys, and the two places after them are filled with the heads. */
  write(script: Script, args: string[], acknowledged: (reply: unknown) => void): void {
    args[script.keyCount] = this.#head;
    this.#head = `${this.epoch}-${++this.number}`;
    args[script.keyCount + 1] = this.#head;
    const write = { acknowledged };
    this.#inFlight.push(write);
    const withText = !this.#known.has(script);
    if (withText) this.#known.add(script);
    script.send(this.client, args, withText).then((reply) => {
      if (this.#ended) return;
      if (reply === null || this.#inFlight.shift() !== write) this.fail(new Error('it no longer has our last write'));
      else acknowledged(reply);
    }, this.fail);
  }

  readonly fail = (reason: unknown): void => {
    if (this.#ended) return;
    this.end();
    this.broken(reason);
  };

  end(): void {
    this.#ended = true;
    this.client.disconnect();
  }
}
