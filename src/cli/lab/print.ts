import { causeName, outline } from '../../isup/index.js';
import type { NetworkTrace, NetworkTraceEvent } from '../../lab/network-tracer.js';
import { routingOf, type Tally } from '../../lab/tally.js';
import type { Heard } from '../../lab/voice.js';
import { outlineMgcp } from '../../media/index.js';
import { type LadderStep, ladder } from '../../util/ladder.js';
import { printable } from '../../util/printable.js';
import { gatewayStep } from '../gateway-step.js';
import { stepsText } from '../routing-steps.js';

function outcomeOf({ records: [first] }: NetworkTrace): string {
  if (first === undefined) return '';
  if (first.answeredAt !== undefined) return 'answered';
  if (first.releasedBy === 'caller') return 'no answer';
  return `${causeName(first.cause)} (cause ${first.cause})`;
}

/** Such as "Call 2: graz to +12125550101, answered, by new-york-sat (overflow, satellite)". */
export function headline(trace: NetworkTrace): string {
  const { number, events, records } = trace;
  const origin = events.find((event) => 'from' in event)?.from;
  const { crankedBack, overflowed, satellite } = routingOf(trace);
  const notes = [crankedBack && 'crankback', overflowed && 'overflow', satellite && 'satellite'].filter(Boolean);
  // An exchange that refused the call is no part of its path.
  const onPath = records.filter((record) => record.answeredAt !== undefined || records[0]?.answeredAt === undefined);
  const groups = onPath.flatMap(({ attempts }) => attempts.at(-1)?.group ?? []);
  const path = groups.length > 0 ? `, by ${groups.join(' > ')}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}` : '';
  return printable(
    `Call${number ? ` ${number}` : ''}: ${origin} to +${records[0]?.called}, ${outcomeOf(trace)}${path}`,
  );
}

/** The ladder, and under it the reasons for each routing decision. */
export function traceText(trace: NetworkTrace, heard: readonly Heard[] = []): string {
  const decisions = trace.events.filter((event) => 'decision' in event);
  const steps = trace.events.map((event): LadderStep => {
    if ('decision' in event) return { from: event.node, label: verdictOf(event), at: event.at };
    return 'mgcp' in event
      ? gatewayStep(event.node, { ...event.mgcp, ...outlineMgcp(event.mgcp.text) }, event.at)
      : arrowOf(event);
  });
  const reasons = decisions.flatMap(({ node, steps }, index) => {
    const again = decisions.slice(0, index).some((earlier) => earlier.node === node);
    const shown = steps.filter(({ outcome }) => outcome !== 'changed');
    return [`Why, at ${node}${again ? ', routing again' : ''}:`, ...stepsText(shown, 'brief').split('\n')].map(
      printable,
    );
  });
  const parties = steps.flatMap((step, index) =>
    'mgcp' in (trace.events[index] ?? {}) ? [] : [step.from, step.to ?? step.from],
  );
  const lines = [
    ...ladder(steps, parties).split('\n'),
    ...reasons,
    ...(heard.length > 0 ? [`Voice: ${heardText(heard)}`] : []),
  ];
  return [headline(trace), ...lines.map((line) => `  ${line}`)].join('\n');
}

/** Such as "graz heard london's tone of 1250 Hz for 4.1 s; london heard nothing". */
export function heardText(heard: readonly Heard[]): string {
  const seconds = (ms: number) => `for ${(ms / 1000).toFixed(2)} s`;
  const parts = heard.map(({ by, tones, other }) => {
    const sounds = [
      ...tones.map(({ exchange, hertz, time }) => `${exchange}'s tone of ${hertz} Hz ${seconds(time)}`),
      other > 0 && `audio that is not of this call ${seconds(other)}`,
    ];
    return `${by} heard ${sounds.filter(Boolean).join(' and ') || 'nothing'}`;
  });
  return printable(parts.join('; '));
}

function verdictOf({ decision }: Extract<NetworkTraceEvent, { decision: unknown }>): string {
  if (decision.kind === 'route') return `takes ${decision.choices[0]?.group.name}`;
  return decision.kind === 'wait' ? 'waits for more digits' : `releases with cause ${decision.cause}`;
}

function arrowOf({ at, from, to, data, variant }: Extract<NetworkTraceEvent, { data: unknown }>): LadderStep {
  const { name, cic, gist } = outline(data, variant);
  return { at, from, to, label: name, detail: name === 'IAM' ? `CIC ${cic}, ${gist}` : gist };
}

export function tallyText({
  calls,
  answered,
  busy,
  noAnswer,
  noRoute,
  failed,
  overflowed,
  crankbacks,
  satellite,
}: Tally): string {
  const outcomes = `${answered} answered, ${busy} busy, ${noAnswer} without answer, ${noRoute} without route, ${failed} failed`;
  return `${calls} call${calls === 1 ? '' : 's'}: ${outcomes}.\n${overflowed} overflowed, ${crankbacks} cranked back, ${satellite} answered over a satellite.`;
}
