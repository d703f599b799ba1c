/** MGCP messages as text (RFC 3435 3.1 to 3.3). Datagrams are read and written as Latin-1, which keeps every octet. */

/** A larger datagram is dropped. RFC 3435 3.5.4 asks for 4,000 octets. */
export const MAX_DATAGRAM = 16_384;
export const MAX_PARAMETERS = 64;
export const MAX_DESCRIPTION = 2048;
export const MAX_TRANSACTION = 999_999_999;

/** By name, in upper case. One that is undefined is left out. */
export type Parameters = Readonly<Record<string, string | undefined>>;

interface Body {
  readonly parameters: Parameters;
  /** SDP, each line with its CRLF. */
  readonly description?: string | undefined;
}

export interface Request extends Body {
  readonly verb: string;
  readonly endpoint: string;
}

export interface Command extends Request {
  readonly kind: 'command';
  readonly transaction: number;
  readonly version: string;
}

export interface Response extends Body {
  readonly kind: 'response';
  readonly transaction: number;
  readonly code: number;
  readonly comment: string;
}

export interface Malformed {
  readonly kind: 'malformed';
  readonly reason: string;
  /** Of a command whose first line could be read, and which can therefore be refused. */
  readonly transaction: number | undefined;
}

export type Message = Command | Response | Malformed;

const COMMAND_LINE = /^([a-z][a-z\d]{3}) (\d{1,9}) ([!-?A-~]{1,255}@[!-?A-~]{1,255}) MGCP (\d+\.\d+)(?: |$)/i;
const RESPONSE_LINE = /^(\d{3}) (\d{1,9})(?: (.*))?$/;
const PARAMETER_NAME = /^[a-z\d][\w+/-]{0,63}$/i;
/** Any control character but the tab. */
const CONTROL = /[^\t -~\x80-\xff]/;

/** Each of a datagram's piggybacked messages (3.5.5). A fault in one does not touch the others. */
export function decodeMgcp(datagram: string): Message[] {
  if (datagram.length > MAX_DATAGRAM) return [malformed(`the datagram has more than ${MAX_DATAGRAM} octets`)];
  let lines: string[] = [];
  const messages = [lines];
  // Some gateways send the NUL that ends their string.
  for (const line of (datagram.endsWith('\0') ? datagram.slice(0, -1) : datagram).split(/\r?\n/)) {
    if (line.trim() === '.') {
      lines = [];
      messages.push(lines);
    } else if (lines.length > 0 || line.trim() !== '') lines.push(line);
  }
  const present = messages.filter((message) => message.length > 0);
  return present.length > 0 ? present.map(decodeMessage) : [malformed('the datagram is empty')];
}

function decodeMessage(lines: readonly string[]): Message {
  const first = (lines[0] ?? '').trim().replace(/[ \t]+/g, ' ');
  const [, verb, commandId, endpoint = '', version = ''] = COMMAND_LINE.exec(first) ?? [];
  const [, code, responseId, comment = ''] = RESPONSE_LINE.exec(first) ?? [];
  const transaction = Number(commandId ?? responseId);
  if (!(transaction > 0)) return malformed('the first line is neither a command nor a response');
  const body = decodeBody(lines);
  if (typeof body === 'string') return malformed(body, verb ? transaction : undefined);
  if (verb) return { kind: 'command', verb: verb.toUpperCase(), transaction, endpoint, version, ...body };
  return { kind: 'response', code: Number(code), transaction, comment, ...body };
}

/** Or what is wrong with it. A parameter that is repeated becomes a list. */
function decodeBody(lines: readonly string[]): Body | string {
  if (lines.some((line) => CONTROL.test(line))) return 'a line has a control character';
  const blank = lines.findIndex((line) => line.trim() === '');
  const header = lines.slice(1, blank < 0 ? undefined : blank);
  if (header.length > MAX_PARAMETERS) return `there are more than ${MAX_PARAMETERS} parameters`;
  const parameters: Record<string, string> = {};
  for (const [index, line] of header.entries()) {
    const colon = line.indexOf(':');
    const name = line.slice(0, Math.max(colon, 0)).trim().toUpperCase();
    if (!PARAMETER_NAME.test(name)) return `line ${index + 2} is no parameter`;
    const value = line.slice(colon + 1).trim();
    parameters[name] = [parameters[name], value].filter(Boolean).join(', ');
  }
  const rest = blank < 0 ? [] : lines.slice(blank).filter((line) => line.trim() !== '');
  const description = rest.map((line) => `${line}\r\n`).join('');
  if (description.length > MAX_DESCRIPTION) return `the session description has more than ${MAX_DESCRIPTION} octets`;
  return { parameters, description: description || undefined };
}

function malformed(reason: string, transaction?: number): Malformed {
  return { kind: 'malformed', reason, transaction };
}

export function encodeCommand(transaction: number, request: Request): string {
  return `${request.verb} ${transaction} ${request.endpoint} MGCP 1.0\r\n${encodeBody(request)}`;
}

export function encodeResponse(transaction: number, code: number, comment = '', body?: Body): string {
  const first = `${String(code).padStart(3, '0')} ${transaction} ${comment}`.trimEnd();
  return `${first}\r\n${body ? encodeBody(body) : ''}`;
}

function encodeBody({ parameters, description }: Body): string {
  let text = '';
  for (const [name, value] of Object.entries(parameters)) {
    if (value !== undefined) text += value === '' ? `${name}:\r\n` : `${name}: ${value}\r\n`;
  }
  return description === undefined ? text : `${text}\r\n${description}`;
}

/** The items of a parameter that is a list. */
export function itemsOf(value: string | undefined): string[] {
  return (value ?? '')
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}
