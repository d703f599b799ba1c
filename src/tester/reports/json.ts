import { countOf, ladderOf, type Report } from './report.js';

/** Plain data. The messages, barriers and chores among them, are given for tests that went wrong, or for all. */
export function jsonReport(report: Report, withMessages = false) {
  return {
    target: report.target,
    setup: report.setup && { faults: report.setup.faults, remarks: report.setup.remarks },
    startedAt: new Date(report.startedAt).toISOString(),
    durationMs: Math.round(report.duration),
    total: report.results.length,
    passed: countOf(report, 'pass'),
    failed: countOf(report, 'fail'),
    inconclusive: countOf(report, 'inconclusive'),
    notRun: countOf(report, 'not-run'),
    errors: countOf(report, 'error'),
    tests: report.results.map((result) => {
      const { id, title, clause = null, verdict, reason = null, duration, frames = null, steps } = result;
      const test = { id, title, clause, verdict, reason, durationMs: Math.round(duration), frames };
      if (!withMessages && verdict !== 'fail' && verdict !== 'error') return test;
      const messages = steps.flatMap(({ at, kind, group, bytes, deviates = false }) =>
        bytes ? { at, direction: kind, group, hex: Buffer.from(bytes).toString('hex'), deviates } : [],
      );
      return { ...test, ladder: ladderOf(result), messages };
    }),
  };
}
