import { ANSI_CODING } from './ansi/causes.js';
import type { AnyParameterName } from './ansi/parameters.js';
import { causeName } from './causes.js';
import { passedAlong } from './decode.js';
import { IsupError } from './error.js';
import type { IsupMessage, Parameter } from './message.js';
import { messageName } from './messages.js';
import { parameterName } from './parameters.js';
import type { Words } from './tables.js';
import { entryOf, parseParam } from './typed.js';
import { type IsupVariant, orItu, type VariantArgument } from './variant.js';

export interface DescribedField {
  /** As `get` names it. In a list, the entry's number comes first: `2.callState`. */
  name: string;
  label: string;
  value: number | boolean | string;
  /** The value in words, with its code: "international number (4)". */
  text: string;
}

export interface DescribedParameter {
  code: number;
  /** Null where the variant has no such parameter. */
  name: AnyParameterName | null;
  title: string;
  mandatory: boolean;
  hex: string;
  /** Empty for a parameter that is unknown, malformed or only carried. */
  fields: DescribedField[];
  error?: string;
}

export interface DescribedMessage {
  cic: number;
  type: number;
  name: string;
  title: string;
  /** One line, such as "REL cause 17 user busy". */
  summary: string;
  parameters: DescribedParameter[];
  /** Hex of what follows the type, where Q.763 has no layout for it. */
  body?: string;
  /** The message inside a PAM. */
  embedded?: DescribedMessage;
}

/** A message field by field, as plain data. It never throws: a malformed parameter gets an `error`. */
export function describe(message: IsupMessage, given?: VariantArgument): DescribedMessage {
  const variant = orItu(given);
  const info = variant.messageInfo(message.type);
  const awaited = new Set(info?.mandatory);
  const parameters = message.params.map((parameter) =>
    describeParameter(parameter, awaited.delete(parameter.code), variant),
  );
  const name = messageName(message.type, variant);
  const described: DescribedMessage = {
    cic: message.cic,
    type: message.type,
    name,
    title: info?.title ?? 'Unknown message',
    summary: `${name} ${gistOf(parameters)}`.trimEnd(),
    parameters,
  };
  if (message.body !== undefined) described.body = hex(message.body);
  const embedded = attempt(() => passedAlong(message, variant));
  if (embedded !== undefined && !(embedded instanceof IsupError)) described.embedded = describe(embedded, variant);
  return described;
}

/** A message in words: a heading, then a line for each parameter and for each of its fields. */
export function describeText(message: IsupMessage | DescribedMessage, variant?: VariantArgument): string {
  const { name, title, cic, parameters, body, embedded } = 'params' in message ? describe(message, variant) : message;
  const lines = [`${name} (${title}), CIC ${cic}`];
  for (const parameter of parameters) {
    const [first] = parameter.fields;
    if (first === undefined) {
      lines.push(`  ${parameter.title}: ${parameter.hex || 'empty'}${parameter.error ? ` (${parameter.error})` : ''}`);
    } else if (first.name === 'value') {
      lines.push(`  ${parameter.title}: ${first.text}`);
    } else {
      const width = Math.max(...parameter.fields.map((field) => field.label.length));
      lines.push(
        `  ${parameter.title}`,
        ...parameter.fields.map((field) => `    ${field.label.padEnd(width)}  ${field.text}`),
      );
    }
  }
  if (embedded !== undefined) lines.push(describeText(embedded).replace(/^/gm, '  '));
  else if (body) lines.push(`  Contents: ${body}`);
  return lines.join('\n');
}

function attempt<T>(read: () => T): T | IsupError {
  try {
    return read();
  } catch (error) {
    if (error instanceof IsupError) return error;
    throw error;
  }
}

function hex(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('hex');
}

function describeParameter({ code, value }: Parameter, mandatory: boolean, variant: IsupVariant): DescribedParameter {
  const name = variant.parameterInfo(code)?.name ?? null;
  const described: DescribedParameter = {
    code,
    name,
    title: parameterName(code, variant),
    mandatory,
    hex: hex(value),
    fields: [],
  };
  if (name === null) return described;
  const parsed: unknown = attempt(() => parseParam(name, value));
  if (parsed instanceof IsupError) return { ...described, error: parsed.message.replace(/^.*?: /, 'malformed: ') };
  const { words } = entryOf(name).format;
  const national = name === 'causeIndicators' && parseParam(name, value).codingStandard === ANSI_CODING;
  const cause = national && { cause: { ...words.cause, ...variant.nationalCauses } };
  return { ...described, fields: fieldsOf(parsed, { ...words, ...cause }, name) };
}

const IN_MILLISECONDS: readonly AnyParameterName[] = ['propagationDelayCounter', 'callHistoryInformation'];

function fieldsOf(
  parsed: unknown,
  words: Readonly<Record<string, Words | undefined>>,
  of: AnyParameterName,
): DescribedField[] {
  if (typeof parsed === 'number') {
    const single = field('value', parsed, words.value);
    return [IN_MILLISECONDS.includes(of) ? { ...single, text: `${parsed} ms` } : single];
  }
  if (Array.isArray(parsed)) {
    return parsed.flatMap((entry, index) =>
      fieldsOf(entry, words, of).map((part) => ({
        ...part,
        name: `${index + 1}.${part.name}`,
        label: `${index + 1}: ${part.label}`,
      })),
    );
  }
  if (parsed instanceof Uint8Array || typeof parsed !== 'object' || parsed === null) return [];
  return Object.entries(parsed).map(([name, value]) => field(name, value, words[name]));
}

/** Field names are few, and making their labels anew would be much of the cost of a description. */
const LABELS = new Map<string, string>();

function labelOf(name: string): string {
  const label = name
    .replace(/[A-Z]|\d+/g, (start) => ` ${start.toLowerCase()}`)
    .replace(/\b(isup|isdn|sccp|inn|mlpp|ccss)\b/g, (acronym) => acronym.toUpperCase());
  LABELS.set(name, label);
  return label;
}

function field(name: string, value: unknown, words: Words | undefined): DescribedField {
  const label = LABELS.get(name) ?? labelOf(name);
  if (typeof value === 'boolean') return { name, label, value, text: value ? 'yes' : 'no' };
  if (typeof value === 'number') {
    const meaning = name === 'parameter' ? parameterName(value) : words?.[value];
    return { name, label, value, text: meaning === undefined ? String(value) : `${meaning} (${value})` };
  }
  const text =
    value instanceof Uint8Array ? hex(value) : Array.isArray(value) ? value.map(Number).join('') : String(value);
  return { name, label, value: text, text };
}

export function gistOf(parameters: readonly DescribedParameter[]): string {
  return parameters.map(gist).filter(Boolean).join(' ');
}

/** What a ladder shows of a parameter beside the message's name. */
function gist({ name, fields, mandatory }: DescribedParameter): string {
  if (fields.length === 0) return '';
  const value = (wanted: string) => fields.find((candidate) => candidate.name === wanted)?.value;
  const wordsOf = (described?: DescribedField) => described?.text.replace(/ \(\d+\)$/, '') ?? '';
  const words = wordsOf(fields[0]);
  switch (name) {
    case 'calledPartyNumber':
    case 'subsequentNumber':
      return `${value('natureOfAddress') === 4 ? '+' : ''}${value('digits')}${value('endOfPulsing') ? ' ST' : ''}`.trim();
    case 'causeIndicators':
      return `cause ${value('cause')} ${words === String(value('cause')) ? causeName(Number(words)) : words}`;
    case 'userServiceInformation':
      return mandatory && value('transferCapability') !== 0 ? `(${wordsOf(fields[1])})` : '';
    case 'circuitValidationResponse':
      return words;
    case 'transmissionMediumRequirement':
      return value('value') === 0 ? '' : `(${words})`;
    case 'eventInformation':
      return words;
    case 'circuitGroupSupervisionMessageType':
      return words.split(' ')[0] ?? '';
    case 'rangeAndStatus':
      return mandatory ? `range ${value('range')}` : '';
    case 'continuityIndicators':
      return value('successful') ? 'successful' : 'failed';
    case 'suspendResumeIndicators':
      return value('networkInitiated') ? 'network' : 'user';
    default:
      return '';
  }
}
