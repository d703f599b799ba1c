/**
 * The far end of a circuit, on an osmo-mgw. Its endpoints have no time slots, but each joins two connections: one is
 * the node's, and the other is made here, and stands for the circuit.
 */

import { randomInt } from 'node:crypto';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import type { Coding } from '../../callcontrol/index.js';
import { describeCode, succeeded } from '../mgcp/return-codes.js';
import type { UdpAddress } from '../settings.js';
import type { MgcpClient } from './client.js';

/** 20 ms of a 64 kbit/s channel. */
export const FRAME = { octets: 160, milliseconds: 20 };
const RTP_HEADER = 12;
const PAYLOAD_TYPES = { PCMU: 0, PCMA: 8, CLEARMODE: 96 } satisfies Record<Coding, number>;
const CALL_ID = '510';

export class TimeSlot {
  /** Gets the payload of each RTP packet. */
  onAudio: ((payload: Buffer) => void) | undefined;
  #gateway: UdpAddress | undefined;
  #connection: string | undefined;
  #sent = 0;
  readonly #source = randomInt(2 ** 32);

  static async open(client: MgcpClient, endpoint: string, coding: Coding = 'PCMA'): Promise<TimeSlot> {
    const socket = createSocket('udp4');
    await once(socket.bind(0, client.host), 'listening');
    const slot = new TimeSlot(client, endpoint, coding, socket);
    try {
      await slot.connect();
    } catch (error) {
      slot.close();
      throw error;
    }
    return slot;
  }

  private constructor(
    private readonly client: MgcpClient,
    readonly endpoint: string,
    readonly coding: Coding,
    private readonly socket: Socket,
  ) {
    socket.on('message', (packet) => {
      if (packet.length > RTP_HEADER && packet[0] === 0x80) this.onAudio?.(packet.subarray(RTP_HEADER));
    });
  }

  /** Makes its connection, unless the gateway still has it. */
  async connect(): Promise<void> {
    const { client, endpoint, coding } = this;
    const kept = { C: CALL_ID, I: this.#connection };
    if (kept.I && succeeded(await client.command({ verb: 'MDCX', endpoint, parameters: kept }))) return;
    const { address, port } = this.socket.address();
    const type = PAYLOAD_TYPES[coding];
    const lines = ['v=0', `o=- 1 1 IN IP4 ${address}`, 's=-', `c=IN IP4 ${address}`, 't=0 0'];
    const response = await client.command({
      verb: 'CRCX',
      endpoint,
      // Unless told to ignore call ids, osmo-mgw lets only one call use an endpoint.
      parameters: { C: CALL_ID, L: `p:20, a:${coding}`, M: 'sendrecv', 'X-Osmo-IGN': 'C' },
      description: [...lines, `m=audio ${port} RTP/AVP ${type}`, `a=rtpmap:${type} ${coding}/8000`, ''].join('\r\n'),
    });
    const [, host, theirPort] = /^c=IN IP4 (\S+).*^m=audio (\d+)/ms.exec(response.description ?? '') ?? [];
    if (!host) throw new Error(`${endpoint} answers CRCX with ${describeCode(response)}`);
    this.#connection = response.parameters.I;
    this.#gateway = { host, port: Number(theirPort) };
  }

  /** One packet. */
  send(payload: Uint8Array): void {
    if (!this.#gateway) return;
    const packet = Buffer.allocUnsafe(RTP_HEADER + payload.length);
    packet.writeUInt16BE(0x8000 | PAYLOAD_TYPES[this.coding], 0);
    packet.writeUInt16BE(this.#sent & 0xffff, 2);
    packet.writeUInt32BE((this.#sent++ * FRAME.octets) >>> 0, 4);
    packet.writeUInt32BE(this.#source, 8);
    packet.set(payload, RTP_HEADER);
    this.socket.send(packet, this.#gateway.port, this.#gateway.host, () => {});
  }

  /** Closes it, and deletes its connection. */
  async remove(): Promise<void> {
    this.close();
    await this.client.command({
      verb: 'DLCX',
      endpoint: this.endpoint,
      parameters: { C: CALL_ID, I: this.#connection },
    });
  }

  close(): void {
    this.#gateway = undefined;
    this.socket.close();
  }
}
