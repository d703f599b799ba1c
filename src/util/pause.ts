import { setTimeout as sleep } from 'node:timers/promises';

/** Waits for this long, or until the signal comes. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  try {
    await sleep(ms, undefined, { signal });
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
}

/** Looks every few milliseconds until the condition holds; false if the time runs out or the signal comes first. */
export async function pauseUntil(condition: () => boolean, ms: number, signal?: AbortSignal): Promise<boolean> {
  const end = performance.now() + ms;
  while (!condition()) {
    if (signal?.aborted || performance.now() >= end) return false;
    await pause(10, signal);
  }
  return true;
}
