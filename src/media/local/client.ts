/** Single MGCP commands, for those who work a gateway by hand. */

import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import type { Request, Response } from '../mgcp/codec.js';
import { firstTransaction, Transactions } from '../mgcp/transactions.js';
import type { UdpAddress } from '../settings.js';

/** Half the range of ids away from a call agent that starts at the same time. */
const APART = 5_000_000;
const TICK = 20;

export class MgcpClient {
  readonly #transactions: Transactions;
  readonly #timer: NodeJS.Timeout;

  /** For a gateway on loopback. */
  static async open(gateway: UdpAddress, timeout = 15_000): Promise<MgcpClient> {
    const socket = createSocket('udp4');
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    return new MgcpClient(socket, gateway, timeout);
  }

  private constructor(
    private readonly socket: Socket,
    { host, port }: UdpAddress,
    timeout: number,
  ) {
    const send = (text: string) => socket.send(Buffer.from(text, 'latin1'), port, host, () => {});
    const ports = { now: () => performance.now(), random: Math.random, send, timeout: () => timeout };
    this.#transactions = new Transactions(ports, firstTransaction(Date.now() + APART));
    socket.on('message', (bytes, from) => {
      if (from.address === host && from.port === port) this.#transactions.receive(bytes.toString('latin1'));
    });
    this.#timer = setInterval(() => this.#transactions.tick(), TICK);
  }

  command(request: Request): Promise<Response> {
    return new Promise((resolve, reject) => {
      const silent = () => new Error(`the gateway does not answer ${request.verb} for ${request.endpoint}`);
      this.#transactions.start(request, { done: (response) => (response ? resolve(response) : reject(silent())) });
    });
  }

  close(): void {
    clearInterval(this.#timer);
    this.socket.close();
  }
}
