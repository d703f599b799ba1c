import type { NumberKind, OperatorAction, Profile, TimerName } from './environment.js';
import type { Tester } from './tester.js';

export interface Scenario {
  /** What it is selected by, such as 1.2.3. */
  readonly id: string;
  readonly title: string;
  /** Where the expected behaviour is laid down. */
  readonly clause?: string;
  /** The groups that it needs beside `a` and `b`. */
  readonly groups?: readonly string[];
  readonly operator?: readonly OperatorAction[];
  /** The timers that it lets expire. The built-in node shortens these, and no others. */
  readonly timers?: readonly TimerName[];
  /** It watches the voice path. The built-in node then gets a gateway, where osmo-mgw is installed. */
  readonly voice?: boolean;
  /** The numbers of an end exchange that it needs, beside the one that answers. */
  readonly numbers?: readonly NumberKind[];
  /** Why it cannot be run on this exchange, for any other reason. */
  obstacle?(profile: Profile): string | undefined;
  /** Starts with every circuit idle, and must leave them so. */
  run(tester: Tester): Promise<void>;
}

/** Gives a scenario its type, in JavaScript too. */
export function scenario(definition: Scenario): Scenario {
  return definition;
}

/**
 * `inconclusive`: nothing was wrong, but something that the test is about could not be observed. `error`: the
 * scenario, a hook or the environment broke, which says nothing about the exchange.
 */
export type Verdict = 'pass' | 'fail' | 'inconclusive' | 'not-run' | 'error';

export interface TestEvent {
  readonly at: number;
  /** Sent and received are said of the tester. */
  readonly kind: 'sent' | 'received' | 'note';
  /** The role of the group; undefined for a note about the exchange. */
  readonly group: string | undefined;
  readonly bytes?: Uint8Array;
  readonly text?: string;
  /** The chore that it belongs to, which a ladder folds into one line; into none where this is empty. */
  aside: string | undefined;
  deviates?: boolean;
}

export interface Result {
  readonly id: string;
  readonly title: string;
  readonly clause: string | undefined;
  readonly verdict: Verdict;
  /** Of all but a pass; of a failure, the first deviation. */
  readonly reason: string | undefined;
  /** Milliseconds. */
  readonly duration: number;
  readonly steps: readonly TestEvent[];
}

/** Ends a scenario early. */
export class Ending extends Error {
  constructor(
    readonly verdict: Exclude<Verdict, 'pass'>,
    reason: string,
  ) {
    super(reason);
  }
}
