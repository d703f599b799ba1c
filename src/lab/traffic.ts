import { iamOf, parseImaginaryCall } from '../callcontrol/explain/index.js';
import { encode } from '../isup/index.js';
import type { CallListener } from '../tester/load/index.js';
import { pause, pauseUntil } from '../util/pause.js';
import type { LabNetwork } from './network.js';
import { callingNumberOf, type NetworkTracer } from './network-tracer.js';
import type { PlannedCall } from './scripts.js';
import type { Tally } from './tally.js';

export interface TrafficOptions {
  /** Milliseconds between calls. */
  readonly interval: number;
  readonly calls: number;
  readonly signal: AbortSignal;
  /** A call ended that no node has a trace of. */
  unplaced(number: number, call: PlannedCall): void;
}

const CLEARING = 3000;

/** Places the calls, and resolves when all have ended. The signal ends them early. */
export async function runTraffic(
  network: LabNetwork,
  next: () => PlannedCall,
  books: { readonly tracer: NetworkTracer; readonly tally: Tally },
  { interval, calls, signal, unplaced }: TrafficOptions,
): Promise<void> {
  const { tracer, tally } = books;
  let inProgress = 0;
  let due = performance.now();
  for (let number = 1; number <= calls && !signal.aborted; number++) {
    const planned = next();
    const { from, group, called, service, hold } = planned;
    const calling = callingNumberOf(from.groups[group]?.countryCode ?? from.node.config.node.countryCode, number);
    const iam = encode(
      iamOf(parseImaginaryCall({ from: from.name, called: `+${called}`, calling, service, hopCounter: 15 }), 0),
    );
    const listener: CallListener = {
      ended(call) {
        inProgress--;
        tracer.expect(number, false);
        tally.count(call);
        if (call.outcome === 'no-circuit') unplaced(number, planned);
      },
    };
    inProgress++;
    tracer.expect(number, true);
    from.simulator.exchange.place({ iam, group, hold, listener });
    // After a stall the lab goes on at its pace: a burst of all that was missed would show nothing useful.
    due = Math.max(due + interval, performance.now() + interval / 2);
    if (number < calls) await pause(due - performance.now(), signal);
  }
  await pauseUntil(() => inProgress === 0, Infinity, signal);
  const exchanges = network.simulated.map(({ simulator }) => simulator.exchange);
  if (signal.aborted) for (const exchange of exchanges) exchange.releaseAll();
  const nodeIsIdle = ({ exchange }: LabNetwork['nodes'][number]) => exchange.groups().every(({ busy }) => busy === 0);
  await pauseUntil(() => exchanges.every(({ busy }) => busy === 0) && network.nodes.every(nodeIsIdle), CLEARING);
}
