import type { Config } from '../config/index.js';
import type { Log } from '../log.js';
import type { DatagramSink } from '../media/index.js';
import { sinkFor } from '../transport/capture-sink.js';
import type { CaptureSink } from '../transport/index.js';
import { FileCapture } from '../transport/pcap/index.js';

/** The capture of `pcap:`. Only an active node opens it, since a standby may name the same file. */
export class NodeCapture {
  #toFile: CaptureSink | undefined;
  #file: FileCapture | undefined;

  constructor(
    private readonly settings: NonNullable<Config['pcap']>,
    private readonly log: Log,
    private readonly also: CaptureSink | undefined,
  ) {}

  readonly sink: CaptureSink = (direction, association, stream, message, link) => {
    this.also?.(direction, association, stream, message, link);
    this.#toFile?.(direction, association, stream, message, link);
  };

  readonly datagram: DatagramSink = (from, to, payload) => this.#file?.datagram(from, to, payload);

  async open(): Promise<void> {
    const { file, maxSize: maxBytes, files } = this.settings;
    this.#file = await FileCapture.open({ file, maxBytes, files, log: this.log });
    this.#toFile = sinkFor(this.#file);
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }
}
