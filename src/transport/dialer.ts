/** Connects a link, and again with back-off for as long as it runs. */
import { InputError, messageOf } from '../errors.js';
import type { Association, AssociationHandler, Endpoint } from './association.js';
import { describeEndpoint } from './endpoint.js';
import { connect } from './engines.js';
import type { LinkSettings } from './mtp/service.js';

const FIRST_DELAY_MS = 100;
const MAX_DELAY_MS = 5000;
/** TCP would try for minutes. */
const ATTEMPT_TIMEOUT_MS = 10_000;

export interface DialledLink {
  readonly settings: Pick<LinkSettings, 'transport' | 'engine' | 'sctp' | 'local' | 'reconnect'>;
  readonly reason: string | undefined;
  adopt(association: Association): AssociationHandler;
  trouble(kind: string, reason: string): void;
}

export class Dialer {
  #failures = 0;
  #timer: NodeJS.Timeout | undefined;
  #attempt: AbortController | undefined;

  constructor(
    private readonly link: DialledLink,
    private readonly remote: Endpoint,
  ) {}

  dial(): void {
    this.cancel();
    const { link, remote } = this;
    const { transport, engine, sctp, local } = link.settings;
    const attempt = new AbortController();
    this.#attempt = attempt;
    this.#timer = setTimeout(() => this.#failed(new Error('no answer')), ATTEMPT_TIMEOUT_MS);
    connect({ transport, engine, sctp, local, remote, signal: attempt.signal }).then(
      (association) => {
        if (attempt.signal.aborted) return association.abort();
        clearTimeout(this.#timer);
        this.#attempt = undefined;
        association.attach(link.adopt(association));
      },
      (error) => attempt.signal.aborted || this.#failed(error),
    );
  }

  redial(): void {
    this.cancel();
    const longest = this.link.settings.reconnect ?? MAX_DELAY_MS;
    const delay = Math.min(longest, FIRST_DELAY_MS * 2 ** this.#failures++);
    // The spread keeps the links of a peer that restarts from all coming back at once.
    this.#timer = setTimeout(() => this.dial(), delay * (0.75 + Math.random() / 4));
  }

  /** Only an active link ends the back-off: a peer may accept every association just to close it. */
  succeeded(): void {
    this.#failures = 0;
  }

  cancel(): void {
    clearTimeout(this.#timer);
    this.#attempt?.abort();
    this.#attempt = undefined;
  }

  #failed(error: unknown): void {
    const cause = messageOf(error);
    const reason = cause.startsWith("can't connect")
      ? cause
      : `can't connect to ${describeEndpoint(this.remote)}: ${cause}`;
    if (reason !== this.link.reason) this.link.trouble('connect', reason);
    if (error instanceof InputError) this.cancel();
    else this.redial();
  }
}
