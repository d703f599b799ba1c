import type { ConnectOptions, SctpSettings } from '../association.js';
import { describeEndpoint } from '../endpoint.js';

/** One attempt to connect sends this many INITs. Trying again, with back-off, is the caller's business. */
export const INIT_ATTEMPTS = 5;

export const REFUSED = 'nothing listens there';
export const ABORTED_BY_PEER = 'aborted by the peer';
export const PEER_SILENT = 'the peer stopped answering';
export const PEER_GONE = "the peer's port is closed";

export interface PendingHandshake<T> {
  succeed(result: T): void;
  fail(reason: string): void;
}

/**
 * Runs one attempt to connect, under its time limit and the caller's signal. `begin` returns the function that gives
 * the attempt up and frees what it holds.
 */
export function handshake<T>(
  { remote, signal }: ConnectOptions,
  settings: SctpSettings,
  begin: (attempt: PendingHandshake<T>) => () => void,
): Promise<T> {
  let limit = 0;
  for (let sent = 0; sent < INIT_ATTEMPTS; sent++) limit += Math.min(settings.rtoInitial * 2 ** sent, settings.rtoMax);

  return new Promise((resolve, reject) => {
    let pending = true;
    const settle = () => {
      pending = false;
      clearTimeout(timer);
      signal?.removeEventListener('abort', aborted);
    };
    const giveUp = (error: unknown) => {
      if (!pending) return;
      settle();
      abandon();
      reject(error);
    };
    const aborted = () => giveUp(signal?.reason);
    const fail = (reason: string) => giveUp(new Error(`can't connect to ${describeEndpoint(remote)}: ${reason}`));
    const abandon = begin({
      succeed(result) {
        settle();
        resolve(result);
      },
      fail,
    });
    const timer = setTimeout(fail, limit, `no answer to INIT in ${limit} ms`);
    signal?.addEventListener('abort', aborted);
    if (signal?.aborted) aborted();
  });
}
