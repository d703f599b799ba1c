import type { CallRecord } from '../callcontrol/index.js';
import type { Log } from '../log.js';
import { type DirectOutput, Packer, packRecord } from '../state/index.js';
import { type Place, RecordFiles } from './record-files.js';
import { RecordLines } from './record-lines.js';
import type { RecordSettings } from './settings.js';
import type { TrafficCounts } from './traffic-meter.js';
import { writeTrafficFile } from './traffic-report.js';
import { Trouble } from './trouble.js';

const INTERVAL = 250;
const CHUNK_BYTES = 16 * 1024;
const CHUNKS_PER_BATCH = 64;
const MAX_TRAFFIC_PERIODS = 100;

/** Writes the record and traffic files of a node that has no Redis. */
export class DirectWriter implements DirectOutput {
  backlog = 0;
  readonly #files: RecordFiles;
  readonly #trouble: Trouble;
  readonly #timer = setInterval(() => void this.#flush(false), INTERVAL);
  readonly #chunks: Buffer[] = [];
  readonly #traffic = new Map<number, string>();
  readonly #open = new Packer();
  readonly #lines: RecordLines;
  #last: Place | undefined;
  /** A batch that failed is tried again in the same place. */
  #batch: { readonly place: Place; readonly chunks: readonly Buffer[] } | undefined;
  #writing: Promise<void> | undefined;

  constructor(
    private readonly nodeName: string,
    private readonly settings: RecordSettings,
    private readonly log: Log,
  ) {
    this.#files = new RecordFiles(nodeName, settings);
    this.#lines = new RecordLines(nodeName);
    this.#trouble = new Trouble(log, 'call records');
  }

  get trouble(): string | undefined {
    return this.#trouble.reason;
  }

  addRecord(record: CallRecord): void {
    packRecord(this.#open, record);
    if (this.#open.length >= CHUNK_BYTES) this.#seal();
  }

  saveTraffic(from: number, counts: string): void {
    this.#traffic.set(from, counts);
    const [oldest = 0] = this.#traffic.keys();
    if (this.#traffic.size > MAX_TRAFFIC_PERIODS) this.#traffic.delete(oldest);
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#writing;
    await this.#flush(true);
    if (this.backlog > 0) this.log.error({ recordBytes: this.backlog }, 'stopping with call records unwritten');
  }

  #seal(): void {
    if (this.#open.length === 0) return;
    const chunk = this.#open.take();
    this.#chunks.push(chunk);
    this.backlog += chunk.length;
  }

  #flush(last: boolean): Promise<void> {
    this.#writing ??= this.#write(last)
      .then(
        () => this.#trouble.passed(),
        (error) => this.#trouble.failed(error),
      )
      .finally(() => {
        this.#writing = undefined;
      });
    return this.#writing;
  }

  async #write(last: boolean): Promise<void> {
    this.#seal();
    while (this.#batch || this.#chunks.length > 0) {
      this.#batch ??= { place: await this.#files.place(this.#last), chunks: this.#chunks.splice(0, CHUNKS_PER_BATCH) };
      const { lines } = await this.#lines.of(this.#batch.chunks.map((bytes) => ({ kind: 'packed', bytes })));
      await this.#files.write(this.#batch.place, lines);
      for (const chunk of this.#batch.chunks) this.backlog -= chunk.length;
      this.#last = this.#batch.place;
      this.#batch = undefined;
    }
    for (const [from, counts] of [...this.#traffic].slice(0, last ? undefined : -1)) {
      await writeTrafficFile(this.nodeName, this.settings, from, [JSON.parse(counts) as TrafficCounts]);
      this.#traffic.delete(from);
    }
  }
}
