import { printable } from '../../util/printable.js';
import type { Result, Verdict } from '../scenario/scenario.js';
import { seconds } from '../scenario/seconds.js';
import { countOf, ladderOf, type Report, VERDICTS } from './report.js';

const WORDS = { pass: 'pass', fail: 'FAIL', inconclusive: 'inconclusive', 'not-run': 'not run', error: 'ERROR' };
const INDENT = ' '.repeat(4);

/** A line for the test; below it the reason, and the ladder of one that went wrong. */
export function resultText(result: Result, withLadder = false): string {
  const { id, title, verdict, reason, clause } = result;
  const wrong = verdict === 'fail' || verdict === 'error';
  const lines = [printable(`${id.padEnd(9)} ${WORDS[verdict].padEnd(12)}  ${title}`)];
  if (reason) lines.push(INDENT + printable(verdict === 'fail' && clause ? `${reason} (${clause})` : reason));
  const drawing = wrong || withLadder ? ladderOf(result) : '';
  if (drawing) lines.push('', drawing.replace(/^/gm, INDENT), '');
  return lines.join('\n');
}

export function summaryText(report: Report): string {
  const counts = (Object.keys(VERDICTS) as Verdict[])
    .filter((verdict) => verdict === 'pass' || verdict === 'fail' || countOf(report, verdict) > 0)
    .map((verdict) => `${countOf(report, verdict)} ${VERDICTS[verdict]}`);
  const total = report.results.length;
  const summary = `${total} ${total === 1 ? 'test' : 'tests'} in ${seconds(report.duration)}: ${counts.join(', ')}`;
  const failed = report.results.filter(({ verdict }) => verdict === 'fail').map(({ id }) => id);
  return failed.length > 0 ? `${summary}\nFailed: ${printable(failed.join(', '))}` : summary;
}
