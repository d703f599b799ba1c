import type { Attempt, CallRecord, CallView, MediaCounts } from '../../callcontrol/index.js';
import { causeName } from '../../isup/index.js';
import type { RawTrace } from '../monitor/traces.js';
import type { ManagedNode } from '../port.js';
import type { Call, CallDetail } from '../schemas/index.js';
import { traceView } from './trace.js';

export type AnyCall = CallView | CallRecord;

export const hasEnded = (call: AnyCall): call is CallRecord => 'releasedAt' in call;
export const wasRerouted = ({ attempts }: AnyCall) => attempts.some(({ left }) => left !== undefined);

const time = (at: number | undefined) => (at === undefined ? null : new Date(at).toISOString());
const causeOf = (cause: number | undefined) =>
  cause === undefined ? { cause: null, causeName: null } : { cause, causeName: causeName(cause) };

function countsView(counts: MediaCounts | undefined) {
  if (!counts) return null;
  const { packetsSent = null, packetsReceived = null, packetsLost = null, jitter = null } = counts;
  return { packetsSent, packetsReceived, packetsLost, jitter };
}

export function callView(call: AnyCall, traced: boolean): Call {
  const record = hasEnded(call) ? call : undefined;
  return {
    id: call.id,
    state: hasEnded(call) ? 'ended' : call.state,
    called: call.called,
    calling: call.calling ?? null,
    presentation: call.presentation,
    inGroup: call.inGroup,
    inCic: call.inCic,
    destination: call.destination ?? null,
    overflowed: call.overflowed,
    rerouted: wasRerouted(call),
    attempts: call.attempts.map(({ group, cic, left, cause }) => ({
      group,
      cic,
      left: left ?? null,
      ...causeOf(cause),
    })),
    bearer: call.bearer ?? null,
    satellites: call.satellites,
    delay: call.delay,
    startedAt: new Date(call.startedAt).toISOString(),
    addressCompleteAt: time(call.addressCompleteAt),
    answeredAt: time(call.answeredAt),
    releasedAt: time(record?.releasedAt),
    ...causeOf(record?.cause),
    releasedBy: record?.releasedBy ?? null,
    ...(record?.media && { media: { in: countsView(record.media.in), out: countsView(record.media.out) } }),
    traced,
  };
}

const inWords = (cause: number) => `cause ${cause} (${causeName(cause)})`;

const WHY_LEFT: Record<NonNullable<Attempt['left']>, string> = {
  crankback: 'the far end refused it',
  'dual-seizure': 'the far end seized that circuit at the same moment and had the right to it',
  blocked: 'the circuit was blocked',
  reset: 'the circuit was reset',
  continuity: 'the continuity check failed',
  'unexpected-message': 'an unexpected message came on that circuit',
  'circuit-unavailable': 'the far end could not use that circuit',
  bearer: "the circuit's media gateway could not connect it",
};

const RELEASERS = { caller: 'The caller', called: 'The called side', node: 'The node' };

function storyOf(call: AnyCall): string[] {
  const story = [`The call came in on ${call.inGroup}.`];
  if (call.overflowed && !wasRerouted(call)) story.push('Its first choice could not take it, so it overflowed.');
  call.attempts.forEach(({ group, cic, left, cause }, index) => {
    const seized = `It ${index === 0 ? 'went out' : 'was rerouted'} on ${group}, CIC ${cic}`;
    story.push(
      left
        ? `${seized}, but ${WHY_LEFT[left]}${cause && left === 'crankback' ? ` with ${inWords(cause)}` : ''}.`
        : `${seized}.`,
    );
  });
  if (call.answeredAt !== undefined) story.push('It was answered.');
  if (hasEnded(call)) story.push(`${RELEASERS[call.releasedBy]} released it with ${inWords(call.cause)}.`);
  for (const [side, leg] of [
    ['in', 'incoming'],
    ['out', 'outgoing'],
  ] as const) {
    const counts = hasEnded(call) ? call.media?.[side] : undefined;
    if (!counts) continue;
    const { packetsSent = '?', packetsReceived = '?', packetsLost = '?', jitter = '?' } = counts;
    story.push(
      `The ${leg} connection sent ${packetsSent} packets, got ${packetsReceived} and lost ${packetsLost}, with ${jitter} ms of jitter.`,
    );
  }
  return story;
}

export function callDetail(node: ManagedNode, call: AnyCall, trace: RawTrace | undefined): CallDetail {
  return {
    ...callView(call, trace !== undefined),
    story: storyOf(call),
    trace: trace ? traceView(node.config, trace) : null,
  };
}
