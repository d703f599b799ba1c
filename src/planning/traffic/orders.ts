import type { Visit, Way } from '../paths.js';

export interface Order {
  /** The part of the calls that try the ways in this order. */
  readonly weight: number;
  readonly ways: readonly Way[];
}

/**
 * The orders in which calls try a visit's ways: one, unless the route has shares, whose members each lead in turn.
 * Least-busy choice is taken as an equal share, and state-dependent choice as the configured order.
 */
export function ordersOf({ ways, treatment }: Visit): Order[] {
  const shares =
    treatment?.select === 'least-busy'
      ? [ways.map(({ group }) => ({ group: group.name, weight: 1 }))]
      : (treatment?.choices ?? []).flatMap((choice) => ('share' in choice ? [choice.share] : []));
  let orders: Order[] = [{ weight: 1, ways }];
  for (const share of shares) {
    const wayOf = (name: string) => ways.find(({ group }) => group.name === name);
    const members = share.flatMap(({ group }) => wayOf(group) ?? []);
    const total = share.reduce((sum, { weight }) => sum + weight, 0);
    if (members.length < 2) continue;
    orders = orders.flatMap((order) =>
      share.map(({ group, weight }) => {
        const lead = wayOf(group);
        const turned = members.toSorted((a, b) => Number(b === lead) - Number(a === lead));
        return {
          weight: (order.weight * weight) / total,
          ways: order.ways.map((way) => (members.includes(way) ? (turned.shift() ?? way) : way)),
        };
      }),
    );
  }
  return orders;
}
