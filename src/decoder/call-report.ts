/** The calls of a capture: a line for each, totals by cause, and a page with their ladders. */
import { causeName } from '../isup/index.js';
import { Html, html, htmlPage, htmlTable, tiles } from '../util/html.js';
import { ladder } from '../util/ladder.js';
import { printable } from '../util/printable.js';
import { table } from '../util/table.js';
import { MAX_KEPT_MESSAGES } from './call-follower.js';
import type { CapturedCall } from './captured-call.js';
import { asStep, timeOf } from './present.js';

/** A page shows this many calls. Its totals are of all. */
export const MAX_PAGE_CALLS = 2000;

const between = (from: number | undefined, to: number | undefined) =>
  from === undefined || to === undefined ? null : Number((to - from).toFixed(3));

/** What ended it, in words. */
function endingOf({ ending, cause, sipStatus }: CapturedCall): string {
  if (cause !== undefined) return `${cause} ${causeName(cause)}`;
  if (sipStatus !== undefined) return `SIP ${sipStatus}`;
  return ending === 'release' ? 'no cause given' : (ending ?? 'not ended in the capture');
}

export function callAsJson(call: CapturedCall) {
  const { frame, startedAt, from, to, cic, callId, calling, called, completedAt, answeredAt, endedAt } = call;
  return {
    frame,
    time: timeOf(startedAt),
    from,
    to,
    cic: cic ?? null,
    callId,
    variant: call.variant,
    calling: calling ?? null,
    called,
    answered: answeredAt !== undefined,
    setupMs: between(startedAt, completedAt),
    answerMs: between(startedAt, answeredAt),
    durationMs: between(answeredAt, endedAt),
    ending: call.ending ?? null,
    cause: call.cause ?? null,
    sipStatus: call.sipStatus,
    releasedBy: call.endedBy ?? null,
  };
}

const seconds = (ms: number | null) => (ms === null ? '-' : `${(ms / 1000).toFixed(3)} s`);

/** Each with its width, since lines are printed as calls end. A negative one aligns on the right. */
const COLUMNS = Object.entries({
  start: 24,
  'from > to': 23,
  CIC: -5,
  calling: 16,
  called: 16,
  'set-up': -9,
  duration: -11,
  released: 8,
  cause: 0,
});

function cellsOf(call: CapturedCall): string[] {
  const { time, from, to, cic, calling, called, setupMs, durationMs, answered, releasedBy } = callAsJson(call);
  const duration = durationMs === null && answered ? 'answered' : seconds(durationMs);
  const numbers = [calling ?? '-', called || '-'];
  return [
    time,
    `${from} > ${to}`,
    `${cic ?? 'SIP'}`,
    ...numbers,
    seconds(setupMs),
    duration,
    releasedBy ?? '-',
    endingOf(call),
  ];
}

const aligned = (cells: readonly string[]) =>
  COLUMNS.map(([, width], at) => (width < 0 ? cells[at]?.padStart(-width) : cells[at]?.padEnd(width))).join('  ');

export const CALLS_HEADING = aligned(COLUMNS.map(([name]) => name));
export const callAsText = (call: CapturedCall): string => printable(aligned(cellsOf(call)));

export class CallTotals {
  calls = 0;
  answered = 0;
  readonly #endings = new Map<string, { cause: number | null; ending: string; calls: number; answered: number }>();

  add(call: CapturedCall): void {
    const ending = endingOf(call);
    const row = this.#endings.get(ending) ?? { cause: call.cause ?? null, ending, calls: 0, answered: 0 };
    this.#endings.set(ending, row);
    for (const sum of [this, row]) {
      sum.calls++;
      if (call.answeredAt !== undefined) sum.answered++;
    }
  }

  toJSON() {
    const byCause = [...this.#endings.values()].sort((a, b) => b.calls - a.calls);
    return { calls: this.calls, answered: this.answered, byCause };
  }

  get rows(): [calls: number, answered: number, cause: string][] {
    return this.toJSON().byCause.map(({ calls, answered, ending }) => [calls, answered, ending]);
  }

  toString(): string {
    const sum = `${this.calls} ${this.calls === 1 ? 'call' : 'calls'}, ${this.answered} answered`;
    return this.calls === 0 ? sum : `${sum}\n${table(this.rows, ['calls', 'answered', 'cause'])}`;
  }
}

const STYLE = new Html(`<style>
body { max-width: 84rem } .calls { min-width: 76rem; font-size: .85rem; font-variant-numeric: tabular-nums }
summary, .calls > p { display: grid; gap: 0 .6rem; margin: 0; padding: .3rem .4rem;
  grid-template-columns: 1rem 12.5rem 11rem 3rem 8.5rem 8.5rem 4.5rem 5.5rem 4rem 1fr }
summary > *, .calls > p > * { min-width: 0 } details, .calls > p { border-bottom: 1px solid var(--line) }
summary { cursor: pointer } summary:hover { background: var(--panel) }
summary::before { content: '▸'; color: var(--soft) } [open] > summary::before { content: '▾' }
details p { margin: .3rem 2rem }
pre { background: var(--panel); border-radius: 6px; margin: .3rem 2rem .75rem; padding: .75rem; line-height: 1.25 }
</style>`);

function entry(call: CapturedCall): Html {
  const { messages = [], frame, callId } = call;
  const facts = [
    `from frame ${frame}`,
    callId !== undefined && `Call-ID ${printable(callId)}`,
    messages.length === MAX_KEPT_MESSAGES && `its first ${MAX_KEPT_MESSAGES} messages`,
  ];
  return html`<details><summary>${cellsOf(call).map((cell) => html`<span>${cell}</span>`)}</summary>
<p class="soft">${facts.filter(Boolean).join(' · ')}</p><pre>${ladder(messages.map(asStep))}</pre></details>\n`;
}

/** A page that needs no other file. */
export function callsPage(
  source: string,
  calls: readonly CapturedCall[],
  totals: CallTotals,
  remarks: readonly string[],
) {
  const inOrder = calls.toSorted((a, b) => a.startedAt - b.startedAt);
  const part = totals.calls > calls.length ? `These are the first ${calls.length}; --cic narrows them. ` : '';
  return htmlPage('Calls in a capture', [
    STYLE,
    html`<p class="soft">${source}</p>`,
    remarks.map((remark) => html`<p class="warn">${remark}</p>`),
    tiles([
      ['calls', totals.calls],
      ['answered', totals.answered],
      ['not answered', totals.calls - totals.answered],
    ]),
    html`<h2>By cause</h2>`,
    htmlTable(
      ['cause', 'calls', 'answered'],
      totals.rows.map(([count, answered, cause]) => [cause, count, answered]),
      'lrr',
    ),
    html`<h2>Calls</h2><p class="soft">${part}A call opens to its ladder. Set-up is from IAM to ACM, and duration from answer to release.</p>`,
    html`<div class="scroll"><div class="calls"><p class="soft"><span></span>${COLUMNS.map(([name]) => html`<span>${name}</span>`)}</p>
${inOrder.map(entry)}</div></div>`,
  ]);
}
