import { printable } from '../../util/printable.js';
import type { Audit } from '../audit/audit.js';
import type { Finding } from '../audit/findings.js';
import { counted, whole } from './sections.js';

const SHOWN_DESTINATIONS = 6;

function findingText(finding: Finding): string {
  const { severity, kind, clause, message, path, destinations, destinationCount, example } = finding;
  const more = destinationCount - SHOWN_DESTINATIONS;
  const shown = destinations.slice(0, SHOWN_DESTINATIONS).join(', ') + (more > 0 ? ` and ${whole(more)} more` : '');
  const route = path.map(({ node, group }, index) =>
    group && index < path.length - 1 ? `${node} -[${group}]->` : node,
  );
  const lines = [
    `${severity}: ${kind.replaceAll('-', ' ')} (${clause}): ${message}`,
    `  ${path.length > 1 ? 'path' : 'node'}: ${route.join(' ')}`,
    shown && `  for:  ${shown}`,
    example &&
      `  call: ${example.tmr}, ISUP ${example.ipi}, from ${example.from}${example.at ? `, at ${example.at}` : ''}`,
  ];
  return lines.flatMap((line) => (line ? printable(line) : [])).join('\n');
}

/** `headline` says what was checked, and `otherWarnings` counts those that were printed before. */
export function auditText(result: Audit, headline: string, otherWarnings: number): string {
  const errors = result.findings.filter(({ severity }) => severity === 'error').length;
  const warnings = result.findings.length - errors + otherWarnings;
  const structure = result.hierarchical ? 'hierarchical (E.170 2.1)' : `non-hierarchical (E.170 2.1): ${result.reason}`;
  const summary = [
    headline,
    `The routing is ${structure}.`,
    `${counted(errors, 'error')}, ${counted(warnings, 'warning')}${result.truncated ? '; more are not listed' : ''}.`,
  ];
  return [...result.findings.map(findingText), summary.map(printable).join('\n')].join('\n\n');
}
