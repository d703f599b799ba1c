import type { CallData, CallRecord, CallTrace, CallView, GatewayMessage } from '../../callcontrol/index.js';
import type { TraceSettings } from '../../config/index.js';
import type { Decision, RoutingStep } from '../../routing/index.js';
import type { Tracing } from '../schemas/index.js';
import { Ring } from './ring.js';

/** A peer may send any number of messages in one call. */
export const MAX_TRACE_MESSAGES = 100;
/** Calls a second that are traced for one watcher. */
const WATCH_RATE = 20;

export interface RawMessage {
  readonly kind: 'message';
  /** By `performance.now()`. */
  readonly at: number;
  readonly direction: 'in' | 'out';
  readonly pointCode: number;
  readonly data: Uint8Array;
}

export interface RawGatewayMessage extends GatewayMessage {
  readonly kind: 'gateway';
  readonly at: number;
}

export interface RawRouting {
  readonly kind: 'routing';
  readonly at: number;
  /** Or the type of the message whose edits the steps explain. */
  readonly decision: Decision | number;
  readonly steps: readonly RoutingStep[];
}

export function hasPrefix({ called, calling }: CallData, prefix: string): boolean {
  return called.startsWith(prefix) || calling?.startsWith(prefix) === true;
}

/** In overlap signalling, the IAM may have fewer digits than the prefix. */
function mayGetPrefix(call: CallData, prefix: string): boolean {
  return hasPrefix(call, prefix) || prefix.startsWith(call.called);
}

/** A token bucket that holds one second's worth, so that samples are spread evenly under load. */
class Allowance {
  #tokens: number;
  #at = 0;

  constructor(readonly rate: number) {
    this.#tokens = rate;
  }

  take(now: number): boolean {
    this.#tokens = Math.min(this.rate, this.#tokens + (Math.max(0, now - this.#at) * this.rate) / 1000);
    this.#at = now;
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }
}

interface Watcher {
  readonly prefix: string;
  readonly allowance: Allowance;
  readonly ended: (trace: RawTrace) => void;
}

/** One call's messages as bytes. They are decoded only when someone looks. */
export class RawTrace implements CallTrace {
  readonly events: (RawMessage | RawGatewayMessage | RawRouting)[] = [];
  omitted = 0;
  /** The last RLC has passed. */
  complete = false;
  #messages = 0;
  #gatewayMessages = 0;

  constructor(
    /** The exchange keeps it current until its record takes its place. */
    public call: CallView | CallRecord,
    private readonly watchers: readonly Watcher[],
  ) {}

  message(direction: 'in' | 'out', pointCode: number, data: Uint8Array): void {
    if (this.#messages++ >= MAX_TRACE_MESSAGES) this.omitted++;
    // A copy, since a view would keep its whole receive buffer alive.
    else this.events.push({ kind: 'message', at: performance.now(), direction, pointCode, data: new Uint8Array(data) });
  }

  edited(type: number, steps: readonly RoutingStep[]): void {
    this.routed(type, steps);
  }

  /** They are counted apart, so that those of a multirate call leave room for its ISUP. */
  gatewayMessage(message: GatewayMessage): void {
    if (this.#gatewayMessages++ >= MAX_TRACE_MESSAGES) this.omitted++;
    else this.events.push({ kind: 'gateway', at: performance.now(), ...message });
  }

  routed(decision: Decision | number, steps: readonly RoutingStep[]): void {
    if (this.omitted === 0) this.events.push({ kind: 'routing', at: performance.now(), decision, steps });
  }

  released(record: CallRecord): void {
    this.call = record;
  }

  ended(record: CallRecord): void {
    this.call = record;
    this.complete = true;
    for (const watcher of this.watchers) if (hasPrefix(record, watcher.prefix)) watcher.ended(this);
  }
}

/** Chooses the calls to trace, and keeps the latest. */
export class TraceBuffer {
  readonly #ring: Ring<RawTrace>;
  readonly #byId = new Map<string, RawTrace>();
  readonly #watchers: Watcher[] = [];
  #numbers: readonly string[];
  #allowance: Allowance;
  #skipped = 0;

  constructor({ rate, keep, numbers }: TraceSettings) {
    this.#ring = new Ring(keep);
    this.#numbers = numbers;
    this.#allowance = new Allowance(rate);
  }

  /** Asked on every IAM. */
  trace(call: CallView): RawTrace | undefined {
    if (!this.#watched(call) && !this.#sampled(call)) return undefined;
    const trace = new RawTrace(call, this.#watchers);
    const dropped = this.#ring.push(trace);
    if (dropped) this.#byId.delete(dropped.call.id);
    this.#byId.set(call.id, trace);
    return trace;
  }

  /** The calls that were up have passed to another process. */
  forgetLive(): void {
    for (const [id, { call }] of this.#byId) if ('state' in call) this.#byId.delete(id);
  }

  get(id: string): RawTrace | undefined {
    return this.#byId.get(id);
  }

  /** Oldest first. */
  all(): RawTrace[] {
    return [...this.#byId.values()];
  }

  get status(): Tracing {
    const { capacity: keep, size: kept } = this.#ring;
    return { rate: this.#allowance.rate, numbers: this.#numbers, keep, kept, skipped: this.#skipped };
  }

  configure({ rate = this.#allowance.rate, numbers = [...this.#numbers] }: Partial<Omit<TraceSettings, 'keep'>>): void {
    this.#allowance = new Allowance(rate);
    this.#numbers = numbers;
  }

  /** Traces calls to or from a prefix, whatever the settings say, and reports each at its end. Returns the way to stop. */
  watch(prefix: string, ended: Watcher['ended']): () => void {
    const watcher = { prefix, allowance: new Allowance(WATCH_RATE), ended };
    this.#watchers.push(watcher);
    return () => {
      const index = this.#watchers.indexOf(watcher);
      if (index >= 0) this.#watchers.splice(index, 1);
    };
  }

  #watched(call: CallData): boolean {
    for (const { prefix, allowance } of this.#watchers) {
      if (mayGetPrefix(call, prefix) && allowance.take(call.startedAt)) return true;
    }
    return false;
  }

  #sampled(call: CallData): boolean {
    let wanted = this.#numbers.length === 0;
    for (const prefix of this.#numbers) wanted ||= mayGetPrefix(call, prefix);
    if (!wanted) return false;
    if (this.#allowance.take(call.startedAt)) return true;
    this.#skipped++;
    return false;
  }
}
