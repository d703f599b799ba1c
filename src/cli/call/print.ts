import { causeName, describeText, type MessageOutline } from '../../isup/index.js';
import type { Outcome, PlacedCall } from '../../tester/load/index.js';
import { ladder } from '../../util/ladder.js';
import { printable } from '../../util/printable.js';

export interface Seen extends MessageOutline {
  readonly from: string;
  readonly to: string;
  /** Milliseconds since the call was placed. */
  readonly at: number;
  readonly hex: string;
}

const causeText = (cause: number | undefined) =>
  cause === undefined ? '' : ` with cause ${cause} (${causeName(cause)})`;

const UNANSWERED: Readonly<Record<Exclude<Outcome, 'answered' | 'rejected'>, string>> = {
  'no-answer': 'It rang, and was not answered in time.',
  timeout: 'Nothing came back in time.',
  'no-circuit': 'No circuit could be seized: none is idle and unblocked, or there are too few for the bearer.',
  aborted: 'It was ended before answer, by a reset or from here.',
};

function verdict({ outcome = 'aborted', cause, dropped, offeredAt, answeredAt = 0 }: PlacedCall): string {
  if (outcome === 'rejected') return `Released before answer${causeText(cause)}.`;
  if (outcome !== 'answered') return UNANSWERED[outcome];
  return `Answered after ${(answeredAt - offeredAt).toFixed(1)} ms${dropped ? `, and dropped${causeText(cause)}` : ''}.`;
}

export function callText(call: PlacedCall, seen: readonly Seen[], busy: number, decode: boolean): string {
  const steps = seen.map(({ from, to, at, name, cic, gist }) => ({
    from,
    to,
    at,
    label: name,
    detail: `CIC ${cic}  ${gist}`,
  }));
  const decoded = seen.flatMap(({ from, to, described }) =>
    decode && described ? `${from} to ${to}: ${describeText(described)}`.split('\n').map(printable).join('\n') : [],
  );
  const end = verdict(call) + (busy > 0 ? ' The release was not acknowledged.' : '');
  return [...(steps.length > 0 ? [ladder(steps)] : []), ...decoded, end].join('\n\n');
}

export function callJson(call: PlacedCall, seen: readonly Seen[], passed: boolean): object {
  const { outcome = 'aborted', cause = null, cic = null, dropped, offeredAt, answeredAt } = call;
  const messages = seen.map(({ at, from, to, cic, name, summary, hex, described }) => ({
    ...{ at, from, to, cic, type: name, summary, hex },
    parameters: described?.parameters ?? [],
  }));
  return {
    passed,
    outcome,
    cause,
    cic,
    dropped,
    answerMs: answeredAt === undefined ? null : answeredAt - offeredAt,
    messages,
  };
}
