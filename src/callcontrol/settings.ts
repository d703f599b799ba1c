/** What call control is configured with. Times are in milliseconds. */

import type { Group, Plan } from '../routing/index.js';

const SECOND = 1000;
const MINUTE = 60 * SECOND;

/** The timers of Q.764 annex A that a transit exchange runs, with the standard's range. T6 and T9 are from Q.118. */
export const TIMERS = {
  t1: { default: 15 * SECOND, min: 15 * SECOND, max: MINUTE, awaits: 'RLC, before REL is sent again' },
  t4: { default: 5 * MINUTE, min: 5 * MINUTE, max: 15 * MINUTE, awaits: 'UPA, before UPT is sent again' },
  t5: { default: 5 * MINUTE, min: 5 * MINUTE, max: 15 * MINUTE, awaits: 'RLC, before the circuit is reset' },
  t6: { default: MINUTE, min: MINUTE, max: 2 * MINUTE, awaits: 'RES after a SUS from the network' },
  t7: { default: 25 * SECOND, min: 20 * SECOND, max: 30 * SECOND, awaits: 'ACM or CON' },
  t8: { default: 12 * SECOND, min: 10 * SECOND, max: 15 * SECOND, awaits: 'COT' },
  t9: { default: 90 * SECOND, min: 90 * SECOND, max: 3 * MINUTE, awaits: 'ANM' },
  t10: {
    default: 5 * SECOND,
    min: 4 * SECOND,
    max: 6 * SECOND,
    awaits: 'more digits, where a number must leave whole',
  },
  t12: { default: 15 * SECOND, min: 15 * SECOND, max: MINUTE, awaits: 'BLA' },
  t13: { default: 5 * MINUTE, min: 5 * MINUTE, max: 15 * MINUTE, awaits: 'BLA, before an alarm' },
  t14: { default: 15 * SECOND, min: 15 * SECOND, max: MINUTE, awaits: 'UBA' },
  t15: { default: 5 * MINUTE, min: 5 * MINUTE, max: 15 * MINUTE, awaits: 'UBA, before an alarm' },
  t16: { default: 15 * SECOND, min: 15 * SECOND, max: MINUTE, awaits: 'RLC after RSC' },
  t17: { default: 5 * MINUTE, min: 5 * MINUTE, max: 15 * MINUTE, awaits: 'RLC after RSC, before an alarm' },
  t18: { default: 15 * SECOND, min: 15 * SECOND, max: MINUTE, awaits: 'CGBA' },
  t19: { default: 5 * MINUTE, min: 5 * MINUTE, max: 15 * MINUTE, awaits: 'CGBA, before an alarm' },
  t20: { default: 15 * SECOND, min: 15 * SECOND, max: MINUTE, awaits: 'CGUA' },
  t21: { default: 5 * MINUTE, min: 5 * MINUTE, max: 15 * MINUTE, awaits: 'CGUA, before an alarm' },
  t22: { default: 15 * SECOND, min: 15 * SECOND, max: MINUTE, awaits: 'GRA' },
  t23: { default: 5 * MINUTE, min: 5 * MINUTE, max: 15 * MINUTE, awaits: 'GRA, before an alarm' },
  t24: { default: 1500, min: 0, max: 2 * SECOND, awaits: 'the returned check tone' },
  t25: { default: 5 * SECOND, min: SECOND, max: 10 * SECOND, awaits: 'the first recheck' },
  t26: { default: MINUTE, min: MINUTE, max: 3 * MINUTE, awaits: 'a further recheck' },
  t27: { default: 4 * MINUTE, min: 4 * MINUTE, max: Number.POSITIVE_INFINITY, awaits: 'CCR after a failed check' },
  t28: { default: 10 * SECOND, min: 10 * SECOND, max: 10 * SECOND, awaits: 'CQR' },
  t29: { default: 300, min: 300, max: 600, awaits: 'the next congestion indication that counts' },
  t30: { default: 5 * SECOND, min: 5 * SECOND, max: 10 * SECOND, awaits: 'one step of relief from congestion' },
  t34: { default: 3 * SECOND, min: 2 * SECOND, max: 4 * SECOND, awaits: 'SGM' },
  t35: { default: 15 * SECOND, min: 15 * SECOND, max: 20 * SECOND, awaits: 'more digits' },
  t36: { default: 12 * SECOND, min: 10 * SECOND, max: 15 * SECOND, awaits: 'COT or REL after CCR' },
  t38: {
    default: MINUTE,
    min: MINUTE,
    max: 2 * MINUTE + 10 * SECOND,
    awaits: 'RES, at an incoming international exchange',
  },
  tcra: { default: 15 * SECOND, min: 10 * SECOND, max: 20 * SECOND, awaits: "the IAM or COT after ANSI's CRA" },
} as const;

export type TimerName = keyof typeof TIMERS;
/** Left out, T38 is as long as T6, and the other two have their defaults. */
type OptionalTimer = 't38' | 't10' | 'tcra';
export type TimerSettings = Readonly<
  Record<Exclude<TimerName, OptionalTimer>, number> & { [Name in OptionalTimer]?: number | undefined }
>;

export const DEFAULT_TIMERS = Object.fromEntries(
  Object.entries(TIMERS).flatMap(([name, timer]) => (name === 't38' ? [] : [[name, timer.default]])),
) as TimerSettings;

export const HUNTING = ['controlled-first', 'lowest', 'highest', 'least-recent', 'most-recent'] as const;
export type Hunting = (typeof HUNTING)[number];

export interface CircuitGroupSettings extends Group {
  /** Ascending. */
  readonly cics: readonly number[];
  readonly hunting: Hunting;
  /** The percentage of calls that leave by this group with a continuity check. */
  readonly continuityCheck: number;
  /** Speech and audio calls on this group need echo control, and the node has the devices for it. */
  readonly echoControl: boolean;
  /** What a message from this group's exchange gets when its CIC is not equipped. */
  readonly unequipped: 'discard' | 'ucic';
  /** The far end answers CQM. */
  readonly circuitQuery: boolean;
  /** The most circuits that one of our group messages concerns. Left out: 32. */
  readonly circuitsPerMessage?: number | undefined;
}

export interface ExchangeSettings extends Plan {
  readonly node: Plan['node'] & {
    /** Q.764 2.9.5.2. Left out: B, a transit exchange. */
    readonly exchangeType?: 'A' | 'B' | undefined;
  };
  readonly groups: readonly CircuitGroupSettings[];
  readonly timers: TimerSettings;
  readonly supervision?: SupervisionSettings | undefined;
}

export interface SupervisionSettings {
  /** After a longer outage of a destination, the calls toward it are audited. */
  readonly auditAfter: number;
  /** A call that lasts longer raises an alarm, and is audited. */
  readonly longCall: number;
}

export const DEFAULT_SUPERVISION: SupervisionSettings = { auditAfter: 15 * SECOND, longCall: 12 * 60 * MINUTE };

/** What a group has where its configuration is silent. */
export const CIRCUIT_GROUP_DEFAULTS = {
  hunting: 'controlled-first',
  continuityCheck: 0,
  echoControl: false,
  unequipped: 'discard',
  circuitQuery: false,
} as const satisfies Partial<CircuitGroupSettings>;
