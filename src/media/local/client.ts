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

  /** Over IPv4. */
  static async open(gateway: UdpAddress, timeout = 15_000): Promise<MgcpClient> {
    const socket = createSocket('udp4');
    socket.connect(gateway.port, gateway.host);
    await once(socket, 'connect').catch((error) => {
      socket.close();
      throw error;
    });
    return new MgcpClient(socket, timeout);
  }

  private constructor(
    private readonly socket: Socket,
    timeout: number,
  ) {
    const send = (text: string) => socket.send(Buffer.from(text, 'latin1'), () => {});
    const ports = { now: () => performance.now(), random: Math.random, send, timeout: () => timeout };
    this.#transactions = new Transactions(ports, firstTransaction(Date.now() + APART));
    socket.on('message', (bytes) => this.#transactions.receive(bytes.toString('latin1')));
    // A port that is closed shows as silence, as a gateway that is starting does.
    socket.on('error', () => {});
    this.#timer = setInterval(() => this.#transactions.tick(), TICK);
  }

  /** Our address, as the gateway sees it. */
  get host(): string {
    return this.socket.address().address;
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
