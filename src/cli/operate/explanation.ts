/** Traces and routing reasons as text. */

import type { CallDetail, Parameter, Trace } from '../../admin/schemas/index.js';
import { type LadderStep, ladder } from '../../util/ladder.js';
import { printable } from '../../util/printable.js';
import { table } from '../../util/table.js';
import { gatewayStep } from '../gateway-step.js';
import { stepsText } from '../routing-steps.js';

const indent = (text: string) => text.replace(/^/gm, '  ');

const fieldText = ({ label, text, was }: Parameter['fields'][number]) =>
  `${label === 'value' ? '' : `${label} `}${was === null ? '' : `${was} -> `}${text}`;

/** With `all`, also what the node left alone. */
export function parametersText(parameters: readonly Parameter[], all: boolean): string {
  const rows = parameters
    .filter(({ change }) => all || change)
    .flatMap(({ title, change, fields, hex, error }) => {
      const shown = fields.filter(({ was }) => all || change !== 'changed' || was !== null).map(fieldText);
      const lines = shown.length === 0 ? [error ?? hex] : all ? shown : [shown.join('; ')];
      return lines.map((line, index) => (index === 0 ? [title, change ?? '', line] : ['', '', line]));
    });
  return indent(table(rows));
}

function ladderText({ node, legs, events }: Trace): string {
  const names = legs.map(({ group, cic }) => `${group}/${cic}`);
  const steps = events.map((event): LadderStep => {
    if (event.kind === 'routing') return { from: node, label: event.summary, at: event.elapsed };
    if (event.kind === 'gateway') return gatewayStep(node, event, event.elapsed);
    const far = names[event.leg] ?? '';
    const [from, to] = event.direction === 'in' ? [far, node] : [node, far];
    return { from, to, label: event.type, detail: event.gist, at: event.elapsed };
  });
  return ladder(steps, [...names.slice(0, 1), node, ...names.slice(1)]);
}

export function callText({ id, called, calling, presentation, story, trace }: CallDetail, decode: boolean): string {
  const from = calling ? ` from +${calling}${presentation === 'restricted' ? ' (restricted)' : ''}` : '';
  const parts = [`Call ${id} to +${called}${from}\n${indent(story.join('\n'))}`];
  if (!trace) return `${parts[0]}\nIt has no trace. "tandem trace --number +${called}" catches the next such call.`;
  parts.push(ladderText(trace) + (trace.omitted > 0 ? `\n${trace.omitted} more messages were not kept` : ''));
  for (const event of trace.events) {
    if (event.kind === 'routing') parts.push(`Why ${event.summary}\n${stepsText(event.steps)}`);
    else if (event.kind === 'gateway') {
      const heading = `${event.type} ${event.direction === 'in' ? 'from' : 'to'} ${event.gateway}`;
      if (decode) parts.push(`${heading}\n${indent(event.text.trimEnd().split('\r\n').map(printable).join('\n'))}`);
    } else if (event.parameters.some(({ change }) => decode || change)) {
      const heading = `${event.type} ${event.direction === 'in' ? 'from' : 'to'} ${trace.legs[event.leg]?.group}`;
      parts.push(`${heading}${decode ? '' : ': what the node changed'}\n${parametersText(event.parameters, decode)}`);
    }
  }
  return parts.join('\n\n');
}
