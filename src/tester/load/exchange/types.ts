/** What a simulated exchange is given, and what it tells. Times are in milliseconds, by the clock that it is given. */

import type { IsupMessage } from '../../../isup/index.js';
import type { VariantName } from '../../../variant/index.js';

/** Circuits to one other exchange. */
export interface SimulatedGroupSettings {
  readonly pointCode: number;
  readonly cics: readonly number[];
}

export interface CallRequest {
  /** An encoded IAM with any CIC. It is copied, so one buffer serves any number of calls. */
  readonly iam: Uint8Array;
  /** Encoded SAMs with any CIC, which follow the IAM at once. */
  readonly sams?: readonly Uint8Array[] | undefined;
  /** From answer to release. Infinity holds the call until `release` or `releaseAll`. */
  readonly hold: number;
  /** An index into `groups`; 0 if left out. */
  readonly group?: number | undefined;
  /** @deprecated Use `group`. */
  readonly trunk?: number | undefined;
  /** Left out: the exchange hunts for a circuit. */
  readonly cic?: number | undefined;
  /** Where its set-up delay counts from; now if left out. */
  readonly offeredAt?: number | undefined;
  /** Takes the place of the exchange's `settled` and `ended` for this call. */
  readonly listener?: CallListener | undefined;
}

export interface CallListener {
  /** A placed call has its outcome. */
  settled?(call: PlacedCall): void;
  /** A placed call is over and its circuit is free. A closed loop may place the next call from here. */
  ended?(call: PlacedCall): void;
}

export type Outcome =
  | 'answered'
  /** The far end sent REL before answer. */
  | 'rejected'
  /** It rang until the caller gave up. */
  | 'no-answer'
  /** Nothing came back. */
  | 'timeout'
  /** No circuit was free here, or the far end was unreachable. */
  | 'no-circuit'
  /** A reset, or `releaseAll`, ended it before answer. */
  | 'aborted';

/** A call that this exchange placed. */
export interface PlacedCall {
  readonly request: CallRequest;
  readonly offeredAt: number;
  cic: number | undefined;
  /** When ACM or CON came. */
  alertedAt: number | undefined;
  answeredAt: number | undefined;
  outcome: Outcome | undefined;
  /** Of the far end's REL. */
  cause: number | undefined;
  /** It was answered, and then ended by anything but normal clearing. */
  dropped: boolean;
  repeatAttempts: number;
}

/** What the called side does with an IAM. */
export type Treatment =
  /** ACM, then ANM after `after`; or CON alone. With `clearAfter` the called party hangs up first. */
  | { readonly kind: 'answer'; readonly after?: number; readonly connect?: boolean; readonly clearAfter?: number }
  | { readonly kind: 'reject'; readonly cause: number; readonly location?: number }
  /** ACM, and no answer. */
  | { readonly kind: 'ring' }
  | { readonly kind: 'silent' };

export interface SimulatedTimers {
  /** From IAM to ACM or CON (T7), and from IAM to COT (T8). */
  readonly setup: number;
  /** From ACM to answer (T9). */
  readonly answer: number;
  /** Between repeats of an unanswered REL, RSC or GRS (T1, T16, T22). */
  readonly repeat: number;
}

export interface SimulatedExchangeOptions extends CallListener {
  readonly pointCode: number;
  /** Left out: itu. In ansi, an IAM that is given in ITU's layout is rewritten. */
  readonly variant?: VariantName | undefined;
  readonly groups?: readonly SimulatedGroupSettings[];
  /** @deprecated Use `groups`. */
  readonly trunks?: readonly SimulatedGroupSettings[];
  now(): number;
  /** MTP-TRANSFER. It must not call back into the exchange. */
  send(pointCode: number, sls: number, data: Uint8Array): void;
  /** Left out: every call is answered at once. */
  readonly treat?: ((iam: IsupMessage, from: number) => Treatment) | undefined;
  /** Whether circuits are reset when their far end first becomes reachable. Default true. */
  readonly resetAtStart?: boolean | undefined;
  readonly timers?: Partial<SimulatedTimers> | undefined;
}

export class Account {
  /** Calls placed here, and how many of them were answered and have ended. */
  placed = 0;
  answered = 0;
  ended = 0;
  /** Calls placed here that were answered, and then ended by anything but normal clearing. */
  dropped = 0;
  /** Calls that came in, and how many of them were answered. */
  received = 0;
  receivedAnswered = 0;
  /** As `dropped`, for calls that came in. Their ANM may have been lost, so the caller need not have seen an answer. */
  receivedDropped = 0;
  /** IAMs on a circuit that was in a call, other than by dual seizure. */
  seizedTwice = 0;
  dualSeizures = 0;
  repeatAttempts = 0;
  /** REL, RSC and GRS that were sent again. */
  repeatedMessages = 0;
  /** RSC and GRS from the far end. */
  resets = 0;
  unexpected = 0;
  malformed = 0;
  /** Messages for circuits that this exchange doesn't have. */
  unequipped = 0;
}
