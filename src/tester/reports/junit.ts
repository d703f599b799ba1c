import { escapeHtml } from '../../util/html.js';
import type { Result } from '../scenario/scenario.js';
import { countOf, ladderOf, type Report, VERDICTS } from './report.js';

/** XML 1.0 has no way to write the other control characters, lone surrogates, U+FFFE or U+FFFF. */
const xml = (text: string) => escapeHtml(text.replace(/[^\P{Cc}\n]|\p{Cs}|[\ufffe\uffff]/gu, '\ufffd'));
const time = (ms: number) => (ms / 1000).toFixed(3);

function outcome(result: Result): string {
  const { verdict, reason = '' } = result;
  if (verdict === 'pass') return '';
  if (verdict !== 'fail' && verdict !== 'error')
    return `<skipped message="${xml(`${VERDICTS[verdict]}: ${reason}`)}"/>`;
  const element = verdict === 'fail' ? 'failure' : 'error';
  return `<${element} message="${xml(reason)}">${xml(ladderOf(result))}</${element}>`;
}

/** JUnit XML. It has no word for inconclusive, so such a test is skipped, with its reason. */
export function junitReport(report: Report): string {
  const skipped = countOf(report, 'not-run') + countOf(report, 'inconclusive');
  const counts = [
    `tests="${report.results.length}" failures="${countOf(report, 'fail')}" errors="${countOf(report, 'error')}"`,
    `skipped="${skipped}" time="${time(report.duration)}"`,
  ].join(' ');
  const cases = report.results.map((result) => {
    const name = xml(`${result.id} ${result.title}`);
    return `    <testcase classname="conform" name="${name}" time="${time(result.duration)}">${outcome(result)}</testcase>`;
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts}>`,
    `  <testsuite name="tandem conform" ${counts} timestamp="${new Date(report.startedAt).toISOString().slice(0, 19)}">`,
    `    <properties><property name="target" value="${xml(report.target)}"/></properties>`,
    ...cases,
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}
