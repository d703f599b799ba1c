/** What the log says of calls and alarms. Neither traffic nor a peer can flood it. */

import type { Alarm, CallData, CallRecord, CallTrace, Observer } from '../callcontrol/index.js';
import type { Config } from '../config/index.js';
import { causeName, cicOf, decode, describe } from '../isup/index.js';
import type { Log } from '../log.js';
import { networksOf, type Variant } from '../variant/index.js';

const SUMMARY_SECONDS = 10;
/** Of one kind, between two summaries. */
const ALARM_BURST = 5;
/** A peer can send any number of messages within one call. */
const MESSAGES_PER_CALL = 100;

/** Lets calls through up to a rate. After a second above it, none pass until a second has been below it. */
class CallQuota {
  #count = 0;
  #loaded = false;

  take(rate: number): boolean {
    return ++this.#count <= rate && !this.#loaded;
  }

  nextSecond(rate: number): void {
    this.#loaded = this.#count > rate;
    this.#count = 0;
  }
}

function summaryOf(data: Uint8Array, variant: Variant): string {
  try {
    return describe(decode(data, variant), variant).summary;
  } catch {
    return 'malformed';
  }
}

export class CallLog implements Observer {
  readonly #lines = new CallQuota();
  readonly #traces = new CallQuota();
  readonly #alarms = new Map<string, number>();
  #leftOut = { calls: 0, answered: 0 };
  #seconds = 0;

  constructor(
    private readonly log: Log,
    public settings: Config['log'],
    private readonly networks = networksOf({ node: { pointCode: 0 } }),
  ) {}

  trace({ id }: CallData): CallTrace | undefined {
    const { log, settings } = this;
    if (('level' in log ? log.level : settings.level) !== 'debug') return undefined;
    return this.#traces.take(settings.callsPerSecond) ? this.#traceOf(id) : undefined;
  }

  #traceOf(id: string): CallTrace {
    const { log, networks } = this;
    let messages = 0;
    return {
      message(direction, pointCode, data) {
        if (++messages > MESSAGES_PER_CALL) return;
        const { variant } = networks.of(pointCode);
        const peer = { [direction === 'in' ? 'from' : 'to']: networks.format(pointCode) };
        const fields = { call: id, ...peer, cic: cicOf(data, variant), hex: Buffer.from(data).toString('hex') };
        log.debug(fields, `${direction === 'in' ? 'received' : 'sent'} ${summaryOf(data, variant)}`);
      },
      routed(_decision, steps) {
        for (const { reason, ...step } of steps) log.debug({ call: id, ...step }, reason);
      },
      ended() {},
    };
  }

  callEnded(call: CallRecord): void {
    const { answeredAt } = call;
    if (!this.#lines.take(this.settings.callsPerSecond)) {
      this.#leftOut.calls++;
      if (answeredAt !== undefined) this.#leftOut.answered++;
      return;
    }
    const fields = {
      call: call.id,
      called: call.called,
      calling: call.presentation === 'allowed' ? call.calling : undefined,
      from: `${call.inGroup}/${call.inCic}`,
      to: call.attempts.map(({ group, cic }) => `${group}/${cic}`).join(', ') || undefined,
      seconds: answeredAt === undefined ? undefined : Math.round(call.releasedAt - answeredAt) / 1000,
      cause: call.cause,
      releasedBy: call.releasedBy,
    };
    this.log.info(fields, `call ${answeredAt === undefined ? 'not answered' : 'cleared'}: ${causeName(call.cause)}`);
  }

  alarm({ kind, pointCode, cic, text }: Alarm): void {
    const count = (this.#alarms.get(kind) ?? 0) + 1;
    this.#alarms.set(kind, count);
    if (count <= ALARM_BURST) this.log.warn({ alarm: kind, pointCode: this.networks.format(pointCode), cic }, text);
  }

  nextSecond(): void {
    this.#lines.nextSecond(this.settings.callsPerSecond);
    this.#traces.nextSecond(this.settings.callsPerSecond);
    if (++this.#seconds >= SUMMARY_SECONDS) this.summarize();
  }

  summarize(): void {
    if (this.#leftOut.calls > 0) {
      this.log.info({ ...this.#leftOut, seconds: this.#seconds }, 'more calls than log.callsPerSecond were not logged');
    }
    for (const [alarm, count] of this.#alarms) {
      if (count > ALARM_BURST) this.log.warn({ alarm, count: count - ALARM_BURST }, 'more such alarms were not logged');
    }
    this.#alarms.clear();
    this.#leftOut = { calls: 0, answered: 0 };
    this.#seconds = 0;
  }
}
