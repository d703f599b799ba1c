import type { AddressInfo } from 'node:net';
import type { ApiSettings } from '../config/index.js';
import { InputError, messageOf } from '../errors.js';
import { formatEndpoint } from '../transport/index.js';
import { createServer } from './http/server.js';
import { Monitor } from './monitor/monitor.js';
import type { ManagedNode } from './port.js';

export interface Admin {
  /** Of the console, with the port that it got: `http://127.0.0.1:8080/`. Undefined until it listens. */
  readonly url: string | undefined;
  /** Returns the URL. Throws an `InputError` where it can't listen, and may then be tried again. */
  listen(): Promise<string>;
  stop(): Promise<void>;
}

const LISTEN_FAULTS: Record<string, string> = {
  EADDRINUSE: 'another program has that port; stop it, or change api.listen',
  EADDRNOTAVAIL: 'this machine has no such address',
  EACCES: 'ports below 1024 need privileges',
};

const ANY_ADDRESS: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

/** The API, the metrics and the console of a node, which it watches from now on. */
export async function createAdmin(node: ManagedNode, settings: ApiSettings): Promise<Admin> {
  const { host, port } = settings.listen;
  const monitor = new Monitor(node, settings.trace);
  const app = await createServer(node, monitor, settings);
  let url: string | undefined;
  return {
    get url() {
      return url;
    },
    async listen() {
      await app.listen({ host, port }).catch((error: NodeJS.ErrnoException) => {
        const why = LISTEN_FAULTS[error.code ?? ''] ?? messageOf(error);
        throw new InputError(`the API can't listen on ${formatEndpoint({ hosts: [host], port })}: ${why}`);
      });
      const bound = app.server.address() as AddressInfo;
      url = `http://${formatEndpoint({ hosts: [ANY_ADDRESS[host] ?? host], port: bound.port })}/`;
      return url;
    },
    async stop() {
      monitor.stop();
      await app.close();
    },
  };
}
