/**
 * The exchanges on both sides of what is measured. It answers from canned bytes and keeps next to no state, so that it
 * is never what holds the relay back.
 */

import { EventEmitter, once } from 'node:events';
import { Msg } from '../../dist/isup/index.js';
import { connect } from '../../dist/transport/engines.js';
import type { Association, ConnectOptions } from '../../dist/transport/index.js';
import { ACM, ANM, east, IAMS, NODE, REL, RLC, resetAck, type Shape, west } from './scenario.js';

/** An M3UA DATA without routing context: the common header, and then protocol data with its routing label. */
const ISUP_AT = 24;
const ASP_UP = Buffer.from('0100030100000008', 'hex');
const ASP_ACTIVE = Buffer.from('0100040100000008', 'hex');
const [DATA, ASP_UP_ACK, ASP_ACTIVE_ACK] = [0x0101, 0x0304, 0x0403];
const CALLED_AT = 13;

export interface Wiring {
  /** An `exchange` is addressed itself. Through an `stp` or a `relay`, which needs no ASP Up, the far side is. */
  readonly subject: 'exchange' | 'stp' | 'relay';
  readonly west: ConnectOptions;
  readonly east: ConnectOptions;
}

export class Driver extends EventEmitter {
  completed = 0;
  /** Calls that were released or reset by anyone but the caller. */
  failed = 0;
  /** The circuits of the calls that stay up. */
  readonly held = new Set<number>();
  /** From an IAM's sending to its arrival on the other side, in milliseconds, while it is set. */
  latencies: number[] | undefined;
  #west!: Association;
  #east!: Association;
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
    [this.#west, this.#east] = await Promise.all([this.#dial(this.wiring.west), this.#dial(this.wiring.east)]);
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
    send(this.#west, opc, this.wiring.subject === 'exchange' ? NODE : east(opc - west(0)), circuit & 0xfff, iam);
    return true;
  }

  abort(): void {
    this.#west.abort();
    this.#east.abort();
  }

  async #dial(options: ConnectOptions): Promise<Association> {
    const association = await connect(options);
    await new Promise<void>((active) => {
      const message = (_stream: number, bytes: Buffer) => {
        const kind = bytes.readUInt16BE(2);
        if (kind === DATA) this.#receive(association, bytes);
        else if (kind === ASP_UP_ACK) association.send(0, ASP_ACTIVE);
        else if (kind === ASP_ACTIVE_ACK) active();
      };
      association.attach({ message, drain() {}, restart() {}, close() {} });
      if (this.wiring.subject === 'relay') active();
      else association.send(0, ASP_UP);
    });
    return association;
  }

  #receive(association: Association, bytes: Buffer): void {
    // An STP puts its routing context first.
    const at = bytes[9] === 0x06 ? ISUP_AT + 8 : ISUP_AT;
    const from = bytes.readUInt16BE(at - 10);
    const to = bytes.readUInt16BE(at - 6);
    const cic = bytes.readUInt16LE(at);
    const calling = to < east(0);
    switch (bytes[at + 2]) {
      case Msg.IAM:
        this.latencies?.push(performance.now() - (this.#sentAt.get(bytes.readUIntBE(at + CALLED_AT, 4)) ?? Number.NaN));
        send(association, to, from, cic, ACM);
        send(association, to, from, cic, ANM);
        break;
      case Msg.ANM:
        // A node that takes over repeats the latest answers.
        if (this.held.size > 0 && this.held.has((to << 12) | cic)) break;
        if (this.#toHold === 0) send(association, to, from, cic, REL);
        else this.#keep((to << 12) | cic);
        break;
      case Msg.REL:
        send(association, to, from, cic, RLC);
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
        send(association, to, from, cic, resetAck(bytes.subarray(at)));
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

function send(association: Association, opc: number, dpc: number, cic: number, isup: Uint8Array): void {
  const bytes = Buffer.allocUnsafe((ISUP_AT + isup.length + 3) & ~3);
  bytes.writeUInt32BE(0, bytes.length - 4);
  bytes.writeUInt32BE(0x0100_0000 | DATA, 0);
  bytes.writeUInt32BE(bytes.length, 4);
  bytes.writeUInt32BE(0x0210_0000 | (16 + isup.length), 8);
  bytes.writeUInt32BE(opc, 12);
  bytes.writeUInt32BE(dpc, 16);
  bytes.writeUInt32BE(0x0500_0000 | (cic & 15), 20);
  bytes.set(isup, ISUP_AT);
  bytes.writeUInt16LE(cic, ISUP_AT);
  association.send(1 + ((cic & 15) % (association.outboundStreams - 1)), bytes);
}
