import type { TandemProcess } from './node.js';

export const MEGABYTE = 1e6;

/** Node.js flags for a process that `usageOf` can ask. */
export const probed = (query = '') => ['--import', `${new URL('probe.js', import.meta.url)}${query}`];

/** CPU time in milliseconds, and memory in bytes. */
export function usageOf(node: TandemProcess): Promise<{ cpu: number; rss: number; peak: number; heap: number }> {
  const count = node.said('usage').length;
  node.child.kill('SIGUSR2');
  return node.logged('usage', count + 1);
}
