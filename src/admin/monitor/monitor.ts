import type { CallView, Exchange } from '../../callcontrol/index.js';
import type { TraceSettings } from '../../config/index.js';
import { networksOf } from '../../variant/index.js';
import type { ManagedNode } from '../port.js';
import { destinationView, linkView } from '../responses/network.js';
import { AlarmList } from './alarms.js';
import { conditionsOf } from './conditions.js';
import { Events } from './events.js';
import { Metrics } from './metrics.js';
import { TraceBuffer } from './traces.js';
import { Traffic } from './traffic.js';

const LOOK_INTERVAL = 250;
const LOOKS_A_SAMPLE = 4;

/** Watches a node, and keeps what the API tells of it. */
export class Monitor {
  readonly startedAt = Date.now();
  readonly events = new Events();
  readonly alarms = new AlarmList();
  readonly traffic: Traffic;
  readonly traces: TraceBuffer;
  readonly metrics: Metrics;

  readonly #node: ManagedNode;
  readonly #stopObserving: () => void;
  readonly #timer: NodeJS.Timeout;
  #exchange: Exchange;
  #states = new Map<string, string>();
  #looks = 0;

  constructor(node: ManagedNode, trace: TraceSettings) {
    this.#node = node;
    this.#exchange = node.exchange;
    this.traffic = new Traffic(node.exchange.counters);
    this.traces = new TraceBuffer(trace);
    this.metrics = new Metrics(node, this);
    this.#stopObserving = node.observe({
      trace: (call: CallView) => this.traces.trace(call),
      callEnded: (record) => {
        this.traffic.ended(record);
        this.metrics.ended(record);
      },
      alarm: ({ kind, pointCode, cic, text, at }) => {
        const subject = networksOf(node.config).format(pointCode);
        const where = cic === undefined ? subject : `${subject}, CIC ${cic}`;
        this.alarms.happened({ kind, subject, text: `${where}: ${text}` }, at);
        this.metrics.alarm(kind);
      },
    });
    this.look();
    this.#timer = setInterval(() => this.#tick(), LOOK_INTERVAL).unref();
  }

  /** Brings the alarms up to date, and publishes what has changed. */
  look(): void {
    const { signalling, config } = this.#node;
    const states = new Map<string, string>();
    const note = (type: 'link' | 'destination', name: string | number, state: string, view: () => object) => {
      const key = `${type} ${name}`;
      states.set(key, state);
      if (this.#states.get(key) !== state) this.events.publish(type, view());
    };
    for (const link of signalling.links()) note('link', link.name, link.state, () => linkView(config, link));
    for (const one of signalling.destinations()) {
      note('destination', one.pointCode, `${one.state} ${one.congested}`, () => destinationView(config, one));
    }
    this.#states = states;
    this.alarms.standing(conditionsOf(this.#node), Date.now(), this.#node.role === 'active');
    for (const alarm of this.alarms.takeChanges()) this.events.publish('alarm', alarm);
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#stopObserving();
  }

  #tick(): void {
    this.look();
    if (++this.#looks % LOOKS_A_SAMPLE !== 0) return;
    const { exchange } = this.#node;
    if (exchange !== this.#exchange) {
      this.traffic.countersRestarted();
      this.traces.forgetLive();
    }
    this.#exchange = exchange;
    this.events.publish('sample', this.traffic.sample(exchange.counters, Date.now()));
  }
}
