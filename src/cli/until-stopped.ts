import type { Log } from '../log.js';
import { EXIT } from './exit.js';

/** Under npx one Ctrl-C comes twice: from the terminal, and passed on. */
const ECHO_TIME = 500;

/** How long the log's reader gets for the last lines. */
const LAST_LINES_TIME = 1000;

/** Waits for a service to end. SIGTERM or SIGINT calls `stop`, and a second one ends the process at once. */
export async function untilStopped(log: Log, running: Promise<void>, stop: () => Promise<void>): Promise<void> {
  let stoppingSince: number | undefined;
  const onSignal = (signal: NodeJS.Signals) => {
    if (stoppingSince !== undefined) {
      if (performance.now() - stoppingSince > ECHO_TIME) process.exit(EXIT.failed);
      return;
    }
    stoppingSince = performance.now();
    log.info({ signal }, 'stopping');
    stop().catch(() => {}); // `running` tells the outcome
  };
  process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
  await running;
  log.info({}, 'stopped');
  setTimeout(() => process.exit(), LAST_LINES_TIME).unref();
}
