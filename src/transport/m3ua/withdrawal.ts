/** Takes a link out of service in good order and in bounded time (RFC 4666 4.9, 5.3). */
import { ALL_SLS } from '../mtp/numbers.js';
import { contextParameter, type M3uaMessage, type M3uaType } from './codec.js';
import type { Session } from './session.js';

/** For all of the peer's answers together. */
const ANSWERS_TIMEOUT_MS = 1500;
const FLUSH_TIMEOUT_MS = 500;
const SHUTDOWN_TIMEOUT_MS = 1000;

export async function withdraw(session: Session): Promise<void> {
  const { link, own, peer, association } = session;
  const served = link.members.filter(({ state }) => state === 'active').map(({ context }) => context);
  const ownActive = link.singleExchange ? new Set([...own.active, ...served]) : own.active;
  // An ASP Up that is on its way will be acted on, so it needs its ASP Down too.
  const ownUp = own.state !== 'down' || (link.singleExchange && peer.state !== 'down');
  own.stop();
  await Promise.resolve(); // until the link has handed its queue to any other

  // Management on stream 0 would overtake the last DATA, which the peer would then refuse.
  if (association.outboundStreams > 1) await session.outbox.delivered(ALL_SLS, FLUSH_TIMEOUT_MS);

  const deadline = performance.now() + ANSWERS_TIMEOUT_MS;
  const ask = (request: M3uaMessage, answer: M3uaType) =>
    new Promise<void>((resolve) => {
      if (session.closed) return resolve();
      const timer = setTimeout(resolve, Math.max(0, deadline - performance.now()));
      session.answered = (type) => {
        if (type !== undefined && type !== answer && type !== 'ERR') return;
        clearTimeout(timer);
        resolve();
      };
      session.send(request);
    });

  if (ownActive.size > 0) await ask({ type: 'ASPIA', routingContexts: contextParameter(ownActive) }, 'ASPIA_ACK');
  if (own.registered) await ask({ type: 'DEREG_REQ', routingContexts: own.contexts }, 'DEREG_RSP');
  if (ownUp) await ask({ type: 'ASPDN' }, 'ASPDN_ACK');
  if (link.settings.role === 'sgp') {
    // A gateway has no requests; it sends the acknowledgements unasked (4.3.4.2, 4.3.4.4).
    if (served.length > 0) session.send({ type: 'ASPIA_ACK', routingContexts: contextParameter(served) });
    if (peer.state !== 'down') session.send({ type: 'ASPDN_ACK' });
  }

  const timer = setTimeout(() => association.abort(), SHUTDOWN_TIMEOUT_MS);
  await association.close();
  clearTimeout(timer);
}
