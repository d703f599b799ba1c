/** The numbers of RFC 4666. */

export const VERSION = 1;
export const HEADER_BYTES = 8;

/** Stands for the routing context of an application server that has none. */
export const NO_CONTEXT = -1;

/** How many routing contexts an ERR names. */
export const MAX_CONTEXTS_QUOTED = 256;

/** 3.8.1 */
export const ERROR_CODES = {
  'invalid version': 0x01,
  'unsupported message class': 0x03,
  'unsupported message type': 0x04,
  'unsupported traffic mode type': 0x05,
  'unexpected message': 0x06,
  'protocol error': 0x07,
  'invalid stream identifier': 0x09,
  'refused, management blocking': 0x0d,
  'ASP identifier required': 0x0e,
  'invalid ASP identifier': 0x0f,
  'invalid parameter value': 0x11,
  'parameter field error': 0x12,
  'unexpected parameter': 0x13,
  'destination status unknown': 0x14,
  'invalid network appearance': 0x15,
  'missing parameter': 0x16,
  'invalid routing context': 0x19,
  'no configured AS for ASP': 0x1a,
} as const;

/** 3.7.1 */
export const TRAFFIC_MODES = { override: 1, loadshare: 2, broadcast: 3 } as const;

/** 3.8.2: the status type in the upper 16 bits, the status information in the lower. */
export const STATUSES = {
  'AS-INACTIVE': 0x1_0002,
  'AS-ACTIVE': 0x1_0003,
  'AS-PENDING': 0x1_0004,
  'insufficient ASP resources': 0x2_0001,
  'alternate ASP active': 0x2_0002,
  'ASP failure': 0x2_0003,
} as const;

/** 3.6.2 */
export const REGISTRATION_STATUSES = {
  registered: 0,
  'unknown error': 1,
  'invalid DPC': 2,
  'invalid network appearance': 3,
  'invalid routing key': 4,
  'permission denied': 5,
  'cannot support unique routing': 6,
  'routing key not provisioned': 7,
  'insufficient resources': 8,
  'unsupported routing key field': 9,
  'unsupported traffic mode': 10,
  'routing key change refused': 11,
  'already registered': 12,
} as const;

/** 3.6.4 */
export const DEREGISTRATION_STATUSES = {
  deregistered: 0,
  'unknown error': 1,
  'invalid routing context': 2,
  'permission denied': 3,
  'not registered': 4,
  'ASP active': 5,
} as const;

export function nameOf<Name extends string>(
  table: Readonly<Record<Name, number>>,
  value: number | undefined,
): Name | undefined {
  return (Object.keys(table) as Name[]).find((name) => table[name] === value);
}

/** A fault in a peer's message, with what the ERR that answers it has to carry. */
export class M3uaError extends Error {
  override name = 'M3uaError';

  constructor(
    readonly code: keyof typeof ERROR_CODES,
    detail: string,
    readonly offending: { routingContexts?: readonly number[]; networkAppearance?: number } = {},
  ) {
    super(`${code}: ${detail}`);
  }
}
