/** Rates are measured in turns, so that all contestants meet the same machine. */

import { setTimeout as pause } from 'node:timers/promises';
import { cpuSeconds, type Started } from './processes.js';
import type { Subject } from './subjects.js';

/** Calls under way in the closed loop: enough that what is measured always has work waiting. */
export const WINDOW = 400;

export interface Contestant {
  readonly pids: readonly number[];
  /** In milliseconds, where it needs less than a node. */
  readonly warmUp?: number;
  /** Carries calls as fast as it can for this long, and resolves with how many. */
  run(milliseconds: number): Promise<number>;
}

export interface Schedule {
  readonly rounds: number;
  readonly milliseconds: number;
}

/** V8 compiles on other threads, whose CPU counts too, for the first seconds of load. */
export const WARM_UP = 2500;

export interface Rate {
  readonly perCpuSecond: number;
  readonly perSecond: number;
}

export function closedLoop({ driver, pids }: Subject): Contestant {
  return {
    pids,
    async run(milliseconds) {
      const before = driver.completed;
      driver.run(WINDOW);
      await pause(milliseconds);
      await driver.pause();
      if (driver.failed > 0) throw new Error(`${driver.failed} calls failed, so there is no rate to report`);
      return driver.completed - before;
    },
  };
}

/** A process that makes its own calls: it reads a time in milliseconds, and prints a count. */
export function selfDriven(process: Started): Contestant {
  return {
    pids: [process.pid],
    warmUp: 1000,
    run: async (milliseconds) => Number(await process.ask(String(milliseconds))),
  };
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(Math.floor(values.length * share), values.length - 1)] ?? Number.NaN;
}

/**
 * Medians over the rounds, after a warm-up. A round's CPU is counted up to the contestant's next turn, so that
 * it includes work that was put off, such as writing call records.
 */
export async function measure<Name extends string>(
  contestants: Record<Name, Contestant>,
  { rounds, milliseconds }: Schedule,
): Promise<Record<Name, Rate>> {
  const entries = Object.entries<Contestant>(contestants).map(([name, contestant]) => ({
    name,
    contestant,
    cpu: [] as number[],
    turns: [] as { calls: number; seconds: number }[],
  }));
  const cpuOf = ({ pids }: Contestant) => pids.reduce((sum, pid) => sum + cpuSeconds(pid), 0);
  for (const { contestant } of entries) await contestant.run(contestant.warmUp ?? WARM_UP);
  for (let round = 0; round < rounds; round++) {
    for (const { contestant, cpu, turns } of entries) {
      const [cpuBefore, begun] = [cpuOf(contestant), performance.now()];
      const calls = await contestant.run(milliseconds);
      cpu.push(cpuBefore);
      turns.push({ calls, seconds: (performance.now() - begun) / 1000 });
    }
  }
  await pause(1000);
  const rates = entries.map(({ name, contestant, cpu, turns }) => {
    cpu.push(cpuOf(contestant));
    const perCpuSecond = turns.map(({ calls }, i) => calls / ((cpu[i + 1] ?? 0) - (cpu[i] ?? 0)));
    const perSecond = turns.map(({ calls, seconds }) => calls / seconds);
    return [
      name,
      { perCpuSecond: Math.round(percentile(perCpuSecond, 0.5)), perSecond: Math.round(percentile(perSecond, 0.5)) },
    ];
  });
  return Object.fromEntries(rates);
}

/** Offers calls at a steady rate, whether or not earlier ones have got through. */
export async function openLoop({ driver }: Subject, perSecond: number, seconds: number): Promise<void> {
  const begun = performance.now();
  for (let offered = 0; offered < perSecond * seconds; ) {
    await pause(1);
    const due = Math.min((performance.now() - begun) / 1000, seconds) * perSecond;
    for (; offered < due; offered++) {
      if (driver.place()) continue;
      driver.failed++;
      driver.unsent++;
    }
  }
  await driver.pause();
}

export const rounded = (value: number, digits = 2) => Number(value.toFixed(digits));
