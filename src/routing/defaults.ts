/** What a plan has where its configuration is silent. */

import type { Bearer } from '../isup/index.js';
import type { Group, RoutingSettings, Signalling } from './plan.js';

export const SIGNALLING_SYSTEMS = ['isup-v2', 'isup-v1', 'tup-plus', 'tup', 'r2', 'no6', 'no5'] as const;
export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;
export const SELECTIONS = ['sequential', 'least-busy', 'state-dependent'] as const;

/** ETS 300 100 table 1, and ETS 300 334 5.1.1 for version 2. */
const BEARERS: Readonly<Record<Signalling, readonly Bearer[]>> = {
  'isup-v2': ['speech', '3.1khz', '64k', '64k-preferred'],
  'isup-v1': ['speech', '3.1khz', '64k'],
  'tup-plus': ['speech', '3.1khz', '64k'],
  tup: ['speech', '3.1khz', '64k'],
  r2: ['speech', '3.1khz'],
  no6: ['speech', '3.1khz'],
  no5: ['speech'],
};

/** ANSI ISUP has no TMR to ask for fallback with, and its multirate calls lie in other time slots. */
export const ANSI_BEARERS: readonly Bearer[] = ['speech', '3.1khz', '64k'];

/** Circuit multiplication equipment does not keep the bits of a digital call. */
export function defaultBearers(signalling: Signalling, dcme: boolean): readonly Bearer[] {
  return BEARERS[signalling].filter((bearer) => !dcme || bearer === 'speech' || bearer === '3.1khz');
}

/** Whether the signalling system has a code for this TMR. Fallback and multirate came with ISUP version 2. */
export function canSignal(signalling: Signalling, bearer: Bearer): boolean {
  return signalling === 'isup-v2' || bearer === 'speech' || bearer === '3.1khz' || bearer === '64k';
}

export const ROUTING_DEFAULTS: RoutingSettings = {
  delayThreshold: 70,
  delayLimit: 400,
  crankbackCauses: [34, 38, 41, 42],
  maxReroutes: 3,
  maxRedirections: 5,
  roamingNumbers: [],
};

export type GroupInput = Pick<Group, 'name' | 'pointCode'> & { readonly [K in keyof Group]?: Group[K] | undefined };

/** Fills in what a group leaves out. Keys that routing does not know are kept. */
export function withGroupDefaults<T extends GroupInput>(group: T, ownCountryCode: string): T & Group {
  const network = group.network ?? 'international';
  const signalling = group.signalling ?? 'isup-v2';
  const dcme = group.dcme ?? false;
  const delay = group.delay ?? 0;
  return {
    ...group,
    direction: group.direction ?? 'both',
    network,
    signalling,
    countryCode: group.countryCode ?? (network === 'international' ? undefined : ownCountryCode),
    bearers:
      group.bearers ??
      defaultBearers(signalling, dcme).filter((bearer) => group.variant !== 'ansi' || ANSI_BEARERS.includes(bearer)),
    satellite: group.satellite ?? false,
    dcme,
    delay,
    priorDelay: group.priorDelay ?? delay,
    priorCircuits: group.priorCircuits ?? (network === 'international' ? 1 : 0),
    domesticTransit: group.domesticTransit ?? false,
    allowReturn: group.allowReturn ?? false,
    reserve: group.reserve ?? 0,
  };
}
