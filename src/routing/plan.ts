/** A routing plan, with every default filled in. Times are in milliseconds, and point codes are numbers. */

import type { Bearer } from '../isup/index.js';
import type { Membership, NetworkSettings, VariantName } from '../variant/index.js';

export type Signalling = 'isup-v2' | 'isup-v1' | 'tup-plus' | 'tup' | 'r2' | 'no6' | 'no5';
export type Weekday = 'mon' | 'tue' | 'wed' | 'thu' | 'fri' | 'sat' | 'sun';

export interface DigitEdit {
  /** How many leading digits go. */
  readonly strip: number;
  readonly prepend: string;
}

/** Where a group's circuits end in a media gateway. */
export interface GroupMedia {
  readonly gateway: string;
  /** The template that names each circuit's endpoint. */
  readonly endpoint: string;
  /** The G.711 law of its speech. */
  readonly law: 'a' | 'mu';
}

/** A circuit group, as routing and interworking see it. */
export interface Group {
  readonly name: string;
  /** Qualified, so that it differs from the same point code in another signalling network. */
  readonly pointCode: number;
  /** The name and the variant of that network. Left out: the default network, and `itu`. */
  readonly signallingNetwork?: string | undefined;
  readonly variant?: VariantName | undefined;
  readonly direction: 'both' | 'in' | 'out';
  readonly network: 'international' | 'national' | 'plmn';
  readonly signalling: Signalling;
  readonly countryCode: string | undefined;
  /** Goes in front of the subscriber numbers that arrive on this group, to make them national. */
  readonly areaCode?: string | undefined;
  readonly bearers: readonly Bearer[];
  readonly satellite: boolean;
  readonly dcme: boolean;
  readonly delay: number;
  readonly priorDelay: number;
  readonly priorCircuits: number;
  readonly domesticTransit: boolean;
  readonly allowReturn: boolean;
  readonly reserve: number;
  /** The carrier of calls that arrive here without transit network selection. */
  readonly preselectedCarrier?: string | undefined;
  /** Causes received on this group, and what each is read as. */
  readonly causeMap?: ReadonlyMap<number, number> | undefined;
  /** Digit edits on calls that leave by this group. */
  readonly called?: DigitEdit | undefined;
  readonly calling?: DigitEdit | undefined;
  /** Calls that leave by this group get their TMR from the user service information (E.172 5 h). */
  readonly tmrFromUsi?: boolean | undefined;
  readonly media?: GroupMedia | undefined;
}

export interface GroupChoice {
  readonly group: string;
  /** Left out: 1 on an international group, else 0. */
  readonly circuits?: number | undefined;
  readonly satelliteBeyond?: boolean | undefined;
  readonly secondSatellite?: boolean | undefined;
  readonly originatingOnly?: boolean | undefined;
  readonly via?: readonly number[] | undefined;
}

export interface ShareChoice {
  readonly share: readonly { readonly group: string; readonly weight: number }[];
}

export type Choice = GroupChoice | ShareChoice;

export interface RouteCondition {
  readonly from?: readonly string[] | undefined;
  readonly traffic?: 'isdn' | 'pstn' | undefined;
  readonly days?: readonly Weekday[] | undefined;
  /** Minutes of the local day. `end` is excluded, and is less than `start` where the period wraps midnight. */
  readonly hours?: { readonly start: number; readonly end: number } | undefined;
}

/** What a prefix leads to. Prefixes that are treated alike share one object, which keeps a big plan small. */
export interface Treatment {
  readonly barred?: boolean | undefined;
  readonly choices: readonly Choice[];
  readonly minDigits?: number | undefined;
  readonly maxDigits?: number | undefined;
  readonly when?: RouteCondition | undefined;
  /** Left out: sequential. */
  readonly select?: 'sequential' | 'least-busy' | 'state-dependent' | undefined;
  readonly crankbackCauses?: readonly number[] | undefined;
}

export interface Route {
  readonly prefix: string;
  readonly treatment: Treatment;
}

export interface Carrier {
  readonly code: string;
  readonly choices: readonly Choice[];
}

export interface NodeIdentity extends Membership {
  readonly name: string;
  readonly countryCode: string;
  readonly timeZone: string;
  readonly carrierCode?: string | undefined;
}

export interface RoutingSettings {
  readonly delayThreshold: number;
  readonly delayLimit: number;
  readonly crankbackCauses: readonly number[];
  readonly maxReroutes: number;
  readonly maxRedirections: number;
  /** Prefixes, in international form, of mobile station roaming numbers (ETS 300 303). */
  readonly roamingNumbers: readonly string[];
}

export interface Plan extends NetworkSettings {
  readonly node: NodeIdentity;
  readonly routing: RoutingSettings;
  readonly groups: readonly Group[];
  readonly routes: readonly Route[];
  readonly carriers: readonly Carrier[];
}

/** A group's direction as its far end has it. */
export const FAR_DIRECTION = { both: 'both', in: 'out', out: 'in' } as const;
