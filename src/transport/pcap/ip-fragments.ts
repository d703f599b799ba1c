/** Joins the fragments of IP datagrams (RFC 791 3.2, RFC 8200 4.5), in whatever order they were captured. */
import type { Datagram } from './layers.js';
import type { Findings } from './types.js';

const MAX_WAITING = 256;
const MAX_FRAGMENTS = 64;
const MAX_DATAGRAM_BYTES = 65_535;

const INCOMPLETE = 'an IP fragment was skipped, since the capture lacks the rest';

interface Waiting {
  readonly frame: number;
  /** By offset. */
  readonly parts: Map<number, { readonly data: Buffer; readonly last: boolean }>;
}

export class IpFragments {
  readonly #waiting = new Map<string, Waiting>();

  constructor(private readonly findings: Findings) {}

  /** The whole datagram, where this fragment completes it. */
  add(datagram: Datagram, frame: number): Datagram | undefined {
    const { source, destination, protocol, payload, fragment, cutShort } = datagram;
    if (!fragment) return datagram;
    const key = `${source} ${destination} ${protocol} ${fragment.id}`;
    const [oldest] = this.#waiting.keys();
    if (oldest && this.#waiting.size === MAX_WAITING && !this.#waiting.has(key)) this.#giveUp(oldest);
    const waiting: Waiting = this.#waiting.get(key) ?? { frame, parts: new Map() };
    this.#waiting.set(key, waiting);
    const { parts } = waiting;
    const held = [...parts].reduce(
      (sum, [offset, { data }]) => sum + (offset === fragment.offset ? 0 : data.length),
      0,
    );
    if (
      cutShort ||
      payload.length === 0 ||
      parts.size === MAX_FRAGMENTS ||
      held + payload.length > MAX_DATAGRAM_BYTES
    ) {
      this.#giveUp(key);
      return undefined;
    }
    parts.set(fragment.offset, { data: Buffer.from(payload), last: fragment.last });

    const pieces: Buffer[] = [];
    for (let offset = 0, part = parts.get(0); part; part = parts.get(offset)) {
      pieces.push(part.data);
      offset += part.data.length;
      if (!part.last) continue;
      this.#waiting.delete(key);
      return { ...datagram, payload: Buffer.concat(pieces), fragment: undefined };
    }
    return undefined;
  }

  end(): void {
    for (const key of this.#waiting.keys()) this.#giveUp(key);
  }

  #giveUp(key: string): void {
    this.findings.trouble(INCOMPLETE, this.#waiting.get(key)?.frame ?? 0);
    this.#waiting.delete(key);
  }
}
