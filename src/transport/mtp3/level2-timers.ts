/** M2PA takes its timers from Q.703 12.3 (RFC 4165 4). Times are in milliseconds. */

export const M2PA_TIMERS = {
  t1: { default: 45_000, awaits: "the peer's Ready" },
  t2: { default: 20_000, awaits: "the peer's Alignment" },
  t3: { default: 2000, awaits: "the peer's Proving" },
  t4n: { default: 8200, awaits: 'the end of normal proving' },
  t4e: { default: 500, awaits: 'the end of emergency proving' },
  t6: { default: 5000, awaits: 'Busy Ended' },
  t7: { default: 2000, awaits: 'the acknowledgement of a message' },
} as const;

export type M2paTimers = Readonly<Record<keyof typeof M2PA_TIMERS, number>>;
