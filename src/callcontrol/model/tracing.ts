import type { Decision, RoutingStep } from '../../routing/index.js';
import type { GatewayMessage } from '../bearer/media-port.js';
import type { CallTrace } from '../ports.js';
import type { CallRecord } from '../records.js';

/** The traces of one call. They end when the call has, and the last of its circuits has let go. */
export class Tracing {
  private circuits = 0;
  private record: CallRecord | undefined;

  constructor(private readonly traces: readonly CallTrace[]) {}

  message(direction: 'in' | 'out', pointCode: number, data: Uint8Array): void {
    for (const trace of this.traces) trace.message(direction, pointCode, data);
  }

  gatewayMessage(message: GatewayMessage): void {
    for (const trace of this.traces) trace.gatewayMessage?.(message);
  }

  routed(decision: Decision, steps: readonly RoutingStep[]): void {
    for (const trace of this.traces) trace.routed(decision, steps);
  }

  edited(type: number, steps: readonly RoutingStep[] | undefined): void {
    if (steps?.length) for (const trace of this.traces) trace.edited?.(type, steps);
  }

  hold(): this {
    this.circuits++;
    return this;
  }

  letGo(): void {
    this.circuits--;
    this.endIfDone();
  }

  callEnded(record: CallRecord): void {
    this.record = record;
    for (const trace of this.traces) trace.released?.(record);
    this.endIfDone();
  }

  private endIfDone(): void {
    if (this.circuits > 0 || !this.record) return;
    for (const trace of this.traces) trace.ended(this.record);
  }
}
