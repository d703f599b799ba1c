/**
 * The exchanges on both sides of what is measured. It answers from canned bytes and keeps next to no state, so that it
 * is never what holds the relay back.
 */

import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Msg } from '../../dist/isup/index.js';
import { connect } from '../../dist/transport/engines.js';
import type { ConnectOptions } from '../../dist/transport/index.js';
import { ACM, ANM, east, IAMS, NODE, REL, RLC, resetAck, type Shape, west } from './scenario.js';
import { m2paWire, m3uaWire, type Protocol, type Wire } from './wires.js';

const CALLED_AT = 13;

export interface Wiring {
  /** An `exchange` is addressed itself. Through an `stp` or a `relay`, which needs no ASP Up, the far side is. */
  readonly subject: 'exchange' | 'stp' | 'relay';
  readonly protocol?: Protocol;
  readonly west: ConnectOptions;
  readonly east: ConnectOptions;
}

export class Driver extends EventEmitter {
  completed = 0;
  /** Calls that were released or reset by anyone but the caller. */
  failed = 0;
  /** Those of the failed calls that found no circuit, and never reached the node. */
  unsent = 0;
  /** The circuits of the calls that stay up. */
  readonly held = new Set<number>();
  /** From an IAM's sending to its arrival on the other side, in milliseconds, while it is set. */
  latencies: number[] | undefined;
  #west!: Wire;
  #east!: Wire;
  /** Idle circuits, as point code and CIC in one number. */
  readonly #free: number[] = [];
  readonly #sentAt = new Map<number, number>();
  #inFlight = 0;
  #window = 0;
  #toHold = 0;
  #placed = 0;
  #resetCircuits = 0;

  private constructor(
    private readonly shape: Shape,
    private readonly wiring: Wiring,
  ) {
    super();
    for (let cic = shape.cics; cic > 0; cic--) {
      for (let peer = 0; peer < shape.peers; peer++) this.#free.push((west(peer) << 12) | cic);
    }
  }

  /** Resolves when calls can cross. */
  static async start(shape: Shape, wiring: Wiring): Promise<Driver> {
    const driver = new Driver(shape, wiring);
    const reset = wiring.subject === 'exchange' && once(driver, 'reset');
    await driver.connect();
    await reset;
    return driver;
  }

  async connect(): Promise<void> {
    [this.#west, this.#east] = await Promise.all([
      this.#dial(this.wiring.west, west(0)),
      this.#dial(this.wiring.east, east(0)),
    ]);
  }

  /** Keeps this many calls under way. */
  run(window: number): void {
    this.#window = window;
    this.#fill();
  }

  /** Resolves when no call is under way, but those that are held. */
  async pause(): Promise<void> {
    this.#window = 0;
    if (this.#inFlight > 0) await once(this, 'idle', { signal: AbortSignal.timeout(60_000) });
  }

  /** Resolves when calls no longer fail. The GRS of millions of circuits congest a link, which cuts traffic for T30. */
  async calm(window: number): Promise<void> {
    for (let attempt = 0; attempt < 60; attempt++) {
      this.run(window);
      await sleep(1000);
      await this.pause();
      if (this.failed === 0) return;
      this.failed = 0;
    }
    throw new Error('calls still fail a minute after the start');
  }

  /** Resolves when this many more calls are answered. They stay up. */
  async hold(count: number, window: number): Promise<void> {
    this.#toHold = count;
    const held = once(this, 'held');
    this.run(window);
    await held;
    await this.pause();
  }

  /** False where no circuit is free. */
  place(): boolean {
    const circuit = this.#free.pop();
    if (circuit === undefined) return false;
    const iam = IAMS[this.#placed++ % IAMS.length] as Buffer;
    const opc = circuit >> 12;
    if (this.latencies) this.#sentAt.set(iam.readUIntBE(CALLED_AT, 4), performance.now());
    this.#inFlight++;
    this.#west.send(opc, this.wiring.subject === 'exchange' ? NODE : east(opc - west(0)), circuit & 0xfff, iam);
    return true;
  }

  abort(): void {
    this.#west.abort();
    this.#east.abort();
  }

  async #dial(options: ConnectOptions, adjacent: number): Promise<Wire> {
    const association = await connect(options);
    const receive = this.#receive.bind(this);
    if (this.wiring.protocol === 'm2pa') return m2paWire(association, receive, adjacent);
    return m3uaWire(association, receive, this.wiring.subject !== 'relay');
  }

  #receive(wire: Wire, from: number, to: number, bytes: Buffer, at: number): void {
    const cic = bytes.readUInt16LE(at);
    const calling = to < east(0);
    switch (bytes[at + 2]) {
      case Msg.IAM:
        this.latencies?.push(performance.now() - (this.#sentAt.get(bytes.readUIntBE(at + CALLED_AT, 4)) ?? Number.NaN));
        wire.send(to, from, cic, ACM);
        wire.send(to, from, cic, ANM);
        break;
      case Msg.ANM:
        // A node that takes over repeats the latest answers.
        if (this.held.size > 0 && this.held.has((to << 12) | cic)) break;
        if (this.#toHold === 0) wire.send(to, from, cic, REL);
        else this.#keep((to << 12) | cic);
        break;
      case Msg.REL:
        wire.send(to, from, cic, RLC);
        if (!calling) break;
        this.failed++;
        this.#end((to << 12) | cic);
        break;
      case Msg.RLC:
        this.completed++;
        this.#end((to << 12) | cic);
        break;
      case Msg.GRS:
      case Msg.RSC:
        wire.send(to, from, cic, resetAck(bytes.subarray(at)));
        this.#countReset(bytes[at + 2] === Msg.GRS ? (bytes[at + 5] ?? 0) + 1 : 1);
    }
  }

  #countReset(circuits: number): void {
    const all = 2 * this.shape.peers * this.shape.cics;
    this.#resetCircuits += circuits;
    if (this.#resetCircuits > all) this.failed += circuits;
    // The two associations keep no order between them, so the last GRA gets time to arrive before an IAM.
    else if (this.#resetCircuits === all) setTimeout(() => this.emit('reset'), 500);
  }

  #keep(circuit: number): void {
    this.held.add(circuit);
    if (--this.#toHold === 0) this.emit('held');
    this.#end(undefined);
  }

  #end(circuit: number | undefined): void {
    if (circuit !== undefined) this.#free.push(circuit);
    this.#inFlight--;
    this.#fill();
    if (this.#inFlight === 0) this.emit('idle');
  }

  #fill(): void {
    while (this.#inFlight < this.#window && this.place());
  }
}
