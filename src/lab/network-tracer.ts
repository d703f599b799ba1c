/** Follows each call through every node of the lab, from its first IAM to its last RLC. */

import type { CallRecord, CallTrace, GatewayMessage, Observer } from '../callcontrol/index.js';
import type { Config } from '../config/index.js';
import type { Decision, RoutingStep } from '../routing/index.js';
import { networksOf, type Variant } from '../variant/index.js';
import type { LabNetwork } from './network.js';

export type NetworkTraceEvent =
  | {
      readonly at: number;
      readonly from: string;
      readonly to: string;
      readonly data: Uint8Array;
      readonly variant: Variant;
    }
  | { readonly at: number; readonly node: string; readonly mgcp: GatewayMessage }
  | { readonly at: number; readonly node: string; readonly decision: Decision; readonly steps: readonly RoutingStep[] };

export interface NetworkTrace {
  /** Of a call that the lab placed, from 1. */
  readonly number: number | undefined;
  readonly events: NetworkTraceEvent[];
  /** One for each node that it passed, the first node's first. */
  readonly records: CallRecord[];
}

/** A call's number travels as the end of its calling number, by which the nodes' traces are joined. */
const MARK = '720';
const DIGITS = 7;
const MARKED = new RegExp(`${MARK}(\\d{${DIGITS}})$`);

export function callingNumberOf(countryCode: string, number: number): string {
  return `+${countryCode}${MARK}${String(number % 10 ** DIGITS).padStart(DIGITS, '0')}`;
}

export class NetworkTracer {
  readonly #open = new Map<number, { trace: NetworkTrace; traces: number }>();
  readonly #expected = new Set<number>();
  readonly #network: LabNetwork;
  readonly #told: (trace: NetworkTrace) => void;

  constructor(network: LabNetwork, told: (trace: NetworkTrace) => void) {
    this.#network = network;
    this.#told = told;
  }

  /** While it is expected, a calling number with this number in it is the lab's, and no attached exchange's. */
  expect(number: number, expected: boolean): void {
    if (expected) this.#expected.add(number % 10 ** DIGITS);
    else this.#expected.delete(number % 10 ** DIGITS);
  }

  observerFor(config: Config): Observer {
    const names = new Map(config.groups.map(({ pointCode }) => [pointCode, this.#network.nameOf(config, pointCode)]));
    return { trace: ({ calling }) => this.#trace(config, names, Number(MARKED.exec(calling ?? '')?.[1])) };
  }

  #trace(config: Config, names: ReadonlyMap<number, string>, marked: number): CallTrace {
    const node = config.node.name;
    const number = this.#expected.has(marked) ? marked : undefined;
    const open = this.#open.get(marked) ?? { trace: { number, events: [], records: [] }, traces: 0 };
    if (number !== undefined) this.#open.set(number, open);
    const { events, records } = open.trace;
    const place = records.length++;
    open.traces++;
    return {
      message: (direction, pointCode, bytes) => {
        // What another node of the lab sent is in the trace already.
        if (direction === 'in' && open.trace.number !== undefined && this.#network.nodeAt(config, pointCode)) return;
        const other = names.get(pointCode) ?? String(pointCode);
        const [from, to] = direction === 'in' ? [other, node] : [node, other];
        events.push({
          at: performance.now(),
          from,
          to,
          data: Uint8Array.from(bytes),
          variant: networksOf(config).of(pointCode).variant,
        });
      },
      gatewayMessage: (mgcp) => void events.push({ at: performance.now(), node, mgcp }),
      routed: (decision, steps) => void events.push({ at: performance.now(), node, decision, steps: [...steps] }),
      ended: (record) => {
        records[place] = record;
        if (--open.traces > 0) return;
        this.#open.delete(marked);
        this.#told(open.trace);
      },
    };
  }
}
