import type { Config } from '../config/index.js';
import type { Log } from '../log.js';
import type { CaptureSink } from '../transport/index.js';
import { type CaptureFlow, FileCapture } from '../transport/pcap/index.js';

/** The capture of `pcap:`. Only an active node opens it, since a standby may name the same file. */
export class NodeCapture {
  readonly #flows = new WeakMap<object, CaptureFlow>();
  #file: FileCapture | undefined;

  constructor(
    private readonly settings: NonNullable<Config['pcap']>,
    private readonly log: Log,
    private readonly also: CaptureSink | undefined,
  ) {}

  readonly sink: CaptureSink = (direction, association, stream, message, link) => {
    this.also?.(direction, association, stream, message, link);
    if (!this.#file) return;
    let flow = this.#flows.get(association);
    if (!flow) {
      flow = this.#file.flow(association.local, association.remote);
      this.#flows.set(association, flow);
    }
    flow[direction](stream, message);
  };

  async open(): Promise<void> {
    const { file, maxSize: maxBytes, files } = this.settings;
    this.#file = await FileCapture.open({ file, maxBytes, files, log: this.log });
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }
}
