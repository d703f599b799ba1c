/** Prometheus metrics. Every label is a name from the configuration, a cause value, or one of a fixed set. */

import { Counter, Gauge, type Metric, Registry } from 'prom-client';
import type { CallRecord, ExchangeCounters } from '../../callcontrol/index.js';
import type { GatewayView } from '../../media/index.js';
import { CONTROL_KINDS } from '../../routing/index.js';
import { DEFAULT_NETWORK, networksOf } from '../../variant/index.js';
import type { ManagedNode } from '../port.js';
import { exchangeView } from '../responses/network.js';
import { PlainHistogram } from './histogram.js';
import type { Monitor } from './monitor.js';
import type { GroupTraffic } from './traffic.js';

/** One number, or a row for each series: its label values, then its number. */
type Reading = number | boolean | [labels: string[], value: number | boolean][];

const COUNTERS: [keyof ExchangeCounters, string, string][] = [
  ['calls', 'calls_total', 'Calls that the node took on'],
  ['answered', 'calls_answered_total', 'Calls that were answered'],
  ['refusedInOverload', 'calls_refused_total', 'Calls refused because of overload or an absent Redis'],
  ['crankbacks', 'crankbacks_total', 'Calls routed again after a release from the next exchange'],
  ['repeatAttempts', 'repeat_attempts_total', 'Automatic repeat attempts'],
  ['dualSeizures', 'dual_seizures_total', 'Dual seizures'],
  ['malformed', 'malformed_messages_total', 'ISUP messages that could not be decoded'],
  ['unexpected', 'unexpected_messages_total', 'ISUP messages that did not fit the state of their circuit'],
];

const GROUP_COUNTERS: [keyof GroupTraffic, string][] = [
  ['incoming', 'Ended calls that came in on the group'],
  ['outgoing', 'Circuits of the group that ended calls had seized'],
  ['answered', 'Ended calls that left by the group and were answered'],
];

const GATEWAY_READINGS: [string, string, (gateway: GatewayView) => number | boolean][] = [
  ['up', '1 while it answers', ({ state }) => state === 'up'],
  ['endpoints_out_of_service', 'Endpoints whose circuits are blocked for its sake', (each) => each.outOfService],
  ['connections', 'Connections that it has made for the node', (each) => each.connections],
  ['commands_in_flight', 'MGCP commands that await their answer', (each) => each.inFlight],
  ['commands_total', 'MGCP commands', (each) => each.commands],
  ['retransmissions_total', 'Times that a command was sent again', (each) => each.retransmissions],
  ['timeouts_total', 'Commands that had no answer', (each) => each.timeouts],
  ['refusals_total', 'Commands that it answered with an error', (each) => each.refusals],
  ['malformed_total', 'Messages from it that could not be read', (each) => each.malformed],
  ['round_trip_seconds', 'From a command to its answer, smoothed', ({ roundTrip = 0 }) => roundTrip / 1000],
];

const SETUP_BUCKETS = [0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

/** All but the histogram and the alarms is read from the node when Prometheus asks, and costs a call nothing. */
export class Metrics {
  readonly registry = new Registry();
  readonly #setup = new PlainHistogram(
    'tandem_call_setup_seconds',
    'From the IAM to the ACM or CON, counted when the call ends',
    SETUP_BUCKETS,
  );
  readonly #alarms = new Counter({
    name: 'tandem_alarms_total',
    help: 'Alarms from call control',
    labelNames: ['kind'],
    registers: [this.registry],
  });

  constructor(node: ManagedNode, monitor: Monitor) {
    this.registry.registerMetric(this.#setup as unknown as Metric);
    this.#calls(node, monitor);
    this.#network(node);
    this.#gateways(node);
    this.#health(node, monitor);
  }

  ended({ startedAt, addressCompleteAt }: CallRecord): void {
    if (addressCompleteAt !== undefined) this.#setup.observe((addressCompleteAt - startedAt) / 1000);
  }

  alarm(kind: string): void {
    this.#alarms.inc({ kind });
  }

  #calls(node: ManagedNode, { traffic }: Monitor): void {
    for (const [key, name, help] of COUNTERS) this.#add(name, help, [], () => node.exchange.counters[key]);
    this.#add('calls_active', 'Calls that are up or in set-up', [], () => node.exchange.counters.activeCalls);
    this.#add(
      'calls_overflowed_total',
      'Ended calls that did not get their first choice',
      [],
      () => traffic.overflowed,
    );
    this.#add('calls_released_total', 'Ended calls, by Q.850 cause', ['cause'], () =>
      [...traffic.causes].flatMap((count, cause) => (count > 0 ? [[[String(cause)], count]] : [])),
    );
    for (const [key, help] of GROUP_COUNTERS) {
      this.#add(`group_${key}_total`, help, ['group'], () =>
        node.config.groups.map(({ name }) => [[name], traffic.groups.get(name)?.[key] ?? 0]),
      );
    }
    this.#add('controls', 'Network management controls in force', ['kind'], () =>
      CONTROL_KINDS.map((kind) => [[kind], node.controls.list().filter((control) => control.kind === kind).length]),
    );
  }

  #network(node: ManagedNode): void {
    const links = () => node.signalling.links();
    this.#add('circuits', 'Circuits by state', ['group', 'state'], () =>
      node.exchange
        .groups()
        .flatMap((group) =>
          (['idle', 'busy', 'unavailable'] as const).map((state) => [[group.name, state], group[state]]),
        ),
    );
    this.#add('link_up', '1 while its ASP is active', ['link'], () =>
      links().map(({ name, state }) => [[name], state === 'active']),
    );
    for (const key of ['sent', 'received', 'dropped'] as const) {
      this.#add(`link_${key}_total`, `Messages ${key}`, ['link'], () =>
        links().map((link) => [[link.name], link[key]]),
      );
    }
    const several = networksOf(node.config).all.length > 1;
    this.#add(
      'destination_available',
      '1 while MTP can reach it',
      ['point_code', ...(several ? ['signalling_network'] : [])],
      () =>
        node.signalling.destinations().map((destination) => {
          const { pointCode, signallingNetwork = DEFAULT_NETWORK } = exchangeView(node.config, destination.pointCode);
          return [several ? [pointCode, signallingNetwork] : [pointCode], destination.state !== 'unavailable'];
        }),
    );
  }

  #gateways(node: ManagedNode): void {
    for (const [name, help, read] of GATEWAY_READINGS) {
      this.#add(`gateway_${name}`, help, ['gateway'], () => node.gateways.map((each) => [[each.name], read(each)]));
    }
  }

  #health(node: ManagedNode, { alarms, traces, startedAt }: Monitor): void {
    const cpuSeconds = () => {
      const { user, system } = process.cpuUsage();
      return (user + system) / 1e6;
    };
    const plain: [string, string, () => Reading][] = [
      ['active', '1 on the active process, 0 on a standby', () => node.role === 'active'],
      ['alarms_active', 'Alarms that stand', () => alarms.active],
      ['overload_level', 'The automatic congestion level that the node sends', () => node.overload.level],
      ['overload_refuse_ratio', 'The share of ordinary calls that is refused', () => node.overload.refuse],
      [
        'event_loop_delay_seconds',
        'How late the event loop has lately been',
        () => node.overload.eventLoopDelay / 1000,
      ],
      ['event_loop_utilization_ratio', 'The share of time that it had work', () => node.overload.utilization],
      ['store_up', '0 while Redis is away', () => node.store.available],
      ['store_commits_total', 'Group commits to Redis', () => node.store.commits],
      ['store_outages_total', 'Times that Redis went away', () => node.store.outages],
      ['store_waiting_messages', 'Messages that wait for a commit', () => node.store.waiting],
      ['record_backlog_bytes', 'Call records that are not yet in a file', () => node.store.recordBacklog],
      ['traces_skipped_total', 'Calls that sampling left untraced', () => traces.status.skipped],
      ['process_start_time_seconds', 'Since the epoch', () => startedAt / 1000],
      ['process_cpu_seconds_total', 'User and system time', cpuSeconds],
      ['process_resident_memory_bytes', 'Resident memory', () => process.memoryUsage.rss()],
    ];
    for (const [name, help, read] of plain) this.#add(name, help, [], read);
  }

  /** A name that ends in `_total` is a counter. */
  #add(name: string, help: string, labelNames: string[], read: () => Reading): void {
    const collect = () => {
      const reading = read();
      metric.reset();
      if (!Array.isArray(reading)) metric.inc(Number(reading));
      else for (const [labels, value] of reading) metric.labels(...labels).inc(Number(value));
    };
    const options = { name: `tandem_${name}`, help, labelNames, registers: [this.registry], collect };
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
  }
}
