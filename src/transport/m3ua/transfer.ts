/** What happens to a DATA that arrives (RFC 4666 3.3.1; Q.704 2.4). */
import { inBothForms } from '../../variant/index.js';
import { FIRST_USER_PART, NETWORK_INDICATORS, SI_ISUP } from '../mtp/numbers.js';
import type { M3uaMessage } from './codec.js';
import { DataFields } from './data.js';
import type { M3uaLink } from './link.js';
import { reportCongestion, reportUserPart } from './network-management.js';
import { M3uaError, NO_CONTEXT, nameOf } from './protocol.js';
import type { Session } from './session.js';

const MAX_LISTED = 16;

const network = (ni: number) => `${nameOf(NETWORK_INDICATORS, ni) ?? 'undefined'} (${ni})`;

export function receiveData(session: Session, fields: DataFields, stream: number): void {
  const { link } = session;
  const { point } = link;
  if (stream === 0 && !session.takesDataOnStream0) throw new M3uaError('invalid stream identifier', 'DATA on stream 0');
  if (!session.receiving.has(fields.context) || fields.networkAppearance !== undefined) admit(session, fields);
  const route = link.routes.get(fields.opc);
  const ours = fields.dpc === point.pointCode || point.ownCodes.includes(fields.dpc);
  if (!route || !ours || fields.ni !== point.networkIndicator || fields.si !== SI_ISUP) {
    discard(session, fields);
    return;
  }
  const { opc, dpc, data } = fields;
  link.received++;
  const { state } = route;
  if (state === 'unknown' || state === 'unavailable') session.audit.heardFrom(route);
  if (point.congested) reportCongestion(session, route, fields);
  point.user.transfer(opc, data, dpc);
}

export function receiveDecodedData(session: Session, message: M3uaMessage, stream: number): void {
  const { networkAppearance, routingContexts = [NO_CONTEXT], protocolData } = message;
  if (routingContexts.length > 1) throw new M3uaError('parameter field error', 'DATA has several routing contexts');
  const fields = Object.assign(new DataFields(), protocolData, { networkAppearance, context: routingContexts[0] });
  receiveData(session, fields, stream);
}

function admit(session: Session, { context, networkAppearance }: DataFields): void {
  const { own, link } = session;
  const contexts = context === NO_CONTEXT ? undefined : [context];
  if (session.up) session.checkScope(contexts, networkAppearance);
  if (session.takes(context)) return;
  if (own.awaitsActiveAck && (contexts || own.contexts.length === 1)) {
    // It has overtaken the acknowledgement, which travels on another stream.
    own.activeAcknowledged(contexts);
    link.changed();
    if (session.takes(context)) return;
  }
  if (!contexts && session.receiving.size > 0) {
    throw new M3uaError('missing parameter', 'DATA has no Routing Context, and the link has several');
  }
  throw new M3uaError(
    'unexpected message',
    'DATA while the ASP is not active',
    contexts && { routingContexts: contexts },
  );
}

function discard(session: Session, { opc, dpc, ni, si, context }: DataFields): void {
  const { link } = session;
  const { point, settings } = link;
  const bothForms = (pointCode: number) => inBothForms(pointCode, point.variant);
  link.dropped++;
  if (ni !== point.networkIndicator) {
    mismatch(link, 'network indicator', () => [network(ni), "this node's is", network(point.networkIndicator)]);
  } else if (!point.ownCodes.includes(dpc)) {
    mismatch(link, 'DPC', () => [
      bothForms(dpc),
      "this node's point code is",
      point.ownCodes.map(bothForms).join(' or '),
    ]);
    if (settings.role !== 'asp') session.refusals.refuse(dpc, context);
  } else if (!link.routes.has(opc)) {
    const destinations = () =>
      settings.destinations.slice(0, MAX_LISTED).map(bothForms).join(', ') +
      (link.routes.size > MAX_LISTED ? ' and more' : '');
    mismatch(link, 'OPC', () => [bothForms(opc), "the link's destinations are", destinations()]);
  } else {
    mismatch(link, 'service indicator', () => [String(si), 'this node has only ISUP, which is', String(SI_ISUP)]);
    if (settings.role === 'asp' || si < FIRST_USER_PART) return;
    reportUserPart(session, context, { pointCode: dpc, user: si, status: 'user-unequipped' });
  }
}

function mismatch(link: M3uaLink, field: string, values: () => readonly [string, string, string]): void {
  link.log.write('warn', field, () => {
    const [received, ours, expected] = values();
    return [`DATA dropped: its ${field} is ${received}, but ${ours} ${expected}`, { field, received, expected }];
  });
}
