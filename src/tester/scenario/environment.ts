/** What a scenario runs on: facts about the exchange under test, a way to it, its operator, and a clock. */

/** The timers of Q.764 annex A that a test waits for. `acc` is how long congestion control takes to let go. */
export const TIMER_NAMES = [
  ...['t1', 't4', 't5', 't6', 't7', 't8', 't9', 't12', 't13', 't14', 't15', 't16', 't17', 't18', 't19', 't20'],
  ...['t21', 't22', 't23', 't24', 't25', 't26', 't27', 't34', 't35', 't36', 'acc'],
] as const;
export type TimerName = (typeof TIMER_NAMES)[number];

/** A both-way circuit group of the exchange under test, whose far end the tester plays. */
export interface GroupProfile {
  /** What the exchange's operator calls it. */
  readonly name: string;
  /** Of the far end, which is the tester. */
  readonly pointCode: number;
  /** Ascending. */
  readonly cics: readonly number[];
  /**
   * A complete international number that the exchange routes to this group, and to no other. For an end
   * exchange, one of its own that answers.
   */
  readonly number: string;
  /** Of that number. Left out: international. */
  readonly natureOfAddress?: number | undefined;
  /** The digits with which that call arrives, where the exchange edits them. */
  readonly arrivesAs?: string | undefined;
  /** The digits that lead to this group when code 11 or code 12 follows them. */
  readonly operatorPrefix?: string | undefined;
  /** What the exchange adds to the delay counter for this group, in milliseconds. */
  readonly delay?: number | undefined;
  /** 1 is Q.767. Left out: 2. */
  readonly version?: 1 | 2 | undefined;
}

/** Further numbers of an end exchange, by what a call to them meets. */
export const NUMBER_KINDS = ['busy', 'ringing', 'unallocated'] as const;
export type NumberKind = (typeof NUMBER_KINDS)[number];

export interface PartyNumber {
  readonly digits: string;
  readonly natureOfAddress: number;
}

/** An exchange at which calls begin and end. It has the group `a` alone. */
export interface EndProfile {
  /** 1 is Q.767. */
  readonly version: 1 | 2;
  readonly numbers: Readonly<Partial<Record<NumberKind, PartyNumber>>>;
  /** The tester's own: its calls come from it, and the operator calls it. */
  readonly testerNumber?: PartyNumber | undefined;
  /** A CIC that the exchange is known not to have. */
  readonly unequipped?: number | undefined;
  /** How long a call may take to be answered. */
  readonly answer: number;
  /** How long the called party is known to stay on a call. Left out: until the caller clears. */
  readonly holds?: number | undefined;
  /** The CICs that a test has left unable to take a call, even after a reset. Later tests do without them. */
  readonly stuck?: Set<number> | undefined;
}

/** Times are in milliseconds. */
export interface Profile {
  readonly pointCode: number;
  readonly international: boolean;
  /** Q.764 2.9.5.2. */
  readonly type: 'A' | 'B';
  /** Left out: it is a transit exchange. */
  readonly end?: EndProfile | undefined;
  /** By role. Every scenario has `a`, and for a transit exchange `b`. */
  readonly groups: Readonly<Record<string, GroupProfile | undefined>>;
  readonly timers: Readonly<Partial<Record<TimerName, number>>>;
  /** How long an answer may take. */
  readonly response: number;
  /** How far a timer may be off, either way. */
  readonly tolerance: number;
  /** Waited before silence is proved, for an exchange that does not handle a circuit's messages in order. */
  readonly settle: number;
  /** How long the tester waits to see that nothing comes, where no barrier can prove it. Left out: `response`. */
  readonly quiet?: number | undefined;
  /** What the exchange leaves unanswered, so that the tester's chores must do without it. */
  readonly ignores?: readonly ('GRS' | 'UBL')[] | undefined;
}

export const OPERATOR_ACTIONS = [
  'block',
  'unblock',
  'reset',
  'checkContinuity',
  'breakPath',
  'mendPath',
  'jam',
  'unjam',
  'congest',
  'alarm',
  'call',
  'answer',
  'release',
  'suspend',
  'resume',
] as const;
export type OperatorAction = (typeof OPERATOR_ACTIONS)[number];
export type CallBearer = 'speech' | '3.1kHz' | '64k';
export type BlockingKind = 'maintenance' | 'hardware';

export interface OperatorRequest {
  readonly action: OperatorAction;
  readonly group: GroupProfile;
  /** Consecutive. */
  readonly cics: readonly number[];
  readonly kind: BlockingKind;
  /** Of `congest`: 1 or 2, and 0 to end it. */
  readonly level: 0 | 1 | 2;
  /** Of `alarm`: earlier ones don't count. */
  readonly since: number;
  /** Of `call`: what to dial, with + in front where it is international, and the bearer to ask for. */
  readonly number?: string | undefined;
  readonly bearer?: CallBearer | undefined;
  /** Of `suspend` and `resume`. */
  readonly initiator?: 'network' | 'user' | undefined;
}

/** Whoever can give the exchange under test its orders. */
export interface Operator {
  can(action: OperatorAction): boolean;
  /** True when it is done; for `alarm`, whether one was raised on the circuit. Undefined declines. */
  perform(request: OperatorRequest): Promise<boolean | undefined>;
}

export interface Clock {
  /** Milliseconds since the epoch. */
  now(): number;
  /** Returns a function that cancels it. */
  after(ms: number, callback: () => void): () => void;
}

export const realClock: Clock = {
  now: () => performance.timeOrigin + performance.now(),
  after(ms, callback) {
    const timer = setTimeout(callback, Math.ceil(ms));
    return () => clearTimeout(timer);
  },
};

export type Receiver = (pointCode: number, data: Uint8Array) => void;

/** Point codes are the tester's own, and messages run from their CIC on. */
export interface Wire {
  send(pointCode: number, data: Uint8Array): void;
  /** Returns a function that ends the listening. What arrives while nobody listens is kept for the next. */
  listen(receiver: Receiver): () => void;
  /** Has the exchange told, by MTP, that ISUP at this point code is inaccessible. */
  userPartUnavailable?(pointCode: number): void;
  /** What the links have had to complain of, such as messages for another point code. */
  complaints?(): string[];
}

export interface CircuitEnd {
  readonly group: GroupProfile;
  readonly cic: number;
}

/** A way to speak into the exchange's circuits, and to listen to them. */
export interface VoiceWatch {
  /** Whether audio sent into one comes out of the other, unchanged. Undefined: one of them can't be watched. */
  crosses(from: CircuitEnd, to: CircuitEnd): Promise<boolean | undefined>;
}

export interface TestEnvironment {
  readonly profile: Profile;
  readonly wire: Wire;
  /** Left out: tests that need one are not run. */
  readonly operator?: Operator | undefined;
  /** Left out: tests of the voice path are inconclusive. */
  readonly voice?: VoiceWatch | undefined;
  /** Left out: real time. */
  readonly clock?: Clock | undefined;
}
