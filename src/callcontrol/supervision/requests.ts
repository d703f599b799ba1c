/** Supervision messages are repeated until they are acknowledged (Q.764 2.9.3, 2.9.4). */

import { buildParam, Msg, type Parameter, Supervision } from '../../isup/index.js';
import type { AdjacentExchange } from '../model/adjacent-exchange.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { Request, RequestId } from '../model/request.js';

/** Each is repeated at its first timer until its second runs out, and from then on, with an alarm, at the second. */
const TIMERS = {
  BLO: ['t12', 't13'],
  UBL: ['t14', 't15'],
  RSC: ['t16', 't17'],
  CGB: ['t18', 't19'],
  CGU: ['t20', 't21'],
  GRS: ['t22', 't23'],
} as const;

/** One message may concern 32 circuits. */
export const MAX_RANGE = 31;

function keyOf({ name, cic, range, kind }: RequestId): string {
  return `${name} ${kind} ${cic} ${range}`;
}

/** Sends a request, or sends it again, with these circuits added, where the same one is already waiting. */
export function sendRequest(
  core: Core,
  adjacent: AdjacentExchange,
  id: RequestId,
  circuits: readonly Circuit[],
): Request {
  let request = adjacent.requests.get(keyOf(id));
  if (!request) {
    const { name, cic, range, kind } = id;
    const timers = { repeatTimer: undefined, alarmTimer: undefined };
    request = { name, cic, range, kind, adjacent, circuits: new Set(), sent: 0, ...timers };
    adjacent.requests.set(keyOf(id), request);
    const [repeat, alarm] = TIMERS[id.name];
    request.repeatTimer = core.timers.start(repeat, request, onRepeatTimer);
    request.alarmTimer = core.timers.start(alarm, request, onAlarmTimer);
  }
  for (const circuit of circuits) request.circuits.add(circuit);
  transmitRequest(core, request);
  return request;
}

export function findRequest(adjacent: AdjacentExchange, id: RequestId): Request | undefined {
  return adjacent.requests.get(keyOf(id));
}

export function endRequest(request: Request): void {
  request.repeatTimer?.stop();
  request.alarmTimer?.stop();
  request.adjacent.requests.delete(keyOf(request));
}

/** Takes circuits out of a request, which ends with its last. */
export function withdraw(request: Request, circuits: Iterable<Circuit>): void {
  for (const circuit of circuits) request.circuits.delete(circuit);
  if (request.circuits.size === 0) endRequest(request);
}

export function transmitRequest(core: Core, request: Request): void {
  request.sent = ++core.revision;
  core.sendTo(request.adjacent, { cic: request.cic, type: Msg[request.name], params: parametersOf(request) });
}

function parametersOf({ name, cic, range, kind = 'maintenance', circuits }: Request): Parameter[] {
  if (name === 'GRS') return [buildParam('rangeAndStatus', { range })];
  if (name !== 'CGB' && name !== 'CGU') return [];
  const status = new Array<boolean>(range + 1).fill(false);
  for (const circuit of circuits) status[circuit.cic - cic] = true;
  return [
    buildParam('circuitGroupSupervisionMessageType', Supervision[kind]),
    buildParam('rangeAndStatus', { range, status }),
  ];
}

function onRepeatTimer(core: Core, request: Request): void {
  request.repeatTimer = core.timers.start(TIMERS[request.name][0], request, onRepeatTimer);
  repeatRequest(core, request);
}

function onAlarmTimer(core: Core, request: Request): void {
  const timer = TIMERS[request.name][1];
  if (request.repeatTimer?.running) {
    request.repeatTimer.stop();
    core.alarm(`${timer}-expired`, request.adjacent.pointCode, request.cic, unacknowledged(request));
  }
  request.alarmTimer = core.timers.start(timer, request, onAlarmTimer);
  repeatRequest(core, request);
}

/** An ANSI exchange may act on a group message only when it comes twice in short order. */
function repeatRequest(core: Core, request: Request): void {
  transmitRequest(core, request);
  if (request.range > 0 && request.adjacent.variant.name === 'ansi') transmitRequest(core, request);
}

function unacknowledged({ name, range }: Request): string {
  if (range < MAX_RANGE) return `${name} is not acknowledged`;
  return `${name} is not acknowledged. It is for 32 circuits, which some exchanges ignore: try circuitsPerMessage: 31 on the group`;
}

export interface Batch {
  readonly adjacent: AdjacentExchange;
  readonly cic: number;
  readonly range: number;
  readonly circuits: readonly Circuit[];
}

const mostInMessage = ({ group, adjacent }: Circuit) =>
  Math.min(group.settings.circuitsPerMessage ?? MAX_RANGE + 1, adjacent.variant.groupSize);

/**
 * Splits circuits into the ranges of group messages. A message without status bits concerns every CIC of its range,
 * so with `gaps` false a range holds none but the given circuits.
 */
export function batchesOf(circuits: readonly Circuit[], gaps: boolean): Batch[] {
  const batches: { adjacent: AdjacentExchange; cic: number; range: number; circuits: Circuit[] }[] = [];
  for (const circuit of circuits.toSorted((a, b) => a.adjacent.pointCode - b.adjacent.pointCode || a.cic - b.cic)) {
    const { adjacent, cic } = circuit;
    const last = batches.at(-1);
    const most = Math.min(mostInMessage(circuit), mostInMessage(last?.circuits[0] ?? circuit));
    if (last?.adjacent === adjacent && cic - last.cic < most && (gaps || cic - last.cic === last.range + 1)) {
      last.range = cic - last.cic;
      last.circuits.push(circuit);
    } else {
      batches.push({ adjacent, cic, range: 0, circuits: [circuit] });
    }
  }
  return batches;
}

/** The circuits of a received range, with undefined for each CIC that is not equipped. */
export function circuitsInRange(adjacent: AdjacentExchange, cic: number, range: number): (Circuit | undefined)[] {
  return Array.from({ length: range + 1 }, (_, offset) => adjacent.circuit(cic + offset));
}
