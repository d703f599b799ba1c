/** A call described in words, as `tandem route` and the API take it, and the IAM that would start it. */

import { z } from 'zod';
import { InputError } from '../../errors.js';
import {
  BEARERS,
  type Bearer,
  build,
  Category,
  type IsupMessage,
  type IsupPreference,
  isupPreferenceCode,
  NatureOfAddress,
  Param,
  type Parameter,
  Presentation,
  tmrOf,
} from '../../isup/index.js';
import {
  isupPreferenceFor,
  PREFERENCE_RULES,
  SERVICE_NAMES,
  SERVICES,
  SUPPLEMENTARY_NAMES,
} from '../../routing/index.js';
import { usiOf } from '../interworking/bearer-capability.js';

const word = z.union([z.string(), z.int().min(0)], { error: 'must be digits, in quotes' }).transform(String);
const number = word
  .transform((text) => text.replace(/[\s()./-]/g, '').toUpperCase())
  .pipe(z.string().regex(/^\+?[\dA-E]{1,32}$/, 'must be up to 32 digits, with + in front of an international number'));
const groupName = z.union([z.string(), z.number()], { error: "must be a group's name" }).transform(String);
const isoTime = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?)?$/;

export const imaginaryCallSchema = z.strictObject({
  from: groupName.describe('The group that the call arrives on'),
  called: number.describe('With +: international; without: national significant'),
  calling: number.optional(),
  tmr: z.enum(BEARERS).optional().describe("Left out: the service's, or speech"),
  tmrPrime: z.enum(['speech', '3.1khz']).default('speech').describe('What 64k-preferred falls back to'),
  ipi: z.enum(['required', 'preferred', 'not-required']).optional().describe("Left out: the services', or preferred"),
  service: z.enum(SERVICE_NAMES).optional(),
  supplementary: z.array(z.enum(SUPPLEMENTARY_NAMES)).default([]),
  ipiRules: z.enum(PREFERENCE_RULES).default('ets-300-100').describe('Which standard gives the services their ipi'),
  satellites: z.int().min(0).max(2).default(0),
  delay: z.int().min(0).max(0xffff).optional().describe('The delay counter, in milliseconds'),
  hopCounter: z.int().min(0).max(31).optional(),
  redirections: z.int().min(1).max(7).optional(),
  tns: word.pipe(z.string().regex(/^[\da-f]{0,32}$/i, 'must be digits')).optional(),
  priority: z.boolean().default(false),
  overlap: z.boolean().default(false).describe('More digits may follow'),
  at: z
    .string()
    .regex(isoTime, 'must be an ISO time, such as 2026-07-06T12:00:00Z')
    .optional()
    .describe("Without an offset: in the node's zone. Left out: now"),
  busy: z.array(groupName).default([]).describe('Groups without an idle circuit'),
  idle: z.record(z.string(), z.int().min(0).max(4096)).default({}).describe('Idle circuits, by group'),
  refused: z.array(groupName).default([]).describe('Groups whose exchange has cranked the call back'),
});

export type ImaginaryCall = z.output<typeof imaginaryCallSchema>;

/** A key that is null counts as left out. */
export function parseImaginaryCall(input: unknown): ImaginaryCall {
  if (typeof input !== 'object' || input === null || Array.isArray(input)) {
    throw new InputError('a call is an object with "from" and "called"');
  }
  const given = Object.fromEntries(Object.entries(input).filter(([, value]) => value != null));
  const result = imaginaryCallSchema.safeParse(given);
  if (result.success) return result.data;
  const faults = result.error.issues.map((issue) => {
    const key = issue.path.map(String).join('.');
    if (issue.code === 'unrecognized_keys') {
      const known = Object.keys(imaginaryCallSchema.shape).join(', ');
      return `unknown key ${issue.keys.map((each) => JSON.stringify(each)).join(', ')} (the keys are ${known})`;
    }
    if (issue.code === 'invalid_value') return `${String(issue.path[0])}: must be one of ${issue.values.join(', ')}`;
    return `${key}: ${issue.path.length === 1 && !(key in given) ? 'is missing' : issue.message}`;
  });
  throw new InputError(faults.join('; '));
}

function addressOf(text: string) {
  const international = text.startsWith('+');
  return {
    natureOfAddress: international ? NatureOfAddress.international : NatureOfAddress.national,
    digits: international ? text.slice(1) : text,
  };
}

export function bearerAskedFor({ tmr, service }: ImaginaryCall): Bearer {
  const bearer = tmr ?? (service ? SERVICES[service].tmr : 'speech');
  if (!bearer) throw new InputError(`service: ${service} takes no circuit, so no IAM is sent (ETS 300 100 table 2)`);
  return bearer;
}

export function preferenceOf({ ipi, service = 'speech', supplementary, ipiRules }: ImaginaryCall): IsupPreference {
  return ipi ?? isupPreferenceFor(service, supplementary, ipiRules);
}

/** Samples of what the services put in an IAM, so that an explanation shows what becomes of it. */
function serviceParameters({ service, supplementary }: ImaginaryCall): Parameter[] {
  const info = service && SERVICES[service];
  const cug = supplementary.includes('cug') ? 3 : supplementary.includes('cug-oa') ? 2 : 0;
  const indicators = cug | (supplementary.includes('colp') ? 0x80 : 0);
  // Information elements of Q.931: called party subaddress, and high layer compatibility.
  const access = [
    ...(supplementary.includes('sub') ? [0x71, 3, 0x80, 0x50, 0x31] : []),
    ...(info?.highLayer === undefined ? [] : [0x7d, 2, 0x91, 0x80 | info.highLayer]),
  ];
  const values: [code: number, octets: ArrayLike<number>][] = [
    [Param.userServiceInformation, info?.tmr && info.kind !== 'pstn' ? usiOf(info.tmr) : []],
    [Param.optionalForwardCallIndicators, indicators ? [indicators] : []],
    [Param.closedUserGroupInterlockCode, cug ? [0, 0, 0, 1] : []],
    [Param.accessTransport, access],
    [Param.userToUserInformation, supplementary.includes('uus1') ? [0x04, 0x3f] : []],
  ];
  return values
    .filter(([, octets]) => octets.length > 0)
    .map(([code, octets]) => ({ code, value: Uint8Array.from(octets) }));
}

export function iamOf(call: ImaginaryCall, cic: number): IsupMessage {
  const { service, supplementary, calling, delay, hopCounter, redirections, tns } = call;
  const tmr = bearerAskedFor(call);
  const presentation = supplementary.includes('clir') ? Presentation.restricted : Presentation.allowed;
  const isdnAccess = service !== undefined && SERVICES[service].kind !== 'pstn';
  return build(
    'IAM',
    cic,
    {
      natureOfConnectionIndicators: { satellites: call.satellites },
      forwardCallIndicators: { isupPreference: isupPreferenceCode(preferenceOf(call)), isdnAccess },
      callingPartysCategory: call.priority ? Category.priority : Category.ordinary,
      transmissionMediumRequirement: tmrOf(tmr),
      calledPartyNumber: { ...addressOf(call.called), endOfPulsing: !call.overlap },
      ...(calling !== undefined && { callingPartyNumber: { ...addressOf(calling), presentation } }),
      ...(tmr === '64k-preferred' && { transmissionMediumRequirementPrime: tmrOf(call.tmrPrime) }),
      ...(delay !== undefined && { propagationDelayCounter: delay }),
      ...(hopCounter !== undefined && { hopCounter }),
      ...(redirections !== undefined && { redirectionInformation: { counter: redirections } }),
      ...(tns !== undefined && { transitNetworkSelection: { digits: tns } }),
    },
    serviceParameters(call),
  );
}
