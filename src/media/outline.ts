import { decodeMgcp } from './mgcp/codec.js';

export interface MgcpOutline {
  /** A verb, or a return code. */
  readonly type: string;
  readonly gist: string;
}

/** A message in a few words, for a ladder. */
export function outlineMgcp(text: string): MgcpOutline {
  const [message] = decodeMgcp(text);
  if (!message || message.kind === 'malformed') return { type: '?', gist: message?.reason ?? '' };
  const { M: mode, L: options = '', S: signal, O: observed, P: counts } = message.parameters;
  const [, host] = /^c=\S+ \S+ (\S+)/m.exec(message.description ?? '') ?? [];
  const [, port] = /^m=audio (\d+)/m.exec(message.description ?? '') ?? [];
  const media = host && port && `${host}:${port}`;
  const list = (...items: (string | false | undefined)[]) => items.filter(Boolean).join(', ');
  if (message.kind === 'response') {
    return { type: String(message.code), gist: list(media ? `RTP at ${media}` : (counts ?? message.comment)) };
  }
  const coding = /\ba:(\w+)/.exec(options)?.[1];
  const echo = options.includes('e:on') && 'echo control';
  return {
    type: message.verb,
    gist: list(message.endpoint, mode, coding, echo, media && `to ${media}`, signal, observed),
  };
}
