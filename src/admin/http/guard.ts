/** Who may use the API. The browser's same-origin rule alone stops neither a posted form nor DNS rebinding. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { type ApiSettings, isLoopback } from '../../config/index.js';
import { Refusal } from './problem.js';

const HOST_HEADER = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?$/i;

const digest = (text: string) => createHash('sha256').update(text).digest();

/** A page that has pointed its own name at this address still sends that name. */
export function checkHost({ host = '' }: IncomingHttpHeaders, { listen, hosts }: ApiSettings): void {
  const match = HOST_HEADER.exec(host);
  const name = (match?.[1] ?? match?.[2] ?? '').toLowerCase();
  if (isLoopback(name) || name === listen.host.toLowerCase() || hosts.includes(name)) return;
  // Beyond loopback there is a token, which such a page lacks, and names are held to a list only where there is one.
  if (match && !isLoopback(listen.host) && (isIP(name) || hosts.length === 0)) return;
  throw new Refusal(403, `this node does not answer to the name ${JSON.stringify(host)}; add it to api.hosts`);
}

export function checkOrigin(headers: IncomingHttpHeaders): void {
  const { origin, host } = headers;
  const own = [`http://${host}`, `https://${host}`].map((url) => url.toLowerCase());
  // An image or a script from another site sends no Origin. Following a link is no use of the API by that site.
  const site = headers['sec-fetch-site'];
  const embedded = (site === 'cross-site' || site === 'same-site') && headers['sec-fetch-dest'] !== 'document';
  if (embedded || (origin !== undefined && !own.includes(origin.toLowerCase()))) {
    throw new Refusal(403, 'a web page from another origin may not use this API');
  }
}

export function checkToken({ authorization = '' }: IncomingHttpHeaders, { token }: ApiSettings): void {
  if (token === undefined) return;
  const given = /^Bearer +(.+)$/i.exec(authorization)?.[1];
  if (given === undefined) throw new Refusal(401, 'this node needs its token, as "Authorization: Bearer TOKEN"');
  if (!timingSafeEqual(digest(given), digest(token))) throw new Refusal(401, 'the token is wrong');
}
