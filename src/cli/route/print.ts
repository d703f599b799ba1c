import { bearerAskedFor, type Explanation, type ImaginaryCall, preferenceOf } from '../../callcontrol/explain/index.js';
import { causeName, describeText } from '../../isup/index.js';
import { type Group, type Plan, SERVICES, type ServiceImpact, SUPPLEMENTARY_SERVICES } from '../../routing/index.js';
import { printable } from '../../util/printable.js';
import { table } from '../../util/table.js';
import { stepsText } from '../routing-steps.js';

const IMPACTS: Readonly<Record<ServiceImpact, string>> = {
  supported: 'supported',
  limited: 'supported, with a limit on its length',
  'not-supported': 'not supported',
  discarded: 'discarded',
  'no-notification': 'works without notification',
  'no-impact': 'not affected',
};

function serviceLines({ supplementary }: ImaginaryCall, { signalling, name }: Group): string[] {
  if (supplementary.length === 0 || signalling === 'isup-v2') return [];
  const [system, number] =
    signalling === 'isup-v1'
      ? (['isupV1', 'A.1'] as const)
      : signalling === 'tup-plus'
        ? (['tupPlus', '8'] as const)
        : (['tup', '7'] as const);
  const rows = supplementary.map((each) => {
    const { title, impact } = SUPPLEMENTARY_SERVICES[each];
    return [title, IMPACTS[impact[system]]];
  });
  return [
    '',
    `Services on ${name} (${signalling}) [ETS 300 100 table ${number}]`,
    ...table(rows)
      .split('\n')
      .map((line) => `  ${line}`),
  ];
}

function verdict({ groups, cause }: Explanation): string {
  if (cause !== null) return `Released with cause ${cause} (${causeName(cause)})`;
  return groups.length > 0 ? `Routed to ${groups.join(', then ')}` : 'Waiting for more digits (T35)';
}

export function explanationText(call: ImaginaryCall, explanation: Explanation, plan: Plan): string {
  const { groups, steps, iam } = explanation;
  const service = call.service ? `${SERVICES[call.service].title}, ` : '';
  const asked = `${service}TMR ${bearerAskedFor(call)}, ISUP ${preferenceOf(call).replace('-', ' ')}`;
  const lines = [
    `Call from ${call.from} to ${call.called}: ${asked}`,
    '',
    ...stepsText(steps).split('\n'),
    '',
    verdict(explanation),
  ];
  const first = plan.groups.find(({ name }) => name === groups[0]);
  if (first && iam) {
    const parameters = describeText(iam).split('\n').slice(1);
    lines.push(...serviceLines(call, first), '', `The IAM as it would leave on ${first.name}`, ...parameters);
    lines.push(`  In hex, on CIC 0: ${iam.hex}`);
  }
  return lines.map(printable).join('\n');
}
