/** Which procedure takes each message, in which roles, and on which streams (RFC 4666 1.4.7). */
import { type M3uaMessage, type M3uaType, m3uaTypeOf } from './codec.js';
import { answerAudit, congestionReported, routeStateReported, userPartUnavailable } from './network-management.js';
import { ERROR_CODES, M3uaError, MAX_CONTEXTS_QUOTED, nameOf, STATUSES } from './protocol.js';
import { deregister, register, registrationAnswered } from './registration.js';
import type { Session } from './session.js';
import { receiveDecodedData } from './transfer.js';

type Procedure = (session: Session, message: M3uaMessage, stream: number) => void;
/**
 * `asks`: links that bring their own ASP up. `answers`: those that keep the state of the peer's. `follows`: those that
 * ask, and any in a single exchange, whose one state an acknowledgement changes too (4.3.4.1.2, 4.3.4.4.1).
 */
type Row = readonly [takenBy: 'all' | 'asks' | 'answers' | 'follows', streams: 'any' | 0, Procedure];

const PROCEDURES: Record<M3uaType, Row> = {
  ERR: ['all', 'any', errorReported],
  NTFY: ['all', 'any', notified],
  DATA: ['all', 'any', receiveDecodedData],
  DUNA: ['all', 'any', routeStateReported('DUNA')],
  DAVA: ['all', 'any', routeStateReported('DAVA')],
  DRST: ['all', 'any', routeStateReported('DRST')],
  DAUD: ['all', 'any', answerAudit],
  SCON: ['all', 'any', congestionReported],
  DUPU: ['all', 'any', userPartUnavailable],
  BEAT: ['all', 'any', (session, { heartbeatData }) => session.send({ type: 'BEAT_ACK', heartbeatData })],
  BEAT_ACK: ['all', 'any', ({ heartbeat }, message) => heartbeat.acknowledged(message)],
  ASPUP: ['answers', 0, ({ peer }, message) => peer.up(message)],
  ASPDN: ['answers', 0, ({ peer }) => peer.down()],
  ASPAC: ['answers', 'any', ({ peer }, message, stream) => peer.activate(message, stream)],
  ASPIA: ['answers', 'any', ({ peer }, message) => peer.deactivate(message)],
  REG_REQ: ['answers', 0, register],
  DEREG_REQ: ['answers', 0, deregister],
  ASPUP_ACK: ['asks', 0, upAcknowledged],
  ASPDN_ACK: ['follows', 0, putDown],
  ASPAC_ACK: ['asks', 'any', activeAcknowledged],
  ASPIA_ACK: ['follows', 'any', putInactive],
  REG_RSP: ['asks', 0, registrationAnswered],
  DEREG_RSP: ['asks', 0, () => {}],
};

/** 3.8.1: these errors name the routing contexts of the message that they answer. */
const QUOTING_CONTEXTS: readonly M3uaError['code'][] = ['unexpected message', 'refused, management blocking'];

export function dispatch(session: Session, message: M3uaMessage, stream: number): void {
  const { type } = message;
  const { link } = session;
  const [takenBy, streams, procedure] = PROCEDURES[type];
  if (streams === 0 && stream !== 0 && !link.settings.lenientStreams) {
    throw new M3uaError('invalid stream identifier', `${type} on stream ${stream}`);
  }
  if (session.leaving && (takenBy === 'asks' || takenBy === 'follows' || type === 'ERR')) {
    session.answered?.(type);
    return;
  }
  if (message.unknownTags) passOver(link, type, message.unknownTags);
  if (takenBy !== 'all' && !link[takenBy]) {
    const hint = takenBy === 'answers' ? ': both ends act as ASP, so make one sgp, or both ipsp' : '';
    throw new M3uaError('unexpected message', `${type} on a link with role ${link.settings.role}${hint}`);
  }
  try {
    procedure(session, message, stream);
  } catch (error) {
    if (error instanceof M3uaError && QUOTING_CONTEXTS.includes(error.code)) {
      error.offending.routingContexts ??= message.routingContexts?.slice(0, MAX_CONTEXTS_QUOTED);
    }
    throw error;
  }
  if (takenBy !== 'all' || type === 'NTFY') link.changed();
}

function passOver(link: Session['link'], type: M3uaType, tags: readonly number[]): void {
  link.unknownParameters += tags.length;
  const tag = `0x${tags[0]?.toString(16).padStart(4, '0')}`;
  link.log.write('info', 'unknown parameter', () => [`${type} has the unknown parameter ${tag}, which is passed over`]);
}

/** 4.3.4.1: one that comes while we are active says that the peer has us inactive, and has forgotten our keys. */
function upAcknowledged(session: Session): void {
  const { own, link, peer } = session;
  if (own.active.size === 0) {
    own.upAcknowledged();
    return;
  }
  session.refuse(new M3uaError('unexpected message', 'ASPUP_ACK while our ASP is active, now inactive'));
  if (link.singleExchange) peer.leave(undefined);
  own.startOver();
}

function activeAcknowledged(session: Session, { routingContexts }: M3uaMessage): void {
  session.checkScope(routingContexts, undefined);
  session.own.activeAcknowledged(routingContexts);
}

function putDown({ own, link, peer, up }: Session): void {
  if (link.singleExchange ? up : own.up) link.reason = 'the peer took our ASP down';
  own.putDown();
  if (link.singleExchange) peer.lose();
}

function putInactive({ own, link, peer }: Session, { routingContexts }: M3uaMessage): void {
  if (own.active.size > 0 || link.state === 'active') link.reason = 'the peer made our ASP inactive';
  own.putInactive(routingContexts);
  if (link.singleExchange) peer.leave(routingContexts);
}

function notified({ own, link, peer }: Session, message: M3uaMessage): void {
  if (link.settings.role === 'sgp') throw new M3uaError('unexpected message', 'NTFY from an ASP');
  const { status = 0, aspId } = message;
  const name = nameOf(STATUSES, status);
  if (!name) throw new M3uaError('invalid parameter value', `NTFY has status ${status >>> 16}/${status & 0xffff}`);
  link.log.write('debug', 'NTFY', () => [`the peer notifies: ${name}`, { aspId }], 10);
  own.notified(message);
  if (name === 'alternate ASP active' && link.singleExchange) peer.leave(message.routingContexts);
}

function errorReported({ link }: Session, { errorCode, routingContexts, diagnostic }: M3uaMessage): void {
  const about = diagnostic && m3uaTypeOf(diagnostic);
  const name = nameOf(ERROR_CODES, errorCode) ?? `code ${errorCode}`;
  const contexts = routingContexts ? ` (routing context ${routingContexts.slice(0, 8).join(', ')})` : '';
  link.refused(`the peer sent ERR${about ? ` for our ${about}` : ''}: ${name}${contexts}`);
}
