import type { Core } from './model/core.js';

/** Moves every time that the exchange holds, so that timers and durations don't feel the step. */
export function followClockStep(core: Core, step: number): void {
  const moved = (time: number | undefined) => (time === undefined ? time : time + step);
  core.timers.postpone(step);
  core.sweptUpTo += step;
  core.oldestUnswept += step;
  for (const adjacent of core.adjacents.values()) {
    adjacent.heardAt += step;
    adjacent.pausedAt = moved(adjacent.pausedAt);
    adjacent.silentSince = moved(adjacent.silentSince);
    for (const circuit of adjacent.circuits()) {
      const { call, release } = circuit;
      if (release) {
        circuit.release = { ...release, at: release.at + step };
        core.store(circuit);
      } else if (call?.incoming === circuit) {
        call.startedAt += step;
        call.addressCompleteAt = moved(call.addressCompleteAt);
        call.answeredAt = moved(call.answeredAt);
        call.suspendedAt = moved(call.suspendedAt);
        core.store(circuit);
      }
    }
  }
}
