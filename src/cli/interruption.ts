import { EXIT } from './exit.js';

/** Under npx one Ctrl-C comes twice: from the terminal, and passed on. */
const ECHO_TIME = 500;

/** A signal that SIGINT or SIGTERM aborts, with its name as the reason. A second one ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let abortedAt = 0;
  const onSignal = (name: NodeJS.Signals) => {
    if (!controller.signal.aborted) {
      abortedAt = performance.now();
      controller.abort(name);
    } else if (performance.now() - abortedAt > ECHO_TIME) {
      process.exit(EXIT.failed);
    }
  };
  process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
  return controller.signal;
}
