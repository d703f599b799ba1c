import type { MgcpOutline } from '../media/index.js';
import type { LadderStep } from '../util/ladder.js';

/** An MGCP message as a rung of a ladder. */
export function gatewayStep(
  node: string,
  { direction, gateway, type, gist }: MgcpOutline & { readonly direction: 'in' | 'out'; readonly gateway: string },
  at: number,
): LadderStep {
  const far = gateway === node ? `${gateway} (gateway)` : gateway;
  const [from, to] = direction === 'in' ? [far, node] : [node, far];
  return { from, to, label: type, detail: gist, at };
}
