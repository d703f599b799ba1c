import { performance } from 'node:perf_hooks';
import type { Admission, Exchange } from '../callcontrol/index.js';
import type { Config } from '../config/index.js';
import type { Log } from '../log.js';
import { MAX_RECORD_BACKLOG, type StoreHealth } from '../state/index.js';
import type { SignallingPoint } from '../transport/index.js';
import type { OverloadState } from './api.js';
import { LoadControl, SAMPLE_INTERVAL } from './load-control.js';

/** Overload that comes back within this time is the same overload, and is not logged again. */
const QUIET_TIME = 5000;

const OPEN = { level: 0, refuse: 0, refusePriority: false, reason: undefined } as const;
const CLOSED = { level: 2, refuse: 1, refusePriority: true } as const;

type Verdict = Admission & Pick<OverloadState, 'reason'>;

/** Decides, from the load and the store's health, which new calls an exchange takes. */
export class AdmissionControl {
  pinned: Admission | undefined;
  stopping = false;
  readonly #load = new LoadControl();
  #verdict: Verdict = OPEN;
  #loop = performance.eventLoopUtilization();
  #turns = performance.nodeTiming.uvMetricsInfo.loopCount;
  #utilization = 0;
  #delay = 0;
  #received = 0;
  #offered = 0;
  #refused = 0;
  #episode: { refusedBefore: number; reason: Verdict['reason']; lastAt: number } | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly store: { readonly health: StoreHealth },
    private readonly signalling: Pick<SignallingPoint, 'links' | 'setCongested'>,
    private readonly log: Log,
  ) {}

  get state(): OverloadState {
    return { ...this.#verdict, utilization: this.#utilization, eventLoopDelay: this.#delay };
  }

  /** Called every `SAMPLE_INTERVAL`. */
  sample({ overload, groups }: Config): void {
    const loop = performance.eventLoopUtilization();
    const { idle, active, utilization } = performance.eventLoopUtilization(loop, this.#loop);
    const elapsed = idle + active;
    if (!(elapsed > 0)) return;
    this.#loop = loop;
    const turns = performance.nodeTiming.uvMetricsInfo.loopCount - this.#turns;
    this.#turns += turns;
    this.#utilization += (utilization - this.#utilization) / 10;
    this.#delay = Math.max(elapsed - SAMPLE_INTERVAL, this.#delay * 0.9);
    const { calls: admitted, refusedInOverload } = this.exchange.counters;
    const calls = admitted + refusedInOverload;
    const [offered, refused] = [calls - this.#offered, refusedInOverload - this.#refused];
    [this.#offered, this.#refused] = [calls, refusedInOverload];
    const { available, waiting } = this.store.health;
    const total = this.signalling.links().reduce((sum, link) => sum + link.received, 0);
    const received = Math.max(0, total - this.#received);
    this.#received = total;
    const circuits = groups.reduce((sum, { cics }) => sum + cics.length, 0);
    if (available)
      this.#load.sample({ elapsed, utilization, turns, received, waiting, circuits, offered, refused }, overload);
    this.apply();
    this.#report();
  }

  apply(): void {
    const before = this.#verdict;
    const verdict = this.#decide();
    this.#verdict = verdict;
    const { level, refuse, refusePriority } = verdict;
    if (level === before.level && refuse === before.refuse && refusePriority === before.refusePriority) return;
    this.exchange.setAdmission({ level, refuse, refusePriority });
    // SCON cuts a neighbour's traffic hard and for long (Q.764 2.10), so it is kept for the higher level.
    this.signalling.setCongested(level === 2);
  }

  #decide(): Verdict {
    const { available, recordBacklog } = this.store.health;
    if (this.stopping) return { ...CLOSED, level: 0, reason: 'stopping' };
    if (!available) return { ...CLOSED, reason: 'store' };
    if (recordBacklog > MAX_RECORD_BACKLOG) return { ...CLOSED, reason: 'records' };
    const { level, refuse, refusePriority } = this.#load;
    if (this.pinned && this.pinned.refuse >= refuse) return { ...this.pinned, reason: 'pinned' };
    return refuse > 0 ? { level: this.pinned?.level ?? level, refuse, refusePriority, reason: 'load' } : OPEN;
  }

  /** The store logs its own outages. */
  #report(): void {
    const { reason } = this.#verdict;
    const now = performance.now();
    if (reason === 'load' || reason === 'records') {
      if (this.#episode?.reason !== reason) {
        const why = reason === 'load' ? 'overload' : 'too many call records wait to be written';
        this.log.warn({ utilization: Number(this.#utilization.toFixed(2)) }, `${why}: new calls are refused`);
      }
      this.#episode = { refusedBefore: this.#episode?.refusedBefore ?? this.#refused, reason, lastAt: now };
    } else if (this.#episode && now - this.#episode.lastAt > QUIET_TIME) {
      this.log.info({ refused: this.#refused - this.#episode.refusedBefore }, 'overload is over');
      this.#episode = undefined;
    }
  }
}
