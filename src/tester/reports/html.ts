import { Html, html, htmlPage, tiles } from '../../util/html.js';
import type { Result, Verdict } from '../scenario/scenario.js';
import { seconds } from '../scenario/seconds.js';
import { countOf, DEVIATION, ladderOf, type Report, type ReportedResult, VERDICTS } from './report.js';

const COLOURS = { pass: 'good', fail: 'bad', inconclusive: 'warn', 'not-run': 'soft', error: 'bad' } as const;

const SCOPE = "The tests have the numbers and subjects of Q.784.1, and are Tandem's reading of Q.764.";

const STYLE = new Html(`<style>
details { border-bottom: 1px solid var(--line) }
summary { display: grid; grid-template-columns: 1rem 5rem 6.5rem 1fr; gap: 0 .5rem; padding: .3rem .4rem; cursor: pointer }
summary:hover { background: var(--panel) } summary > * { min-width: 0 } summary small { grid-column: 4 }
summary::before { content: '▸'; color: var(--soft) } [open] > summary::before { content: '▾' }
details p { margin: .3rem .4rem; font-size: .85rem }
pre { background: var(--panel); border-radius: 6px; padding: .75rem; overflow-x: auto; font-size: 12.5px; line-height: 1.25 }
mark { background: none; color: var(--bad); font-weight: 700 }
</style>`);

function drawing(result: Result) {
  const lines = ladderOf(result).split('\n');
  const marked = lines.map((line) => (line.includes(DEVIATION) ? html`<mark>${line}</mark>\n` : `${line}\n`));
  return result.steps.length > 0 && html`<pre>${marked}</pre>`;
}

function entry(result: ReportedResult, open: boolean) {
  const { id, title, verdict, reason, clause, duration, frames } = result;
  const facts = [clause, seconds(duration), frames && `frames ${frames[0]} to ${frames[1]} of the capture`];
  return html`<details${open && html` open`}><summary><b>${id}</b><span class="${COLOURS[verdict]}">${VERDICTS[verdict]}</span>
<span>${title}</span>${reason && html`<small class="${COLOURS[verdict]}">${reason}</small>`}</summary>
<p class="soft">${facts.filter(Boolean).join(' · ')}</p>${drawing(result)}</details>\n`;
}

/** A page that needs no other file. Tests that went wrong come first, with their ladders open. */
export function htmlReport(report: Report): string {
  const wrong = report.results.filter(({ verdict }) => verdict === 'fail' || verdict === 'error');
  const others = report.results.filter((result) => !wrong.includes(result));
  const figures = (Object.keys(VERDICTS) as Verdict[])
    .filter((verdict) => verdict !== 'error' || countOf(report, verdict) > 0)
    .map((verdict) => {
      const count = countOf(report, verdict);
      return [VERDICTS[verdict], html`<span class="${count > 0 ? COLOURS[verdict] : 'soft'}">${count}</span>`] as const;
    });
  const startedAt = new Date(report.startedAt).toISOString().replace('T', ' ').slice(0, 19);
  return htmlPage(report.ownScenarios ? 'ISUP scenarios' : 'ISUP conformance: the tests of ITU-T Q.784.1', [
    STYLE,
    html`<p class="soft">${report.target} · ${startedAt} UTC · ${seconds(report.duration)}</p>`,
    html`<p><b>This report is no certificate.</b> ${report.ownScenarios ? "It is of the user's own scenarios." : SCOPE}</p>`,
    report.setup?.faults.map(
      (fault) => html`<p class="bad"><b>The set-up is wrong, so no test was run.</b> ${fault}</p>`,
    ),
    report.setup?.remarks.map((remark) => html`<p class="warn">${remark}</p>`),
    tiles([['tests', report.results.length], ...figures]),
    html`<p class="soft">Click a test to open its ladder. The number after a message is its CIC.</p>`,
    wrong.length > 0 && html`<h2>Deviations</h2>${wrong.map((result) => entry(result, true))}`,
    others.length > 0 && html`<h2>${wrong.length > 0 ? 'Other tests' : 'Tests'}</h2>`,
    others.map((result) => entry(result, false)),
  ]);
}
