/** The timers of Q.704 16.8 and Q.707 5.5 that an end point runs. Times are in milliseconds. */

export const MTP3_TIMERS = {
  t1: { default: 800, awaits: 'messages on their way, in a changeover without an order' },
  t2: { default: 1400, awaits: 'the changeover acknowledgement' },
  t4: { default: 800, awaits: 'the changeback acknowledgement' },
  t5: { default: 800, awaits: 'the second changeback acknowledgement' },
  t10: { default: 30_000, awaits: 'the next route set test' },
  t17: { default: 1000, awaits: 'the next alignment, after a failure' },
  t19: { default: 68_000, awaits: 'the next unexpected TRA that is answered' },
  t21: { default: 64_000, awaits: "the adjacent point's TRA" },
  testTimeout: { default: 8000, awaits: 'SLTA' },
  testInterval: { default: 60_000, awaits: 'the next link test' },
} as const;

export type Mtp3Timers = Readonly<Record<keyof typeof MTP3_TIMERS, number>>;

export function withDefaults<Name extends string>(
  table: Readonly<Record<Name, { readonly default: number }>>,
  given: Partial<Record<Name, number>> = {},
): Record<Name, number> {
  const names = Object.keys(table) as Name[];
  return Object.fromEntries(names.map((name) => [name, given[name] ?? table[name].default])) as Record<Name, number>;
}
