/** What the routing engine is asked, and what it answers. */

import type { Bearer, IsupPreference } from '../isup/index.js';
import type { Group } from './plan.js';

export interface CallFacts {
  readonly from: Group;
  /** In international form, without + and without the end-of-pulsing signal. */
  readonly called: string;
  /** No more digits will come: end of pulsing was seen, or T35 ran out. */
  readonly complete: boolean;
  /** Undefined where the TMR is a spare value. */
  readonly tmr: Bearer | undefined;
  readonly tmrPrime: Bearer;
  readonly ipi: IsupPreference;
  readonly satellites: number;
  readonly delay: number | undefined;
  /** As received. */
  readonly hopCounter: number | undefined;
  readonly tns: string | undefined;
  readonly priority: boolean;
  /** The bearer that the user service information asks for, where a group's `tmrFromUsi` may need it. */
  readonly usiBearer?: Bearer | undefined;
  /** The redirection counter. */
  readonly redirections?: number | undefined;
  /** It is a closed user group call without outgoing access. */
  readonly closedUserGroup?: boolean | undefined;
  /** It asks for a user-to-user service as essential. */
  readonly essentialUus?: boolean | undefined;
  /** No digit has come: `called` is only what the nature of address puts in front. */
  readonly noDigits?: boolean | undefined;
  /** Milliseconds since the epoch. */
  readonly at: number;
}

/** The circuits as they are now. */
export interface Availability {
  /** Idle circuits that could be seized; 0 where the far end is unreachable. */
  idle(group: Group): number;
  /** Whether a call of this bearer would find its circuits, at positions that a multirate call may take. */
  canSeize(group: Group, bearer: Bearer): boolean;
  /** Why a group has no idle circuit, where that is known. It is asked only for an explanation. */
  shortage?(group: Group): string | undefined;
}

/** What has happened to a call that is routed again. */
export interface Rerouting {
  /** Point codes of the exchanges that refused it (E.170 4.2). */
  readonly refused: readonly number[];
  /** A repeat attempt starts with this group. */
  readonly repeatOn?: Group | undefined;
}

export interface RoutedChoice {
  readonly group: Group;
  /** What the call uses there: TMR prime at fallback. */
  readonly bearer: Bearer;
  readonly fallback: boolean;
}

export type Decision =
  | {
      readonly kind: 'route';
      /** Usable now, best first; never empty. */
      readonly choices: readonly RoutedChoice[];
      readonly crankbackCauses: readonly number[];
      /** The route's prefix, or `carrier 1002`: the destination of traffic figures. */
      readonly destination: string;
      /** The first of `choices` is not the choice that the call would take on an empty network. */
      readonly overflowed: boolean;
    }
  | { readonly kind: 'release'; readonly cause: number; readonly destination: string | undefined }
  /** More digits could change the outcome. */
  /** `enBloc`: the number has its route, and may be whole already. */
  | { readonly kind: 'wait'; readonly enBloc?: true };

/** One reason behind a decision. */
export interface RoutingStep {
  readonly step: string;
  readonly group?: string;
  readonly outcome: 'found' | 'kept' | 'moved' | 'changed' | 'removed' | 'released' | 'waiting';
  readonly reason: string;
  readonly clause: string;
}

/** @deprecated Use `RoutingStep`. */
export type Step = RoutingStep;
