import { BlockList, isIP } from 'node:net';
import { z } from 'zod';
import { InputError } from '../../errors.js';
import { checked, endpoint, everyPrefix, integer, path, prefixes, scalar } from '../scalars.js';
import { readTextFile } from '../text-file.js';

export const TOKEN_VARIABLE = 'TANDEM_API_TOKEN';
export const TRACE_LIMITS = { rate: 1000, keep: 20_000, numbers: 32 } as const;
const MAX_TOKEN_FILE = 1024 * 1024;

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family ? loopback.check(host, family === 6 ? 'ipv6' : 'ipv4') : host.toLowerCase() === 'localhost';
}

/** The message never shows the token. */
function parseToken(text: string, what = 'a token'): string {
  if (/^[!-~][ -~]{0,1023}$/.test(text)) return text;
  throw new InputError(`${what} must be one line of 1 to 1024 ASCII characters; "openssl rand -hex 24" makes one`);
}

function tokenFromEnvironment(): string | undefined {
  const text = process.env[TOKEN_VARIABLE]?.trim();
  return text ? parseToken(text, TOKEN_VARIABLE) : undefined;
}

const listen = endpoint.transform(
  checked(({ hosts: [host, ...more], port }) => {
    if (host === undefined || more.length > 0) throw new InputError('HTTP listens on one address; 0.0.0.0 means all');
    return { host, port };
  }),
);

const hostName = scalar('a host name such as tandem.example.net', (text) => {
  if (/^[\w.-]+$/.test(text) || isIP(text)) return text.toLowerCase();
  throw new InputError(`${JSON.stringify(text)} is no host name; write it without a scheme or a port`);
});

const trace = z.strictObject({
  rate: integer(0, TRACE_LIMITS.rate).prefault(50).describe('The most calls a second that are traced; 0: none.'),
  keep: integer(1, TRACE_LIMITS.keep).prefault(2000).describe('How many traces are kept; the oldest makes room.'),
  numbers: z
    .array(prefixes)
    .transform(everyPrefix)
    .pipe(z.array(z.string()).max(TRACE_LIMITS.numbers))
    .prefault([])
    .describe('Trace only calls whose called or calling number starts with one of these.'),
});

export const api = z
  .strictObject({
    listen: listen.prefault('127.0.0.1:8080').describe('The address and port. Beyond loopback it needs a token.'),
    token: scalar('a token', parseToken)
      .optional()
      .describe(`What clients must send as a bearer token. Left out: tokenFile, or else ${TOKEN_VARIABLE}.`),
    tokenFile: path
      .transform(checked((file) => parseToken(readTextFile(file, MAX_TOKEN_FILE).text.trim(), `the token in ${file}`)))
      .optional()
      .describe('A file that holds the token.'),
    hosts: z.array(hostName).prefault([]).describe('Further names by which the node is reached, as behind a proxy.'),
    trace: trace.prefault({}).describe('Call traces for the console and for `tandem trace`.'),
  })
  .transform(
    checked(({ tokenFile, ...settings }) => {
      if (settings.token && tokenFile) throw new InputError('has both token and tokenFile; keep one');
      const token = settings.token ?? tokenFile ?? tokenFromEnvironment();
      if (token === undefined && !isLoopback(settings.listen.host)) {
        throw new InputError(
          `listens on ${settings.listen.host}, which other machines can reach, so it needs a token; ` +
            `set token or tokenFile here, or ${TOKEN_VARIABLE} in the environment, or listen on 127.0.0.1`,
        );
      }
      return { ...settings, token };
    }),
  )
  .optional()
  .describe('The HTTP API, metrics and the web console. Left out: no HTTP.');

export type ApiSettings = NonNullable<z.output<typeof api>>;
export type TraceSettings = ApiSettings['trace'];
