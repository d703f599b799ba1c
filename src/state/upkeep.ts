/** Renews the lease, and stores and learns what is not on the call path. */

import type { Keys } from './keys.js';
import { UPKEEP } from './scripts.js';
import type { WriteChain } from './write-chain.js';

const MAX_TRAFFIC_PERIODS = 100;

export interface UpkeepReport {
  /** The last record entry that is in a file. */
  readonly written: string;
  readonly recordBacklog: number;
  readonly recordTrouble: string | undefined;
  readonly handovers: number;
  /** Redis is at `maxmemory`. */
  readonly full: boolean;
}

export class Upkeep {
  controls = '';
  controlsDue = false;
  readonly #traffic = new Map<string, string>();

  constructor(
    private readonly keys: Keys,
    private readonly now: () => number,
  ) {}

  saveTraffic(field: string, counts: string): void {
    this.#traffic.set(field, counts);
    const [oldest = ''] = this.#traffic.keys();
    if (this.#traffic.size > MAX_TRAFFIC_PERIODS) this.#traffic.delete(oldest);
  }

  /** A lease of 0 gives it up. `trim` is the last journal entry that may go. */
  write(chain: WriteChain, lease: number, trim: string | undefined, done: (report: UpkeepReport) => void): void {
    const keys = this.keys;
    const counts = [...this.#traffic];
    const args: string[] = [
      keys.head,
      keys.lease,
      keys.controls,
      keys.traffic,
      keys.writers,
      keys.journal,
      keys.handover,
    ];
    args.push(keys.format, '', '', String(lease), String(this.now()), this.controlsDue ? this.controls : '');
    args.push(trim ?? '', ...counts.flat());
    this.controlsDue = false;
    chain.write(UPKEEP, args, (reply) => {
      const [written, recordBacklog, trouble, handovers, full] = reply as [
        string,
        number,
        string | null,
        number,
        number,
      ];
      for (const [field, value] of counts) if (this.#traffic.get(field) === value) this.#traffic.delete(field);
      done({ written, recordBacklog, recordTrouble: trouble ?? undefined, handovers, full: full === 1 });
    });
  }
}
