/** Keeps one node's occupancy on the board, and brings its advice back. */

import { setTimeout as pause } from 'node:timers/promises';
import type { Advice, OccupancyReport } from '../../routing/index.js';
import { connectRedis, type RedisClient } from '../../state/index.js';
import { Board, type StateRoutingSettings } from './board.js';

/** Nodes and the processor are not in step. Several exchanges an interval keep the advice about one interval old. */
const EXCHANGES_AN_INTERVAL = 5;
/** A Redis that stays silent for this long is connected to afresh. */
const PATIENCE = 5000;

export interface Reporter {
  /** Undefined where the node has nothing to say, as on a standby. */
  report(): OccupancyReport | undefined;
  /** After each exchange that worked. `staleAt` is in milliseconds since the epoch. */
  exchanged(found: { advice: Advice; staleAt: number } | undefined): void;
  failed(error: unknown): void;
}

/** Resolves when the signal has come. */
export async function runReporter(
  settings: StateRoutingSettings,
  reporter: Reporter,
  signal: AbortSignal,
): Promise<void> {
  const board = new Board(settings);
  let client: RedisClient | undefined;
  const disconnect = () => client?.disconnect();
  signal.addEventListener('abort', disconnect);
  while (!signal.aborted) {
    const patience = setTimeout(disconnect, PATIENCE);
    try {
      client ??= await connectRedis(settings.redis, signal);
      const report = reporter.report();
      const asked = Date.now();
      const found = report && (await board.exchange(client, report));
      if (report) reporter.exchanged(found && { advice: found.advice, staleAt: asked + found.life });
    } catch (error) {
      disconnect();
      client = undefined;
      if (!signal.aborted) reporter.failed(error);
    }
    clearTimeout(patience);
    await pause(settings.interval / EXCHANGES_AN_INTERVAL, undefined, { signal }).catch(() => {});
  }
  disconnect();
}
