/** Return codes (RFC 3435 2.4). */

import type { Response } from './codec.js';

export const Code = {
  acknowledgement: 0,
  ok: 200,
  transientError: 400,
  unknownEndpoint: 500,
  unknownCommand: 504,
  protocolError: 510,
  unknownConnection: 515,
  unknownCall: 516,
  incompatibleVersion: 528,
  unknownRestartMethod: 536,
  connectionLimit: 540,
} as const;

/** Gateways often say no more than FAIL. */
const MEANINGS: Readonly<Record<number, string>> = {
  400: 'transient error',
  403: 'short of resources',
  404: 'short of bandwidth',
  405: 'endpoint restarting',
  406: 'transaction timed out',
  407: 'transaction aborted',
  409: 'overload',
  500: 'unknown endpoint',
  501: 'endpoint not ready',
  502: 'lacks the resources',
  504: 'unknown command',
  505: 'session description not supported',
  506: 'options and session description conflict',
  509: 'faulty session description',
  510: 'protocol error',
  512: "can't detect the event",
  513: "can't send the signal",
  515: 'unknown connection',
  516: 'unknown call',
  517: 'mode not supported',
  518: 'package not supported',
  520: 'endpoint restarting',
  522: 'unknown event or signal',
  527: 'session description missing',
  528: 'version not supported',
  529: 'hardware failure',
  531: 'trunk failure',
  532: 'option value not supported',
  534: 'no common codec',
  535: 'packetization period not supported',
  539: 'parameter not supported',
  540: 'too many connections',
  541: 'option not supported',
};

export function succeeded({ code }: Response): boolean {
  return code >= 200 && code < 300;
}

export function describeCode({ code, comment }: Response): string {
  return `${code} (${MEANINGS[code] ?? (comment.slice(0, 60) || 'no reason given')})`;
}

export function saysOutOfService({ code }: Response): boolean {
  return [405, 500, 501, 520, 529, 531].includes(code);
}

export function saysNoSuchConnection({ code }: Response): boolean {
  return code === Code.unknownConnection || code === Code.unknownCall || code === Code.unknownEndpoint;
}

export function refusesCoding({ code }: Response): boolean {
  return [505, 506, 532, 534, 535, 541].includes(code);
}
