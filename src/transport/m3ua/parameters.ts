/** M3UA's parameters (RFC 4666 3.2) as a table, and the walk over their tags and lengths. */
import { M3uaError } from './protocol.js';

/** The low `mask` bits of the point code are wildcards (3.4.1). */
export interface MaskedPointCode {
  readonly pointCode: number;
  readonly mask: number;
}

export interface ProtocolData {
  readonly opc: number;
  readonly dpc: number;
  readonly si: number;
  readonly ni: number;
  readonly mp: number;
  readonly sls: number;
  readonly data: Uint8Array;
}

interface Values {
  info: string;
  routingContexts: readonly number[];
  diagnostic: Uint8Array;
  heartbeatData: Uint8Array;
  trafficMode: number;
  errorCode: number;
  /** The status type in the upper 16 bits, the status information in the lower. */
  status: number;
  aspId: number;
  affected: readonly MaskedPointCode[];
  correlationId: number;
  networkAppearance: number;
  userCause: { readonly cause: number; readonly user: number };
  congestionLevel: number;
  concernedDestination: number;
  routingKeys: readonly M3uaParameters[];
  registrationResults: readonly M3uaParameters[];
  deregistrationResults: readonly M3uaParameters[];
  localKeyId: number;
  destinations: readonly MaskedPointCode[];
  serviceIndicators: readonly number[];
  origins: readonly MaskedPointCode[];
  protocolData: ProtocolData;
  registrationStatus: number;
  deregistrationStatus: number;
}

export type ParameterName = keyof Values;
export type M3uaParameters = { readonly [Name in ParameterName]?: Values[Name] | undefined } & {
  /** Of the parameters that RFC 4666 does not define. They are passed over, and never written. */
  readonly unknownTags?: readonly number[];
};

/** Parameters in the order in which they are sent. A `!` marks a mandatory one. */
export type Layout = readonly (ParameterName | `${ParameterName}!`)[];

interface Format<Value> {
  /** Undefined: the length is wrong. */
  read(bytes: Buffer): Value | undefined;
  /** One value field for each time that the parameter stands in the message. */
  write(value: Value): Uint8Array[];
  /** Set where the parameter may be repeated. */
  join?(first: Value, next: Value): Value;
}

function packWords(values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, 4 * index);
  return bytes;
}

function repeated<Item>(format: Format<readonly Item[]>): Format<readonly Item[]> {
  return {
    read: format.read,
    write: (items) => items.flatMap((item) => format.write([item])),
    join: (first, next) => first.concat(next),
  };
}

const octets: Format<Uint8Array> = { read: (bytes) => bytes, write: (value) => [value] };
const octetList: Format<readonly number[]> = { read: (bytes) => [...bytes], write: (list) => [Buffer.from(list)] };
const text: Format<string> = { read: (bytes) => bytes.toString(), write: (value) => [Buffer.from(value)] };

/** 32 bits, of which those above `bits` are reserved. */
const word = (bits = 32): Format<number> => ({
  read: (bytes) => (bytes.length === 4 ? bytes.readUInt32BE() % 2 ** bits : undefined),
  write: (value) => [packWords([value])],
});

const words: Format<readonly number[]> = {
  read: (bytes) =>
    bytes.length > 0 && bytes.length % 4 === 0
      ? Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32BE(4 * index))
      : undefined,
  write: (values) => [packWords(values)],
};

const pointCodes: Format<readonly MaskedPointCode[]> = {
  read: (bytes) => words.read(bytes)?.map((value) => ({ pointCode: value & 0xff_ffff, mask: value >>> 24 })),
  write: (list) => words.write(list.map(({ pointCode, mask }) => mask * 2 ** 24 + pointCode)),
};

const userCause: Format<Values['userCause']> = {
  read: (bytes) => (bytes.length === 4 ? { cause: bytes.readUInt16BE(0), user: bytes.readUInt16BE(2) } : undefined),
  write: ({ cause, user }) => [packWords([cause * 2 ** 16 + user])],
};

const protocolData: Format<ProtocolData> = {
  read(bytes) {
    if (bytes.length < 12) return undefined;
    const [si = 0, ni = 0, mp = 0, sls = 0] = bytes.subarray(8, 12);
    return { opc: bytes.readUInt32BE(0), dpc: bytes.readUInt32BE(4), si, ni, mp, sls, data: bytes.subarray(12) };
  },
  write: ({ opc, dpc, si, ni, mp, sls, data }) => [
    Buffer.concat([packWords([opc, dpc]), Buffer.from([si, ni, mp, sls]), data]),
  ],
};

const nested = (what: string, ...layout: Layout) =>
  repeated<M3uaParameters>({
    read: (bytes) => [readParameters(bytes, layout, what)],
    write: (list) => list.map((parameters) => writeParameters(parameters, layout)),
  });

const routingKeys = nested(
  'a routing key',
  'localKeyId!',
  'routingContexts',
  'trafficMode',
  'destinations',
  'networkAppearance',
  'serviceIndicators',
  'origins',
);

const PARAMETERS: { readonly [Name in ParameterName]: readonly [tag: number, title: string, Format<Values[Name]>] } = {
  info: [0x0004, 'INFO String', text],
  routingContexts: [0x0006, 'Routing Context', words],
  diagnostic: [0x0007, 'Diagnostic Information', octets],
  heartbeatData: [0x0009, 'Heartbeat Data', octets],
  trafficMode: [0x000b, 'Traffic Mode Type', word()],
  errorCode: [0x000c, 'Error Code', word()],
  status: [0x000d, 'Status', word()],
  aspId: [0x0011, 'ASP Identifier', word()],
  affected: [0x0012, 'Affected Point Code', pointCodes],
  correlationId: [0x0013, 'Correlation ID', word()],
  networkAppearance: [0x0200, 'Network Appearance', word()],
  userCause: [0x0204, 'User/Cause', userCause],
  congestionLevel: [0x0205, 'Congestion Indications', word(8)],
  concernedDestination: [0x0206, 'Concerned Destination', word(24)],
  routingKeys: [0x0207, 'Routing Key', routingKeys],
  registrationResults: [
    0x0208,
    'Registration Result',
    nested('a registration result', 'localKeyId!', 'registrationStatus!', 'routingContexts'),
  ],
  deregistrationResults: [
    0x0209,
    'Deregistration Result',
    nested('a deregistration result', 'routingContexts!', 'deregistrationStatus!'),
  ],
  localKeyId: [0x020a, 'Local Routing Key Identifier', word()],
  destinations: [0x020b, 'Destination Point Code', repeated(pointCodes)],
  serviceIndicators: [0x020c, 'Service Indicators', { ...octetList, join: (first, next) => first.concat(next) }],
  origins: [0x020e, 'Originating Point Code List', { ...pointCodes, join: (first, next) => first.concat(next) }],
  protocolData: [0x0210, 'Protocol Data', protocolData],
  registrationStatus: [0x0212, 'Registration Status', word()],
  deregistrationStatus: [0x0213, 'Deregistration Status', word()],
};

const bare = (entry: Layout[number]) => entry.replace('!', '') as ParameterName;
const BY_TAG = new Map((Object.keys(PARAMETERS) as ParameterName[]).map((name) => [PARAMETERS[name][0], name]));

export const padded = (length: number) => (length + 3) & ~3;

function readInto<Name extends ParameterName>(values: Partial<Values>, name: Name, bytes: Buffer): void {
  const [, title, format] = PARAMETERS[name];
  const value = format.read(bytes);
  if (value === undefined) throw new M3uaError('parameter field error', `${title} can't be ${bytes.length} bytes long`);
  const earlier: Values[Name] | undefined = values[name];
  if (earlier === undefined) values[name] = value;
  else if (format.join) values[name] = format.join(earlier, value);
  else throw new M3uaError('unexpected parameter', `${title} is there twice`);
}

/** Takes the parameters in any order, and the last one with or without its padding. */
export function readParameters(bytes: Buffer, layout: Layout, within: string): M3uaParameters {
  const values: Partial<Values> & { unknownTags?: number[] } = {};
  for (let at = 0; at < bytes.length; ) {
    const length = at + 4 <= bytes.length ? bytes.readUInt16BE(at + 2) : 0;
    if (length < 4 || at + length > bytes.length) {
      throw new M3uaError('parameter field error', `a parameter's length of ${length} does not fit ${within}`);
    }
    const tag = bytes.readUInt16BE(at);
    const name = BY_TAG.get(tag);
    if (name === undefined) {
      values.unknownTags ??= [];
      values.unknownTags.push(tag);
    } else if (name === 'info' || layout.includes(name) || layout.includes(`${name}!`)) {
      // An INFO String means nothing to the procedures, so it does no harm where the RFC has none.
      readInto(values, name, bytes.subarray(at + 4, at + length));
    } else {
      throw new M3uaError('unexpected parameter', `${PARAMETERS[name][1]} has no place in ${within}`);
    }
    at += padded(length);
  }
  const missing = layout.find((entry) => entry.endsWith('!') && values[bare(entry)] === undefined);
  if (missing) throw new M3uaError('missing parameter', `${within} has no ${PARAMETERS[bare(missing)][1]}`);
  return values;
}

function write<Name extends ParameterName>(name: Name, value: Values[Name] | undefined): Buffer[] {
  if (value === undefined) return [];
  const [tag, , format] = PARAMETERS[name];
  return format.write(value).map((field) => {
    const bytes = Buffer.alloc(padded(4 + field.length));
    bytes.writeUInt16BE(tag, 0);
    bytes.writeUInt16BE(4 + field.length, 2);
    bytes.set(field, 4);
    return bytes;
  });
}

export function writeParameters(values: M3uaParameters, layout: Layout): Buffer {
  return Buffer.concat(layout.map(bare).flatMap((name) => write(name, values[name])));
}

export function covers({ pointCode, mask }: MaskedPointCode, other: number): boolean {
  return mask >= 24 || pointCode >> mask === other >> mask;
}
