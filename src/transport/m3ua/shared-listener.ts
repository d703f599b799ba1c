/** A listening address, and how each association that arrives there finds its link. */
import type { AllowList } from '../allow-list.js';
import type { Association, AssociationHandler } from '../association.js';
import { describeEndpoint } from '../endpoint.js';
import { LinkListener } from '../mtp/link-listener.js';
import { decodeM3ua, encodeM3ua, type M3uaMessage, m3uaTypeOf } from './codec.js';
import type { M3uaLink } from './link.js';
import { M3uaError } from './protocol.js';
import { errorMessage } from './session.js';

/** Bounds on associations that have no link yet. */
const MAX_ARRIVALS = 64;
const MAX_EARLY_MESSAGES = 16;
const ARRIVAL_TIMEOUT_MS = 10_000;
/** How long a link's association has to show that it lives, before a new one takes its place. */
const PROBE_TIMEOUT_MS = 1000;

/** Keeps what an association brings until it has a link, and passes everything on from then. */
class Arrival implements AssociationHandler {
  readonly early: [stream: number, bytes: Buffer][] = [];
  handler: AssociationHandler | undefined;
  onMessage: ((bytes: Buffer) => void) | undefined;
  /** What was wrong with its last ASP Up. */
  fault: string | undefined;
  readonly timer: NodeJS.Timeout;

  constructor(
    readonly association: Association,
    private readonly onClose: () => void,
    onTimeout: () => void,
  ) {
    this.timer = setTimeout(onTimeout, ARRIVAL_TIMEOUT_MS);
  }

  message(stream: number, bytes: Buffer): void {
    if (this.handler) this.handler.message(stream, bytes);
    else if (this.early.push([stream, bytes]) > MAX_EARLY_MESSAGES) this.association.abort();
    else this.onMessage?.(bytes);
  }

  drain(): void {
    this.handler?.drain();
  }

  restart(): void {
    this.handler?.restart();
  }

  path(host: string, reachable: boolean): void {
    this.handler?.path?.(host, reachable);
  }

  close(reason: string): void {
    this.onClose();
    this.handler?.close(reason);
  }
}

export class SharedListener extends LinkListener<M3uaLink> {
  readonly #arrivals = new Set<Arrival>();

  override async close(): Promise<void> {
    for (const arrival of this.#arrivals) this.#refuse(arrival, 'the listener is closing');
    await super.close();
  }

  protected accept(association: Association): void {
    const [oldest] = this.#arrivals;
    if (oldest && this.#arrivals.size >= MAX_ARRIVALS) this.#refuse(oldest, 'too many peers have yet to send ASP Up');
    const arrival: Arrival = new Arrival(
      association,
      () => this.#settle(arrival),
      () => this.#refuse(arrival, arrival.fault ?? 'it sent no ASP Up'),
    );
    this.#arrivals.add(arrival);
    association.attach(arrival);

    const links = [...this.links].filter(([, allow]) => !allow || allow(association.remote));
    if (links.length === 0) {
      this.#refuse(arrival, this.notAllowed());
    } else if (links.some(([link]) => link.settings.peerAspId !== undefined)) {
      arrival.onMessage = (bytes) => this.#identify(arrival, links, bytes);
    } else void this.#place(arrival, closest(links));
  }

  /** Until ASP Up says whose the association is, what needs no link is answered here (4.3.4.1, 4.3.4.2, 4.3.4.6). */
  #identify(arrival: Arrival, links: readonly Candidate[], bytes: Buffer): void {
    let message: M3uaMessage;
    try {
      message = decodeM3ua(bytes);
    } catch (error) {
      if (!(error instanceof M3uaError)) throw error;
      if (m3uaTypeOf(bytes) !== 'ERR') this.#answer(arrival, errorMessage(error, bytes));
      return;
    }
    const { type, aspId, heartbeatData } = message;
    if (type === 'BEAT') this.#answer(arrival, { type: 'BEAT_ACK', heartbeatData });
    if (type === 'ASPDN') this.#answer(arrival, { type: 'ASPDN_ACK' });
    if (type !== 'ASPUP') return;
    const withId = (id: number | undefined) => links.filter(([link]) => link.settings.peerAspId === id);
    const matches = withId(aspId).length > 0 ? withId(aspId) : withId(undefined);
    if (matches.length > 0) {
      arrival.onMessage = undefined;
      void this.#place(arrival, closest(matches));
      return;
    }
    // The association stays, since the peer is to send ASP Up again with an identifier (3.8.1).
    const expected = links.map(([link]) => link.settings.peerAspId).join(', ');
    const detail = `its ASP Up has ${aspId ?? 'none'}, and the links here expect ${expected}`;
    const error = new M3uaError(aspId === undefined ? 'ASP identifier required' : 'invalid ASP identifier', detail);
    arrival.fault = error.message;
    this.#complain(arrival, error.message, error);
    this.#answer(arrival, errorMessage(error, bytes));
  }

  /** Answers the last message of an arrival, which no link will then see. */
  #answer(arrival: Arrival, answer: M3uaMessage): void {
    this.#send(arrival, arrival.early.splice(-1), answer);
  }

  #send({ association }: Arrival, answered: Arrival['early'], answer: M3uaMessage): void {
    const bytes = encodeM3ua(answer);
    const [link] = this.links.keys();
    for (const [stream, early] of answered) link?.point.capture?.('received', association, stream, early, '');
    link?.point.capture?.('sent', association, 0, bytes, '');
    if (!association.send(0, bytes)) association.abort();
  }

  /** A peer that has restarted comes back while its old association still looks sound. A stranger must not oust it. */
  async #place(arrival: Arrival, candidates: readonly M3uaLink[]): Promise<void> {
    const links = candidates.filter(({ running }) => running);
    let link = links.find(({ session }) => !session) ?? links.find(({ session }) => !session?.up);
    if (!link) {
      const sessions = links.map(({ session }) => session);
      const alive = await Promise.all(sessions.map((session) => session?.heartbeat.isAlive(PROBE_TIMEOUT_MS)));
      link = links.find(
        ({ running, session }, at) => running && (!session || (session === sessions[at] && !alive[at])),
      );
    }
    if (!this.#arrivals.has(arrival)) return;
    if (!link) {
      const why = `link ${(links[0] ?? candidates[0])?.name} ${links.length > 0 ? 'already has a live association' : 'is out of service'}`;
      this.#refuse(arrival, why, new M3uaError('refused, management blocking', why));
      return;
    }
    this.#settle(arrival);
    arrival.handler = link.adopt(arrival.association);
    for (const [stream, bytes] of arrival.early.splice(0)) arrival.handler.message(stream, bytes);
  }

  #settle(arrival: Arrival): void {
    clearTimeout(arrival.timer);
    arrival.onMessage = undefined;
    this.#arrivals.delete(arrival);
  }

  #complain({ association }: Arrival, why: string, error?: M3uaError): void {
    const reason = `refused an association from ${describeEndpoint(association.remote)}: ${why}`;
    this.log.write('warn', error?.code ?? 'refused', () => [reason], 3);
    for (const link of this.links.keys()) if (link.running && !link.session) link.reason = reason;
  }

  #refuse(arrival: Arrival, why: string, error?: M3uaError): void {
    this.#settle(arrival);
    this.#complain(arrival, why, error);
    if (!error) {
      arrival.association.abort();
      return;
    }
    this.#send(arrival, arrival.early, errorMessage(error));
    void arrival.association.close();
  }
}

type Candidate = readonly [M3uaLink, AllowList | undefined];

/** Links that name the peer's address go before those that take any. */
function closest(candidates: readonly Candidate[]): M3uaLink[] {
  const named = candidates.filter(([, allow]) => allow);
  return (named.length > 0 ? named : candidates).map(([link]) => link);
}
