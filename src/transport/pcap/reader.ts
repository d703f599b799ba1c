import { messageOf } from '../../errors.js';
import { chunksOf, FrameReader } from './frames.js';
import { IP_LINKS, PacketReader } from './packets.js';
import { SIGTRAN_STREAM } from './tcp-messages.js';
import { type CapturedMessage, CaptureError } from './types.js';

/**
 * Reads the SCTP user messages, and the M3UA and M2PA on TCP, from a pcap or pcapng file of any size, in bounded memory.
 * A damaged file gives what it has, and a warning. It throws a CaptureError, and nothing else, where nothing can be read.
 */
export class CaptureReader {
  readonly #found: CapturedMessage[] = [];
  readonly #frames: FrameReader = new FrameReader((frame) => this.#packets.frame(frame), IP_LINKS);
  readonly #packets = new PacketReader(
    { message: (message) => this.#found.push(message), trouble: (what, frame) => this.#frames.trouble(what, frame) },
    [SIGTRAN_STREAM],
  );

  /** Packets of any kind so far. */
  get packets(): number {
    return this.#frames.packets;
  }

  /** Chunks and segments that were left out because they had been seen before. */
  get retransmissions(): number {
    return this.#packets.retransmissions;
  }

  /** One sentence for each kind of thing that could not be read. Complete after `end`. */
  get warnings(): string[] {
    return this.#frames.warnings;
  }

  /** Takes the file's next bytes, and returns the messages that they complete. */
  push(chunk: Uint8Array): CapturedMessage[] {
    this.#frames.push(chunk);
    return this.#found.splice(0);
  }

  /** Says that the file has ended, and returns the messages that were waiting for a missing TCP segment. */
  end(): CapturedMessage[] {
    this.#frames.end();
    this.#packets.end();
    return this.#found.splice(0);
  }

  /** Reads a whole file, which may be compressed with gzip. */
  async *readFile(path: string): AsyncGenerator<CapturedMessage> {
    try {
      for await (const chunk of chunksOf(path)) yield* this.push(chunk);
    } catch (error) {
      if (error instanceof CaptureError) throw error;
      if (!this.#frames.breakOff(messageOf(error))) {
        throw new CaptureError(`can't read ${path}: ${messageOf(error)}`, { cause: error });
      }
    }
    yield* this.end();
  }
}

export interface CaptureContents {
  readonly messages: CapturedMessage[];
  readonly warnings: string[];
  readonly packets: number;
  readonly retransmissions: number;
}

/** Reads a capture that is in memory. */
export function readCapture(bytes: Uint8Array): CaptureContents {
  const reader = new CaptureReader();
  const messages = reader.push(bytes).concat(reader.end());
  return { messages, warnings: reader.warnings, packets: reader.packets, retransmissions: reader.retransmissions };
}
