/** The state machine of a circuit and its call: which message does what in which state (Q.764 2, 2.9.5.1). */

import { decodeShared } from '../isup/decode.js';
import { AnsiMsg, type AnyMessageName, cicOf, type IsupMessage, Msg, Param } from '../isup/index.js';
import { onCfn } from './call/confusion.js';
import { onCot } from './call/continuity.js';
import { followsDisregardedIam, onIam, onSam } from './call/incoming.js';
import { asIsupError, octetOf } from './call/octets.js';
import { onUnknownMessage, passOn } from './call/pass-on.js';
import { onAcm, onAnswer, onCpg, onEarlyCpg, onRes, onSus } from './call/progress.js';
import { onMemberRel, onOlm, onRel, onStrayRel, onUnexpectedRlc } from './call/release-received.js';
import { announcesSegment, awaitSegment, giveUpSegmentBefore, onSgm } from './call/segmentation.js';
import type { AdjacentExchange } from './model/adjacent-exchange.js';
import { type Circuit, Flag } from './model/circuit.js';
import type { Core } from './model/core.js';
import { onCrm, onCvt, onReservedCot } from './supervision/ansi-circuits.js';
import { giveWay } from './supervision/audit.js';
import { markUserPartAvailable, onUpt } from './supervision/availability.js';
import { onBlo, onBlockingAck, onGroupBlocking, onGroupBlockingAck, onUbl } from './supervision/blocking.js';
import { refusesOtherVariant } from './supervision/other-variant.js';
import { onCqm, onCqr } from './supervision/query.js';
import { onCcr, onCrossingCcr, onRecheckCot } from './supervision/recheck.js';
import { circuitsInRange } from './supervision/requests.js';
import { onGra, onGrs, onResetAck, onRsc, reset } from './supervision/reset.js';
import { onUcic, onUnequippedCic } from './supervision/unequipped.js';

/** `bytes` is the message as it came; one that was put together from two segments has none. */
type Handler = (core: Core, circuit: Circuit, message: IsupMessage, bytes: Uint8Array | undefined) => void;
type Handlers<H> = Partial<Record<AnyMessageName, H>>;

const TYPES = { ...Msg, ...AnsiMsg };

function byType<H>(handlers: Handlers<H>): readonly (H | undefined)[] {
  const table = new Array<H | undefined>(256).fill(undefined);
  for (const name of Object.keys(handlers) as AnyMessageName[]) table[TYPES[name]] = handlers[name];
  return table;
}

const discard: Handler = () => {};
const free: Handler = (core, circuit) => core.enter(circuit, 'idle');

const cot: Handler = (core, circuit, message, bytes) => {
  if (circuit.call?.setup?.t8?.running) onCot(core, circuit, circuit.call, message);
  else unexpected(core, circuit, message, bytes);
};

/** Dual seizure, unless a backward message has shown that the far end took our call. */
const crossingIam: Handler = (core, circuit, message, bytes) => {
  (circuit.unconfirmedCall ? onIam : unexpected)(core, circuit, message, bytes);
};

const crossingCrm: Handler = (core, circuit, message, bytes) => {
  (circuit.unconfirmedCall ? onCrm : unexpected)(core, circuit, message, bytes);
};

const answeredIam: Handler = (core, circuit, message, bytes) => {
  (giveWay(core, circuit) ? onIam : unexpected)(core, circuit, message, bytes);
};

/** For a backward message that may be the first of two segments. */
const whole =
  (handler: Handler): Handler =>
  (core, circuit, message, bytes) => {
    if (circuit.call && announcesSegment(message)) awaitRest(core, circuit, message, handler);
    else handler(core, circuit, message, bytes);
  };

function awaitRest(core: Core, circuit: Circuit, first: IsupMessage, handler: Handler): void {
  if (!circuit.call) return;
  awaitSegment(core, circuit.call, circuit, first, (message) => {
    try {
      handler(core, circuit, message, undefined);
    } catch (error) {
      core.malformed(circuit.adjacent.pointCode, circuit.cic, asIsupError(error));
    }
  });
}

const GROUP_MESSAGES = byType<(core: Core, adjacent: AdjacentExchange, message: IsupMessage) => void>({
  GRS: onGrs,
  GRA: onGra,
  CGB: onGroupBlocking,
  CGU: onGroupBlocking,
  CGBA: onGroupBlockingAck,
  CGUA: onGroupBlockingAck,
  CQM: onCqm,
  CQR: onCqr,
  CVT: onCvt,
});

const ANY_STATE: Handlers<Handler> = {
  RSC: onRsc,
  BLO: onBlo,
  UBL: onUbl,
  BLA: onBlockingAck,
  UBA: onBlockingAck,
  UPT: onUpt,
  UPA: discard,
  LPA: discard,
  UCIC: onUcic,
  // We send neither CVT nor CRM, and an EXM only says that the call has passed the next exchange.
  CVR: discard,
  CRA: discard,
  EXM: discard,
};

const NO_CALL: Handlers<Handler> = { ...ANY_STATE, REL: onStrayRel, RLC: discard, CFN: discard };

const END_TO_END = [
  'INR',
  'INF',
  'FAC',
  'FAR',
  'FAA',
  'FRJ',
  'USR',
  'PAM',
  'IDR',
  'IRS',
  'NRM',
  'LOP',
  'APM',
  'PRI',
  'CRG',
];

const CALL: Handlers<Handler> = {
  ...ANY_STATE,
  ...Object.fromEntries(END_TO_END.map((name) => [name, passOn])),
  CFN: onCfn,
  REL: onRel,
  RLC: onUnexpectedRlc,
  SGM: onSgm,
};

const ANSWERED: Handlers<Handler> = { ...CALL, SUS: onSus, RES: onRes, IAM: answeredIam };

/** Each of these shows, on an outgoing circuit, that the far end has taken the call. */
const OF_THE_CALL = byType(
  Object.fromEntries([...END_TO_END, 'ACM', 'CON', 'ANM', 'CPG', 'CFN'].map((name) => [name, true])),
);

const STATES = {
  idle: byType({ ...NO_CALL, IAM: onIam, CCR: onCcr, CRM: onCrm }),
  reserved: byType({ ...NO_CALL, IAM: onIam, CRM: onCrm, COT: onReservedCot }),
  releasing: byType({ ...NO_CALL, RLC: free }),
  resetting: byType({ ...NO_CALL, RLC: onResetAck }),
  member: byType({ ...NO_CALL, IAM: crossingIam, REL: onMemberRel, RLC: onUnexpectedRlc }),
  // A call takes a circuit from a test.
  awaitingCcr: byType({ ...NO_CALL, IAM: onIam, CCR: onCcr }),
  looped: byType({ ...NO_CALL, IAM: onIam, CCR: onCcr, COT: onRecheckCot }),
  rechecking: byType({ ...NO_CALL, IAM: onIam, CCR: onCrossingCcr, CRM: onCrm }),

  incomingSetup: byType({ ...CALL, SAM: onSam, SDM: passOn, COT: cot }),
  incomingAlerting: byType({ ...CALL, SAM: discard, COT: cot, FOT: passOn, CPG: passOn }),
  incomingAnswered: byType({ ...ANSWERED, FOT: passOn, CPG: passOn }),
  // Some exchanges send CPG, or answer, without an ACM first.
  outgoingSetup: byType({
    ...CALL,
    ACM: whole(onAcm),
    CON: whole(onAnswer),
    ANM: whole(onAnswer),
    CPG: whole(onEarlyCpg),
    OLM: onOlm,
    IAM: crossingIam,
    CRM: crossingCrm,
    CCR: discard,
  }),
  outgoingAlerting: byType({ ...CALL, CPG: whole(onCpg), ANM: whole(onAnswer) }),
  outgoingAnswered: byType({ ...ANSWERED, CPG: whole(onCpg) }),
};

function handlersFor({ state, call }: Circuit): readonly (Handler | undefined)[] {
  if (!call) {
    if (state === 'idle') return STATES.idle;
    if (state === 'releasing') return STATES.releasing;
    if (state === 'resetting') return STATES.resetting;
    if (state === 'reserved') return STATES.reserved;
    if (state === 'looped') return STATES.looped;
    if (state === 'rechecking') return STATES.rechecking;
    return state === 'member' ? STATES.member : STATES.awaitingCcr;
  }
  const incoming = state === 'incoming';
  if (!call.confirmed) return incoming ? STATES.incomingSetup : STATES.outgoingSetup;
  if (call.state === 'alerting') return incoming ? STATES.incomingAlerting : STATES.outgoingAlerting;
  return incoming ? STATES.incomingAnswered : STATES.outgoingAnswered;
}

/** An idle circuit is reset, and so is one whose call has had no backward message. Otherwise it is discarded. */
function unexpected(core: Core, circuit: Circuit, { type }: IsupMessage, _bytes: Uint8Array | undefined): void {
  if (followsDisregardedIam(circuit, type)) return;
  core.counters.unexpected++;
  const { call } = circuit.lead ?? circuit;
  if (circuit.state === 'idle' || call?.mayRepeat) reset(core, circuit.leg, 'unexpected-message');
}

/** A message with a format error is discarded (2.9.5). Procedures read all that they need before they act. */
export function dispatch(core: Core, opc: number, bytes: Uint8Array): void {
  const adjacent = core.adjacents.get(opc);
  const { variant } = adjacent ?? core.networks.of(opc);
  if (adjacent && refusesOtherVariant(core, adjacent, bytes)) return;
  try {
    deliver(core, opc, adjacent, decodeShared(bytes, variant), bytes);
  } catch (error) {
    core.malformed(opc, bytes.length < 2 ? undefined : cicOf(bytes, variant), asIsupError(error));
  }
}

function deliver(
  core: Core,
  opc: number,
  adjacent: AdjacentExchange | undefined,
  message: IsupMessage,
  bytes: Uint8Array,
): void {
  const { cic, type } = message;
  const circuit = adjacent?.circuit(cic);
  if (adjacent) adjacent.heardAt = core.now;
  if (adjacent && !adjacent.userPartAvailable) markUserPartAvailable(adjacent);
  circuit?.tracing?.message('in', opc, bytes);

  const known = adjacent?.variant.messageInfo(type) !== undefined;
  const groupHandler = known ? GROUP_MESSAGES[type] : undefined;
  if (
    adjacent &&
    groupHandler &&
    (circuit || type === Msg.CQM || type === AnsiMsg.CVT || reachesEquippedCircuit(adjacent, message))
  ) {
    groupHandler(core, adjacent, message);
  } else if (!circuit) {
    onUnequippedCic(core, opc, message);
  } else {
    if (type !== Msg.UCIC) core.setFlags(circuit, Flag.unequipped, false);
    giveUpSegmentBefore(circuit, type);
    const handler = known ? handlersFor(circuit)[type] : undefined;
    if (circuit.state === 'outgoing' && circuit.call?.setup && OF_THE_CALL[type])
      circuit.call.setup.heardBackward = true;
    if (handler) handler(core, circuit, message, bytes);
    else if (known) unexpected(core, circuit, message, bytes);
    else onUnknownMessage(core, circuit, message, bytes);
  }
}

/** A range may begin in a gap between our CICs. */
function reachesEquippedCircuit(adjacent: AdjacentExchange, message: IsupMessage): boolean {
  return circuitsInRange(adjacent, message.cic, octetOf(message, Param.rangeAndStatus)).some(Boolean);
}
