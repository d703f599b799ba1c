import type { Scenario, SetupCheck, TestEnvironment } from '../tester/index.js';
import type { CaptureSink } from '../transport/index.js';

/** An exchange under test, as the command runs scenarios on it. */
export interface Target {
  readonly description: string;
  /** How many scenarios it takes at once. */
  readonly jobs: number;
  /** Before the first scenario: whether the groups of these roles are as configured. */
  checkSetup?(roles: readonly string[]): Promise<Pick<SetupCheck, 'faults' | 'remarks'>>;
  /** Lends an environment for one scenario. Its M3UA messages meanwhile go to `capture`. */
  lend<T>(
    scenario: Scenario,
    capture: CaptureSink | undefined,
    use: (environment: TestEnvironment) => Promise<T>,
  ): Promise<T>;
  close(): Promise<void>;
}
