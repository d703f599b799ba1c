import type { GroupView } from '../../callcontrol/index.js';
import { formatCics, formatDuration } from '../../config/index.js';
import { networksOf } from '../../variant/index.js';
import { Refusal } from '../http/problem.js';
import type { ManagedNode } from '../port.js';
import type { QueryResult } from '../schemas/index.js';

/** Sends CQM, and collects the CQRs until every circuit has had one, or T28 runs out (Q.764 2.8.3). */
export async function queryCircuits(
  node: ManagedNode,
  group: GroupView,
  cics?: readonly number[],
): Promise<QueryResult> {
  const { name, pointCode, reachable } = group;
  if (!reachable)
    throw new Refusal(409, `${networksOf(node.config).format(pointCode)}, the far end of ${name}, can't be reached`);
  const awaited = new Set(cics ?? node.exchange.circuits(name).map(({ cic }) => cic));
  const circuits: QueryResult['circuits'] = [];
  const { t28 } = node.config.timers;

  let finish = () => {};
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });
  const timer = setTimeout(finish, t28).unref();
  const stop = node.observe({
    queried(report) {
      if (report.pointCode !== pointCode) return;
      for (const { cic, local, remote, mended = null } of report.circuits) {
        if (awaited.delete(cic)) circuits.push({ cic, local, remote, mended });
      }
      if (awaited.size === 0) finish();
    },
  });
  try {
    node.exchange.query(name, cics);
    await finished;
  } finally {
    clearTimeout(timer);
    stop();
  }

  const unanswered = awaited.size > 0 ? formatCics([...awaited]) : null;
  const differing = circuits.filter(({ mended }) => mended).length;
  const parts = [
    circuits.length > 0 &&
      `the far end of ${name} answered for ${circuits.length}, of which ${differing || 'none'} had to be mended`,
    unanswered &&
      `no CQR came within ${formatDuration(t28)} for CICs ${unanswered} of ${name}; the far end may lack CQM`,
  ];
  return { message: parts.filter(Boolean).join('; '), circuits: circuits.sort((a, b) => a.cic - b.cic), unanswered };
}
