import type { Bench, Scenario } from '../../tester/index.js';
import type { CaptureSink } from '../../transport/index.js';

/** An exchange under test, as the command runs scenarios on it. */
export interface Target {
  readonly description: string;
  /** How many scenarios it takes at once. */
  readonly jobs: number;
  /** Lends a bench for one scenario. Its M3UA messages meanwhile go to `capture`. */
  lend<T>(scenario: Scenario, capture: CaptureSink | undefined, use: (bench: Bench) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}
