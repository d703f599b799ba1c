import type { Log } from '../log.js';
import { interruption } from './interruption.js';

/** How long the log's reader gets for the last lines. */
const LAST_LINES_TIME = 1000;

/** Waits for a service to end. SIGTERM or SIGINT calls `stop`. */
export async function untilStopped(log: Log, running: Promise<void>, stop: () => Promise<void>): Promise<void> {
  const interrupted = interruption();
  interrupted.addEventListener('abort', () => {
    log.info({ signal: interrupted.reason }, 'stopping');
    stop().catch(() => {}); // `running` tells the outcome
  });
  await running;
  log.info({}, 'stopped');
  setTimeout(() => process.exit(), LAST_LINES_TIME).unref();
}
