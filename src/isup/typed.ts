import { ANSI_FORMATS } from './ansi/formats.js';
import { AnsiMsg, type AnyMessageName } from './ansi/messages.js';
import { AnsiParam, type AnyParameterName } from './ansi/parameters.js';
import { copyOf } from './decode.js';
import { IsupError } from './error.js';
import { CALL_FORMATS, Layer1Protocol } from './formats/call.js';
import { CIRCUIT_FORMATS } from './formats/circuits.js';
import { COMPATIBILITY_FORMATS } from './formats/compatibility.js';
import type { Format } from './formats/format.js';
import { INDICATOR_FORMATS } from './formats/indicators.js';
import { NUMBER_FORMATS } from './formats/numbers.js';
import { type IsupMessage, type Parameter, param, withParam } from './message.js';
import { Msg } from './messages.js';
import { Param, parameterName } from './parameters.js';
import { Category, Supervision, Tmr } from './values.js';
import { ANSI_ISUP, type IsupVariant, ITU_ISUP } from './variant.js';

const FORMATS = {
  ...NUMBER_FORMATS,
  ...INDICATOR_FORMATS,
  ...CALL_FORMATS,
  ...CIRCUIT_FORMATS,
  ...COMPATIBILITY_FORMATS,
  ...ANSI_FORMATS,
};
type Formats = typeof FORMATS;

/** What `get` gives. A parameter that ISUP only carries, such as access transport, is its octets. */
export type ParamValue<N extends AnyParameterName> = N extends keyof Formats
  ? ReturnType<Formats[N]['parse']>
  : Uint8Array;
/** What `set` and `build` take: the same, with every field optional. */
export type ParamInput<N extends AnyParameterName> = N extends keyof Formats
  ? Parameters<Formats[N]['build']>[0]
  : Uint8Array;
export type ParamInputs = { readonly [N in AnyParameterName]?: ParamInput<N> };

const OCTETS: Format<Uint8Array, Uint8Array> = {
  words: {},
  parse: (bytes) => bytes,
  build: (bytes) => copyOf(bytes, 0, bytes.length),
};

interface Entry {
  readonly code: number;
  readonly title: string;
  readonly format: Format<unknown, unknown>;
}

const typed: Partial<Record<AnyParameterName, Format<unknown, unknown>>> = FORMATS;
const BY_NAME = new Map<string, Entry>();
for (const [name, code] of Object.entries({ ...Param, ...AnsiParam })) {
  BY_NAME.set(name, {
    code,
    title: parameterName(code, name in AnsiParam ? ANSI_ISUP : ITU_ISUP),
    format: typed[name as AnyParameterName] ?? OCTETS,
  });
}

/** False for a parameter that is only octets to the codec. */
export const hasFields = (name: AnyParameterName): boolean => typed[name] !== undefined;

export function entryOf(name: string): Entry {
  const entry = BY_NAME.get(name);
  if (entry === undefined) throw new IsupError('bad-value', `Q.763 has no parameter named ${name}`);
  return entry;
}

function inParameter(error: unknown, { code, title }: Entry): unknown {
  return error instanceof IsupError ? new IsupError(error.kind, `${title}: ${error.message}`, code) : error;
}

function parseEntry(entry: Entry, bytes: Uint8Array): unknown {
  try {
    return entry.format.parse(bytes);
  } catch (error) {
    throw inParameter(error, entry);
  }
}

function buildEntry(entry: Entry, input: unknown, base?: Uint8Array): Parameter {
  try {
    return { code: entry.code, value: entry.format.build(input, base) };
  } catch (error) {
    throw inParameter(error, entry);
  }
}

export function parseParam<N extends AnyParameterName>(name: N, bytes: Uint8Array): ParamValue<N> {
  return parseEntry(entryOf(name), bytes) as ParamValue<N>;
}

/** Fields that are left out get their defaults. */
export function buildParam<N extends AnyParameterName>(name: N, value: ParamInput<N>): Parameter {
  return buildEntry(entryOf(name), value);
}

/** The first parameter of this name, parsed; an IsupError if it is malformed. */
export function get<N extends AnyParameterName>(message: IsupMessage, name: N): ParamValue<N> | undefined {
  const entry = entryOf(name);
  const bytes = param(message, entry.code);
  return bytes === undefined ? undefined : (parseEntry(entry, bytes) as ParamValue<N>);
}

/** A new message with this parameter changed or added. Fields that are left out, and spare bits, stay as they are. */
export function set<N extends AnyParameterName>(message: IsupMessage, name: N, value: ParamInput<N>): IsupMessage {
  const entry = entryOf(name);
  return withParam(message, entry.code, buildEntry(entry, value, param(message, entry.code)).value);
}

const MANDATORY_DEFAULTS: ParamInputs = {
  callingPartysCategory: Category.ordinary,
  transmissionMediumRequirement: Tmr.speech,
  circuitGroupSupervisionMessageType: Supervision.maintenance,
  facilityIndicator: 2,
  circuitStateIndicator: [{}, {}],
  userToUserInformation: Uint8Array.of(0),
  userServiceInformation: { layer1Protocol: Layer1Protocol.muLaw },
  circuitValidationResponse: 1,
};
const TYPES = { ...Msg, ...AnsiMsg };
const WITH_STATUS = new Set([Msg.GRA, Msg.CGB, Msg.CGBA, Msg.CGU, Msg.CGUA]);

/**
 * A message from typed values. Mandatory parameters that are left out get defaults; optional ones follow in the order
 * given, and then `extraParams`. A raw mandatory parameter in `extraParams` takes the place of the default.
 */
export function build(
  name: AnyMessageName,
  cic: number,
  values: ParamInputs = {},
  extraParams: readonly Parameter[] = [],
  variant = ITU_ISUP,
): IsupMessage {
  const type = TYPES[name];
  const layout = variant.messageInfo(type);
  if (layout === undefined) throw new IsupError('bad-value', `${variant.standard} has no message named ${name}`);
  const rest = Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => buildEntry(entryOf(key), value))
    .concat(extraParams);
  const mandatory = layout.mandatory.map((code) => {
    const index = rest.findIndex((parameter) => parameter.code === code);
    const [given] = index < 0 ? [] : rest.splice(index, 1);
    if (given !== undefined && extraParams.includes(given)) return given;
    const parameter = given ?? defaultOf(code, variant);
    return code === Param.rangeAndStatus && WITH_STATUS.has(type) ? withStatus(parameter, type) : parameter;
  });
  return { cic, type, params: mandatory.concat(rest) };
}

function defaultOf(code: number, variant: IsupVariant): Parameter {
  const name = variant.parameterInfo(code)?.name;
  return buildEntry(entryOf(name ?? ''), (name && MANDATORY_DEFAULTS[name]) ?? {});
}

/** Without a status given, a GRA reports no circuit as blocked, and the blocking messages concern every circuit. */
function withStatus(parameter: Parameter, type: number): Parameter {
  const { range, status } = parseParam('rangeAndStatus', parameter.value);
  if (status !== undefined) return parameter;
  return buildParam('rangeAndStatus', { range, status: new Array<boolean>(range + 1).fill(type !== Msg.GRA) });
}
