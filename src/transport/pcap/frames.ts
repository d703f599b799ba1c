import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { constants, createGunzip } from 'node:zlib';
import { type FileFormat, formatOf, GZIP_MAGIC } from './file-format.js';
import { CaptureError } from './types.js';

export interface Frame {
  /** Counted from 1, as Wireshark does. */
  readonly frame: number;
  readonly time: number;
  readonly linkType: number;
  /** A view into the chunk that held it. */
  readonly bytes: Buffer;
}

/** Cuts a pcap or pcapng file into its packets, in bounded memory, and collects what could not be read. */
export class FrameReader {
  packets = 0;
  #format: FileFormat | undefined;
  #pending: Buffer = Buffer.alloc(0);
  #records = 0;
  #damage: string | undefined;
  #unknownLink: number | undefined;
  #knownLink = false;
  readonly #troubles = new Map<string, { count: number; frame: number }>();

  /** `take` returns whether it knows the frame's link type; `readable` lists those that it does. */
  constructor(
    private readonly take: (frame: Frame) => boolean,
    private readonly readable: string,
  ) {}

  /** One sentence for each kind of thing that could not be read. */
  get warnings(): string[] {
    const warnings = [...this.#troubles].map(
      ([what, { count, frame }]) => `${what} (${count === 1 ? 'packet' : `${count} times, first in packet`} ${frame})`,
    );
    return this.#damage ? [...warnings, this.#damage] : warnings;
  }

  /** Notes a kind of trouble. Each kind makes one warning, however often it comes. */
  trouble(what: string, frame: number): void {
    const trouble = this.#troubles.get(what) ?? { count: 0, frame };
    trouble.count++;
    this.#troubles.set(what, trouble);
  }

  push(chunk: Uint8Array): void {
    if (this.#damage) return;
    let bytes = Buffer.concat([this.#pending, chunk]);
    if (bytes.length >= 4)
      this.#format ??= formatOf(bytes, (linkType, time, data) => this.#frame(linkType, time, data));
    for (let used = this.#format?.next(bytes); used; used = this.#format?.next(bytes)) {
      if (typeof used === 'string') {
        this.#damage = `the capture is damaged after packet ${this.packets} (${used}), and the rest was not read`;
        break;
      }
      this.#records++;
      bytes = bytes.subarray(used);
    }
    this.#pending = bytes;
  }

  /** The file can't be read any further. Returns whether anything had been read. */
  breakOff(reason: string): boolean {
    this.#damage ??= `the capture can't be read after packet ${this.packets}: ${reason}`;
    return this.#records > 0;
  }

  end(): void {
    this.#format ??= formatOf(this.#pending, () => {});
    if (this.#records === 0) throw new CaptureError("the capture's header is damaged or cut short");
    if (this.#unknownLink !== undefined && !this.#knownLink) {
      throw new CaptureError(`the capture's link type, ${this.#unknownLink}, is not read: only ${this.readable} are`);
    }
    if (this.#pending.length > 0) {
      this.#damage ??= `the capture is cut short after packet ${this.packets}: its last ${this.#pending.length} bytes are no whole packet`;
    }
  }

  #frame(linkType: number, time: number, bytes: Buffer): void {
    const frame = ++this.packets;
    if (this.take({ frame, time, linkType, bytes })) {
      this.#knownLink = true;
    } else {
      this.#unknownLink = linkType;
      this.trouble(`a packet's link type is not read: only ${this.readable} are`, frame);
    }
  }
}

/** What is compressed with gzip, as far as it goes. */
export function gunzipped(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  return pipeline(chunks, createGunzip({ finishFlush: constants.Z_SYNC_FLUSH }), () => {});
}

/** A file's bytes, uncompressed. It reads from the start without seeking, so that a pipe serves too. */
export async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(2), 0, 2, null);
    async function* raw() {
      yield buffer.subarray(0, bytesRead);
      yield* file.createReadStream({ autoClose: false });
    }
    yield* buffer.readUInt16BE(0) === GZIP_MAGIC ? gunzipped(raw()) : raw();
  } finally {
    await file.close();
  }
}
