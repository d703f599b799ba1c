/** Peers without an association. Beyond this many the oldest is dropped, so a flood of INITs is bounded. */
const MAX_HANDSHAKES = 256;

export const CHUNK_INIT = 1;
export const CHUNK_COOKIE_ECHO = 10;
/** A common header and one chunk header (RFC 4960 3). */
export const MIN_PACKET_BYTES = 16;

/** The peers of a listener whose SCTP runs in user space. They share its socket, which closes after the last. */
export class PeerTable<Peer extends { drop(): void }> {
  listening = true;
  readonly #peers = new Map<string, Peer>();
  readonly #handshakes = new Set<string>();

  constructor(private readonly closeSocket: () => void) {}

  get(key: string): Peer | undefined {
    return this.#peers.get(key);
  }

  begin(key: string, peer: Peer): void {
    const [oldest] = this.#handshakes;
    if (oldest !== undefined && this.#handshakes.size >= MAX_HANDSHAKES) this.#remove(oldest);
    this.#peers.set(key, peer);
    this.#handshakes.add(key);
  }

  established(key: string): void {
    this.#handshakes.delete(key);
  }

  /** The peer's association has ended. It may already have begun its next handshake, whose cookie must stay good. */
  ended(key: string): void {
    const peer = this.#peers.get(key);
    if (peer && this.listening) this.begin(key, peer);
    else this.#remove(key);
  }

  #remove(key: string): void {
    const peer = this.#peers.get(key);
    this.#peers.delete(key);
    this.#handshakes.delete(key);
    peer?.drop();
    if (peer && !this.listening && this.#peers.size === 0) this.closeSocket();
  }

  stopListening(): void {
    if (!this.listening) return;
    for (const key of this.#handshakes) this.#remove(key);
    this.listening = false;
    if (this.#peers.size === 0) this.closeSocket();
  }
}
