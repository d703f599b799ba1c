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
    readonly client: RedisClient,
    readonly epoch: number,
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

  /** The number of the last write that Redis has acknowledged. */
  get acknowledged(): number {
    return this.number - this.#inFlight.length;
  }

  /** `args` begins with the script's keys, and the two places after them are filled with the heads. Gives its id. */
  write(script: Script, args: (string | Buffer)[], acknowledged: (reply: unknown) => void): string {
    args[script.keyCount] = this.#head;
    this.#head = `${this.epoch}-${++this.number}`;
    args[script.keyCount + 1] = this.#head;
    const write = { acknowledged };
    this.#inFlight.push(write);
    const withText = !this.#known.has(script);
    if (withText) this.#known.add(script);
    script.send(this.client, args, withText).then((reply) => {
      if (this.#ended) return;
      if (reply === null || this.#inFlight[0] !== write) return this.fail(new Error('it no longer has our last write'));
      this.#inFlight.shift();
      acknowledged(reply);
    }, this.fail);
    return this.#head;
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
