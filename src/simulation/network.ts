/** A network of real exchanges in virtual time: an hour of signalling, with its 15-minute timers, takes milliseconds. */

import { createExchange, type Exchange, type ExchangePorts, type ExchangeSettings } from '../callcontrol/index.js';
import { Router } from '../routing/index.js';
import { networksOf, unqualified } from '../variant/index.js';
import { VirtualClock } from './virtual-clock.js';

/** Whatever signals at a point code: an `Exchange`, or something that stands in for a neighbour. */
export interface VirtualPoint {
  transfer(opc: number, data: Uint8Array): void;
  pause?(pointCode: number): void;
  resume?(pointCode: number): void;
  tick?(): void;
  nextDeadline?(): number | undefined;
}

export interface NetworkOptions {
  /** Milliseconds since the epoch. */
  readonly start?: number;
  /** Sees every message, and gives its time under way in milliseconds, or undefined to lose it. Left out: 0. */
  readonly carry?: (opc: number, dpc: number, data: Uint8Array) => number | undefined;
}

interface Place {
  readonly point: VirtualPoint;
  /** The earliest time for which a tick is in the queue. */
  wakeAt: number;
}

const pathOf = (opc: number, dpc: number) => opc * 2 ** 24 + unqualified(dpc);

export class VirtualNetwork {
  readonly clock: VirtualClock;
  private readonly places = new Map<number, Place>();
  /** The paths that are up, each with its last arrival: messages never overtake each other. */
  private readonly paths = new Map<number, { lastArrival: number }>();

  constructor(private readonly options: NetworkOptions = {}) {
    this.clock = new VirtualClock(options.start);
  }

  get now(): number {
    return this.clock.time;
  }

  set now(time: number) {
    this.clock.time = time;
  }

  /** Adds a transit exchange, in place of whatever was at its point codes. Left out, the router is one for its plan. */
  addNode(settings: ExchangeSettings, ports: Partial<Omit<ExchangePorts, 'now' | 'send'>> = {}): Exchange {
    const { name } = settings.node;
    const networks = networksOf(settings);
    const exchange = createExchange(settings, {
      callIdPrefix: `${name}-${this.now.toString(36)}-`,
      ...ports,
      router: ports.router ?? new Router(settings),
      now: () => this.now,
      send: (dpc, _sls, data) => this.send(networks.ownIn(dpc), dpc, data),
    });
    for (const { base, pointCode } of networks.all) this.attach(base + pointCode, exchange);
    return exchange;
  }

  attach(pointCode: number, point: VirtualPoint): void {
    this.places.set(pointCode, { point, wakeAt: Number.POSITIVE_INFINITY });
  }

  /** Brings up the link between every two points of one signalling network. */
  connectAll(): void {
    const pointCodes = [...this.places.keys()];
    for (const a of pointCodes)
      for (const b of pointCodes) if (a < b && a - unqualified(a) === b - unqualified(b)) this.setLink(a, b, true);
  }

  /** Both ends get MTP-RESUME or MTP-PAUSE. A link that goes down loses the messages that are on it. */
  setLink(a: number, b: number, up: boolean): void {
    if (this.paths.has(pathOf(a, b)) === up) return;
    for (const path of [pathOf(a, b), pathOf(b, a)]) {
      if (up) this.paths.set(path, { lastArrival: this.now });
      else this.paths.delete(path);
    }
    this.places.get(a)?.point[up ? 'resume' : 'pause']?.(b);
    this.places.get(b)?.point[up ? 'resume' : 'pause']?.(a);
  }

  send(opc: number, dpc: number, data: Uint8Array): void {
    const path = this.paths.get(pathOf(opc, dpc));
    const delay = path && (this.options.carry ? this.options.carry(opc, dpc, data) : 0);
    if (!path || delay === undefined) return;
    path.lastArrival = Math.max(path.lastArrival, this.now + delay);
    this.clock.at(path.lastArrival, () => {
      const place = this.places.get(dpc);
      if (!place || this.paths.get(pathOf(opc, dpc)) !== path) return;
      place.point.transfer(opc, data);
      this.watch(dpc, place);
    });
  }

  /** Runs an action later. It may do anything to any point. */
  after(delay: number, action: () => void): void {
    this.clock.at(this.now + delay, () => {
      action();
      this.watchAll();
    });
  }

  /** Lets time pass. With 0, it delivers what takes no time, and all that follows from it. */
  run(duration = 0): void {
    this.watchAll();
    this.clock.run(duration);
  }

  private watchAll(): void {
    for (const [pointCode, place] of this.places) this.watch(pointCode, place);
  }

  /** Makes sure that a point is woken for its next timer. */
  private watch(pointCode: number, place: Place): void {
    const deadline = place.point.nextDeadline?.();
    if (deadline === undefined || deadline >= place.wakeAt) return;
    place.wakeAt = deadline;
    this.clock.at(deadline, () => {
      if (place.wakeAt !== deadline || this.places.get(pointCode) !== place) return;
      place.wakeAt = Number.POSITIVE_INFINITY;
      place.point.tick?.();
      this.watch(pointCode, place);
    });
  }
}
