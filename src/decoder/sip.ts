/** SIP (RFC 3261), as far as it takes to find the ISUP in a body (RFC 3204) and the call that it belongs to. */
import type { StreamFormat } from '../transport/pcap/tcp-messages.js';

const MAX_MESSAGE_BYTES = 65_536;
const MAX_NESTING = 3;
/** Longer ones are cut, since they are kept for each call. */
const MAX_CALL_ID = 256;
const START_LINE = /^(?:SIP\/2\.0 (\d{3})\b.*|([A-Z]{3,16}) \S+ SIP\/2\.0)\r?\n/;
const COMPACT = new Map(Object.entries({ i: 'call-id', c: 'content-type', l: 'content-length' }));

export interface SipMessage {
  /** Of a response: that of its request. */
  readonly method: string;
  readonly status: number | undefined;
  readonly callId: string;
  readonly sequence: string;
  /** From a Reason header (RFC 3326). */
  readonly cause: number | undefined;
}

export interface IsupBody {
  /** From the message type on. */
  readonly bytes: Buffer;
  /** The content type's parameters, which name the variant. */
  readonly version: string;
}

interface Entity {
  readonly headers: ReadonlyMap<string, string>;
  readonly bodyAt: number;
}

/** The headers up to the first empty line, where there is one. */
function entityOf(bytes: Buffer): Entity | undefined {
  const text = bytes.toString('latin1', 0, MAX_MESSAGE_BYTES);
  const end = /(?:^|\n)\r?\n/.exec(text);
  if (!end) return undefined;
  const headers = new Map<string, string>();
  for (const line of text.slice(0, end.index).split(/\n(?![ \t])/)) {
    const colon = line.indexOf(':');
    if (colon < 0) continue;
    const written = line.slice(0, colon).trim().toLowerCase();
    const name = COMPACT.get(written) ?? written;
    const value = line
      .slice(colon + 1)
      .replace(/\s+/g, ' ')
      .trim();
    headers.set(name, name === 'reason' ? `${headers.get(name) ?? ''},${value}` : value);
  }
  return { headers, bodyAt: end.index + end[0].length };
}

const startOf = (bytes: Buffer) => START_LINE.exec(bytes.toString('latin1', 0, 1024));

function contentLength({ headers }: Entity): number | undefined {
  const written = headers.get('content-length') ?? '';
  return /^\d{1,9}$/.test(written) ? Number(written) : undefined;
}

/** The parts of a multipart body (RFC 2046 5.1.1). The line end before a boundary belongs to the boundary. */
function partsOf(body: Buffer, boundary: string): Buffer[] {
  const delimiter = Buffer.from(`--${boundary}`, 'latin1');
  const parts: Buffer[] = [];
  for (let at = body.indexOf(delimiter); at >= 0 && body[at + delimiter.length] !== 0x2d; ) {
    const start = body.indexOf('\n', at) + 1;
    if (start === 0) break;
    at = body.indexOf(delimiter, start);
    const lineEnd = body[start - 2] === 0x0d ? '\r\n' : '\n';
    const part = body.subarray(start, at < 0 ? body.length : at);
    parts.push(
      part.toString('latin1', part.length - lineEnd.length) === lineEnd ? part.subarray(0, -lineEnd.length) : part,
    );
  }
  return parts;
}

function bodiesIn({ headers }: Entity, body: Buffer, depth: number): IsupBody[] {
  const type = headers.get('content-type') ?? '';
  if (/^application\/isup\b/i.test(type)) {
    const encoded = headers.get('content-transfer-encoding')?.toLowerCase() === 'base64';
    return [{ bytes: encoded ? Buffer.from(body.toString('latin1'), 'base64') : Buffer.from(body), version: type }];
  }
  const [, quoted, bare] = /^multipart\/.*; ?boundary ?= ?(?:"([^"]+)"|([^\s;]+))/i.exec(type.slice(0, 400)) ?? [];
  const boundary = quoted ?? bare;
  if (boundary === undefined || depth === MAX_NESTING) return [];
  return partsOf(body, boundary).flatMap((part) => {
    const entity = entityOf(part);
    return entity ? bodiesIn(entity, part.subarray(entity.bodyAt), depth + 1) : [];
  });
}

/** Undefined where the bytes are no SIP message. */
export function readSip(bytes: Buffer): { sip: SipMessage; bodies: IsupBody[]; cutShort: boolean } | undefined {
  const start = startOf(bytes);
  const entity = start && entityOf(bytes);
  if (!entity) return undefined;
  const { headers, bodyAt } = entity;
  const [sequence = '', answered = ''] = (headers.get('cseq') ?? '').slice(0, 40).split(' ');
  const cause = /Q\.850 ?;[^,]{0,200}?cause ?= ?(\d{1,3})/i.exec(headers.get('reason') ?? '')?.[1];
  const end = bodyAt + (contentLength(entity) ?? bytes.length - bodyAt);
  const sip = {
    method: start[2] ?? answered,
    status: start[1] === undefined ? undefined : Number(start[1]),
    // A copy, since a slice of a string keeps the whole message alive.
    callId: Buffer.from((headers.get('call-id') ?? '').slice(0, MAX_CALL_ID), 'latin1').toString(),
    sequence,
    cause: cause === undefined ? undefined : Number(cause),
  };
  return { sip, bodies: bodiesIn(entity, bytes.subarray(bodyAt, end), 0), cutShort: end > bytes.length };
}

/** "INVITE", or "180 (INVITE)". */
export function sipName({ method, status }: SipMessage): string {
  return status === undefined ? method : `${status} (${method})`;
}

/** On TCP each message gives its length, and line ends between them keep the connection alive (RFC 3261 7.5, 18.3). */
export const SIP_STREAM: StreamFormat = {
  name: 'a SIP',
  length(bytes) {
    const start = bytes.toString('latin1', 0, 1024);
    if (!startOf(bytes))
      return /^(?:[A-Z]{1,16}(?: |$)|SIP\/)[ -~]*\r?$/.test(start) && bytes.length < 1024 ? 0 : undefined;
    const entity = entityOf(bytes);
    const length = entity ? entity.bodyAt + (contentLength(entity) ?? 0) : 0;
    return (length || bytes.length) > MAX_MESSAGE_BYTES ? undefined : length;
  },
  ppid: () => 0,
  filler: [0x0d, 0x0a],
};
