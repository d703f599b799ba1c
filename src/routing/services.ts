/** The service tables: what an originating exchange asks of the network for each service. */

import type { Bearer, IsupPreference } from '../isup/index.js';

export interface ServiceInfo {
  readonly title: string;
  readonly kind: 'bearer' | 'packet' | 'teleservice' | 'pstn';
  /** Undefined where no circuit is set up. */
  readonly tmr: Bearer | undefined;
  /** Of a teleservice: its high layer characteristics identification (Q.931 4.5.17). */
  readonly highLayer?: number;
}

/** ETS 300 100 table 2, which takes in E.172 annex A. In the order of table 9. */
const SERVICE_TABLE = {
  speech: { title: 'speech bearer service', kind: 'bearer', tmr: 'speech' },
  '64k': { title: '64 kbit/s unrestricted bearer service', kind: 'bearer', tmr: '64k' },
  '3.1khz': { title: '3.1 kHz audio bearer service', kind: 'bearer', tmr: '3.1khz' },
  'packet-a': { title: 'packet mode, case A', kind: 'packet', tmr: '64k' },
  'packet-b': { title: 'packet mode, case B on the B channel', kind: 'packet', tmr: '64k' },
  'packet-d': { title: 'packet mode, case B on the D channel', kind: 'packet', tmr: undefined },
  telephony: { title: 'telephony 3.1 kHz', kind: 'teleservice', tmr: 'speech', highLayer: 0x01 },
  teletex: { title: 'teletex', kind: 'teleservice', tmr: '64k', highLayer: 0x31 },
  'telefax-g4': { title: 'telefax group 4', kind: 'teleservice', tmr: '64k', highLayer: 0x21 },
  videotex: { title: 'syntax-based videotex', kind: 'teleservice', tmr: '64k', highLayer: 0x32 },
  'pstn-telephony': { title: 'telephony from the PSTN', kind: 'pstn', tmr: '3.1khz' },
  'telefax-g3': { title: 'facsimile group 2 or 3', kind: 'pstn', tmr: '3.1khz' },
  'voice-band-data': { title: 'voice-band data', kind: 'pstn', tmr: '3.1khz' },
  'digital-connectivity': { title: 'digital connectivity', kind: 'pstn', tmr: '64k' },
} as const satisfies Record<string, ServiceInfo>;

export type Service = keyof typeof SERVICE_TABLE;
export const SERVICES: Readonly<Record<Service, ServiceInfo>> = SERVICE_TABLE;
export const SERVICE_NAMES = Object.keys(SERVICES) as Service[];

export type ServiceImpact = 'supported' | 'limited' | 'not-supported' | 'discarded' | 'no-notification' | 'no-impact';

export interface SupplementaryInfo {
  readonly title: string;
  /** On ISUP version 1 (ETS 300 100 table A.1), TUP+ (table 8), and TUP or channel-associated signalling (table 7). */
  readonly impact: { readonly isupV1: ServiceImpact; readonly tupPlus: ServiceImpact; readonly tup: ServiceImpact };
}

const row = (title: string, isupV1: ServiceImpact, tupPlus: ServiceImpact, tup: ServiceImpact): SupplementaryInfo => ({
  title,
  impact: { isupV1, tupPlus, tup },
});

export const SUPPLEMENTARY_SERVICES = {
  clip: row('calling line identification presentation', 'supported', 'supported', 'not-supported'),
  clir: row('calling line identification restriction', 'supported', 'supported', 'not-supported'),
  colp: row('connected line identification presentation', 'supported', 'not-supported', 'not-supported'),
  colr: row('connected line identification restriction', 'supported', 'not-supported', 'not-supported'),
  cug: row('closed user group without outgoing access', 'supported', 'not-supported', 'not-supported'),
  'cug-oa': row('closed user group with outgoing access', 'supported', 'not-supported', 'not-supported'),
  ddi: row('direct dialling in', 'no-impact', 'no-impact', 'no-impact'),
  msn: row('multiple subscriber number', 'no-impact', 'no-impact', 'no-impact'),
  sub: row('subaddressing', 'supported', 'limited', 'discarded'),
  tp: row('terminal portability', 'supported', 'no-notification', 'no-notification'),
  uus1: row('user-to-user signalling 1, implicit', 'supported', 'limited', 'not-supported'),
  // Only E.172 annex B names these two.
  'reverse-charging': row('reverse charging', 'not-supported', 'not-supported', 'not-supported'),
  ccbs: row('completion of calls to busy subscribers', 'not-supported', 'not-supported', 'not-supported'),
} as const;

export type SupplementaryService = keyof typeof SUPPLEMENTARY_SERVICES;
export const SUPPLEMENTARY_NAMES = Object.keys(SUPPLEMENTARY_SERVICES) as SupplementaryService[];

export const PREFERENCE_RULES = ['ets-300-100', 'e172'] as const;
export type PreferenceRules = (typeof PREFERENCE_RULES)[number];

const NEED_ISUP: Readonly<Record<PreferenceRules, readonly (Service | SupplementaryService)[]>> = {
  'ets-300-100': ['cug'],
  e172: ['teletex', 'telefax-g4', 'videotex', 'cug', 'reverse-charging', 'ccbs'],
};

/** The most restrictive value that any of the services needs, by ETS 300 100 5.4 or by E.172 annex B. */
export function isupPreferenceFor(
  service: Service,
  supplementary: readonly SupplementaryService[] = [],
  rules: PreferenceRules = 'ets-300-100',
): IsupPreference {
  if ([service, ...supplementary].some((each) => NEED_ISUP[rules].includes(each))) return 'required';
  return SERVICES[service].kind === 'pstn' ? 'not-required' : 'preferred';
}

/** The notes of ETS 300 100 table 9, in our words. */
const AS_IS = '';
const AUDIO = 'the PSTN gives 3.1 kHz audio';
const NO_SIGNALLING = 'the bearer is kept, and the signalling capability is lost';
const AS_BEARER = 'set up as a bearer service, and the service indication is lost';
const TMR_ONLY = 'the PSTN gives no bearer capability, so the TMR alone routes the call';
const PACKET_HANDLER = 'through the packet handler';

export type ProvidedService = Service | 'pspdn';

const INTERWORKING: Readonly<Record<Service, Partial<Record<ProvidedService, string>>>> = {
  speech: { speech: AS_IS, '3.1khz': AS_IS, 'pstn-telephony': AS_IS },
  '64k': {
    '64k': AS_IS,
    'packet-a': AS_IS,
    'packet-b': AS_IS,
    'packet-d': AS_IS,
    'digital-connectivity': NO_SIGNALLING,
  },
  '3.1khz': { '3.1khz': AS_IS, 'pstn-telephony': AUDIO, 'telefax-g3': AUDIO, 'voice-band-data': AUDIO },
  'packet-a': {
    '64k': AS_IS,
    'packet-a': PACKET_HANDLER,
    'packet-b': PACKET_HANDLER,
    'digital-connectivity': NO_SIGNALLING,
    pspdn: AS_IS,
  },
  'packet-b': { '64k': AS_IS, 'packet-b': PACKET_HANDLER, pspdn: AS_IS },
  'packet-d': { 'packet-d': PACKET_HANDLER, pspdn: AS_IS },
  telephony: { telephony: AS_IS },
  teletex: { '64k': AS_BEARER, teletex: AS_IS, 'digital-connectivity': NO_SIGNALLING },
  'telefax-g4': { '64k': AS_BEARER, 'telefax-g4': AS_IS, 'digital-connectivity': NO_SIGNALLING },
  videotex: { '64k': AS_BEARER, videotex: AS_IS, 'digital-connectivity': NO_SIGNALLING },
  'pstn-telephony': { '3.1khz': AUDIO, 'pstn-telephony': AS_IS },
  'telefax-g3': { '3.1khz': AUDIO, 'telefax-g3': AS_IS },
  'voice-band-data': { '3.1khz': AUDIO, 'voice-band-data': AS_IS },
  'digital-connectivity': { '64k': TMR_ONLY, 'digital-connectivity': AS_IS },
};

/** Whether the network may give `provided` to a call that asked for `requested` (ETS 300 100 table 9). */
export function serviceInterworking(
  requested: Service,
  provided: ProvidedService,
): { allowed: boolean; note?: string } {
  const note = INTERWORKING[requested][provided];
  return note ? { allowed: true, note } : { allowed: note !== undefined };
}
