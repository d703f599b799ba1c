import type { RoutingStep } from '../admin/schemas/index.js';
import { printable } from '../util/printable.js';
import { table } from '../util/table.js';

/** The reasons for a routing decision, indented: in columns, or in brief without the name and outcome of each step. */
export function stepsText(steps: readonly RoutingStep[], form: 'columns' | 'brief' = 'columns'): string {
  const rows = steps.map(({ step, group = '', outcome, reason, clause }) => [
    step,
    group,
    outcome,
    `${reason} [${clause}]`,
  ]);
  const brief = ([, group, , reason]: string[]) => printable(`${group ? `${group}: ` : ''}${reason}`);
  return (form === 'brief' ? rows.map(brief).join('\n') : table(rows)).replace(/^(?=.)/gm, '  ');
}
