import { setImmediate as nextTurn } from 'node:timers/promises';
import { suggest } from '../../config/index.js';
import type { Page } from '../schemas/index.js';
import { Refusal } from './problem.js';

/** How long a search may keep the event loop from the calls, in milliseconds. */
const SLICE = 2;

export interface PageRequest {
  readonly offset: number;
  readonly limit: number;
}

export function page<T>(all: readonly T[], { offset, limit }: PageRequest): Page<T> {
  return { items: all.slice(offset, offset + limit), total: all.length, offset, limit };
}

/** Visits the items a slice at a time, until they end or `visit` returns false. */
export async function inSlices<T>(items: Iterable<T>, visit: (item: T) => unknown): Promise<void> {
  let until = performance.now() + SLICE;
  for (const item of items) {
    if (visit(item) === false) return;
    if (performance.now() < until) continue;
    await nextTurn();
    until = performance.now() + SLICE;
  }
}

export function named<T extends { readonly name: string }>(all: readonly T[], kind: string, name: string): T {
  const found = all.find((one) => one.name === name.normalize());
  if (found) return found;
  const names = all.map((one) => one.name);
  throw new Refusal(404, `there is no ${kind} ${JSON.stringify(name)}; ${suggest(name, names)}`);
}
