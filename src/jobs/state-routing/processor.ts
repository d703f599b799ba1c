/** The routing processor of E.170 4.4.1. Every node offers to be it, and BullMQ gives each turn to one of them. */

import { rankPaths } from '../../routing/index.js';
import type { RedisClient } from '../../state/index.js';
import { runJobs } from '../job-runner.js';
import { Board, type StateRoutingSettings } from './board.js';

/** Resolves when the signal has come. */
export function runProcessor(
  settings: StateRoutingSettings,
  failed: (error: unknown) => void,
  signal: AbortSignal,
): Promise<void> {
  const board = new Board(settings);
  const run = async (client: RedisClient) => {
    try {
      await board.advise(client, rankPaths(await board.reports(client)));
    } catch (error) {
      if (!signal.aborted) failed(error);
    }
  };
  const { redis, interval } = settings;
  // Nodes that disagree on the interval would otherwise keep overwriting one another's schedule.
  const queue = `processor-${interval}`;
  return runJobs(
    { redis, prefix: `${board.prefix}:jobs`, queue, jobs: [{ name: 'rank', every: interval, run }], failed },
    signal,
  );
}
