import { silentLog } from '../log.js';
import { untilStopped } from './until-stopped.js';

/** A signal that SIGINT or SIGTERM aborts, for a command that also ends by itself. A second one ends the process. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  void untilStopped(silentLog, Promise.resolve(), async () => controller.abort());
  return controller.signal;
}
