/** The primitives between MTP levels 3 and 2 (RFC 4165 1.6.1). A message is an MSU's SIO and SIF. */

export interface Level2 {
  /** Too much waits to be sent or acknowledged. */
  readonly congested: boolean;
  /** The peer has acknowledged all that it was given. */
  readonly empty: boolean;
  /** Why it is not in service, while it aligns. */
  readonly awaiting: string | undefined;
  start(emergency: boolean): void;
  stop(reason: string): void;
  /** Sends the two parts as one message. The caller may reuse both. */
  send(head: Uint8Array, rest: Uint8Array): void;
  /** The traffic has gone elsewhere: gives back what was not yet sent, and never repeats what was. */
  flush(): Buffer[];
}

/** What a link held when it failed (RFC 4165 4.2.3). */
export interface Retrieval {
  /** The FSN of the last message that was accepted here. */
  readonly bsn: number;
  /** The messages after the far end's last, of which `bits` low bits are known. Without it, those never sent. */
  after(fsn?: number, bits?: number): Buffer[];
}

export interface Level2User {
  /** There is an association, so the link can be started. */
  connected(): void;
  inService(): void;
  /** Only a link that was in service has something to retrieve. */
  outOfService(reason: string, retrieval: Retrieval | undefined): void;
  /** A processor outage has begun at one end, or has ended at both. */
  processorOutage(end: 'local' | 'remote' | undefined): void;
  receive(message: Buffer): void;
  /** The peer has sent something wrong. `kind` is from a fixed set. */
  discarded(kind: string, why: string): void;
}
