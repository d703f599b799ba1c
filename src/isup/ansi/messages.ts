/** The messages of ANSI ISUP: those of Q.763 that it shares, two that it lays out otherwise, and five of its own. */
import { type MessageInfo, type MessageName, Msg, messageInfo } from '../messages.js';
import { Param } from '../parameters.js';
import { codesOf } from '../tables.js';
import { AnsiParam } from './parameters.js';

type Layout = Partial<Pick<MessageInfo, 'fixed' | 'variable' | 'optional'>>;

const part = (code: number, length = 1) => ({ code, length });
const NATURE = part(Param.natureOfConnectionIndicators);
const VALIDATION = [part(AnsiParam.circuitValidationResponse), part(AnsiParam.circuitGroupCharacteristics)];

const OWN = {
  CRA: [0xe9, 'Circuit reservation acknowledgement', {}],
  CRM: [0xea, 'Circuit reservation', { fixed: [NATURE] }],
  CVR: [0xeb, 'Circuit validation response', { fixed: VALIDATION, optional: true }],
  CVT: [0xec, 'Circuit validation test', {}],
  EXM: [0xed, 'Exit', { optional: true }],
} as const satisfies Record<string, readonly [number, string, Layout]>;

export type AnsiMessageName = keyof typeof OWN;
export type AnyMessageName = MessageName | AnsiMessageName;

/** The type codes of the messages that Q.763 lacks. */
export const AnsiMsg = codesOf(OWN);

const SHARED: readonly MessageName[] = [
  ...(['ACM', 'ANM', 'CPG', 'COT', 'REL', 'SUS', 'RES', 'FOT', 'INR', 'INF', 'FAC', 'PAM', 'CFN'] as const),
  ...(['BLO', 'BLA', 'UBL', 'UBA', 'RSC', 'CCR', 'LPA', 'UCIC'] as const),
  ...(['CGB', 'CGBA', 'CGU', 'CGUA', 'GRS', 'GRA', 'CQM', 'CQR'] as const),
];

const BY_TYPE = new Array<MessageInfo<AnyMessageName> | undefined>(256).fill(undefined);

function define(type: number, name: AnyMessageName, title: string, layout: Layout): void {
  const { fixed = [], variable = [], optional = false } = layout;
  const mandatory = [...fixed.map(({ code }) => code), ...variable];
  BY_TYPE[type] = { name, title, table: 0, fixed, variable, mandatory, optional, opaque: false };
}

for (const name of SHARED) BY_TYPE[Msg[name]] = messageInfo(Msg[name]);
for (const name of Object.keys(OWN) as AnsiMessageName[]) define(OWN[name][0], name, OWN[name][1], OWN[name][2]);
define(Msg.RLC, 'RLC', 'Release complete', {});
define(Msg.IAM, 'IAM', 'Initial address', {
  fixed: [NATURE, part(Param.forwardCallIndicators, 2), part(Param.callingPartysCategory)],
  variable: [Param.userServiceInformation, Param.calledPartyNumber],
  optional: true,
});

export function ansiMessageInfo(type: number): MessageInfo<AnyMessageName> | undefined {
  return BY_TYPE[type];
}
