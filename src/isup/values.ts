import { codesOf, wordsOf } from './tables.js';

/** Q.763 3.54. */
const TMRS = {
  speech: [0, 'speech'],
  unrestricted64k: [2, '64 kbit/s unrestricted'],
  audio3k1: [3, '3.1 kHz audio'],
  preferred64k: [6, '64 kbit/s preferred'],
  unrestricted2x64k: [7, '2 x 64 kbit/s unrestricted'],
  unrestricted384k: [8, '384 kbit/s unrestricted'],
  unrestricted1536k: [9, '1536 kbit/s unrestricted'],
  unrestricted1920k: [10, '1920 kbit/s unrestricted'],
} as const;

/** Q.763 3.11. */
const CATEGORIES = {
  unknown: [0, 'unknown'],
  operatorFrench: [1, 'operator, French'],
  operatorEnglish: [2, 'operator, English'],
  operatorGerman: [3, 'operator, German'],
  operatorRussian: [4, 'operator, Russian'],
  operatorSpanish: [5, 'operator, Spanish'],
  ordinary: [10, 'ordinary subscriber'],
  priority: [11, 'subscriber with priority'],
  data: [12, 'data call'],
  test: [13, 'test call'],
  ieps: [14, 'IEPS call'],
  payphone: [15, 'payphone'],
} as const;

/** Q.763 3.9 b. */
const NATURES = {
  subscriber: [1, 'subscriber number'],
  unknown: [2, 'unknown'],
  national: [3, 'national number'],
  international: [4, 'international number'],
  networkSpecific: [5, 'network-specific number'],
  routingNational: [6, 'routing number, national format'],
  routingNetworkSpecific: [7, 'routing number, network-specific format'],
  routingWithDirectoryNumber: [8, 'routing number with called directory number'],
} as const;

/** Q.763 3.10 e. */
const PRESENTATIONS = {
  allowed: [0, 'allowed'],
  restricted: [1, 'restricted'],
  notAvailable: [2, 'address not available'],
  restrictedByNetwork: [3, 'restricted by the network'],
} as const;

/** Q.763 3.21. */
const EVENTS = {
  alerting: [1, 'alerting'],
  progress: [2, 'progress'],
  inBandInformation: [3, 'in-band information available'],
  forwardedOnBusy: [4, 'call forwarded on busy'],
  forwardedOnNoReply: [5, 'call forwarded on no reply'],
  forwardedUnconditional: [6, 'call forwarded unconditional'],
} as const;

/** Q.763 3.35. */
const CONTINUITY_CHECKS = {
  notRequired: [0, 'not required'],
  thisCircuit: [1, 'required on this circuit'],
  previousCircuit: [2, 'performed on a previous circuit'],
} as const;

/** Q.763 3.13. */
const SUPERVISIONS = { maintenance: [0, 'maintenance oriented'], hardware: [1, 'hardware failure oriented'] } as const;

export const Tmr = codesOf(TMRS);
export const Category = codesOf(CATEGORIES);
export const NatureOfAddress = codesOf(NATURES);
export const Presentation = codesOf(PRESENTATIONS);
export const CallEvent = codesOf(EVENTS);
export const ContinuityCheck = codesOf(CONTINUITY_CHECKS);
export const Supervision = codesOf(SUPERVISIONS);

export const WORDS = {
  // N x 64 kbit/s counts up from 3 at code 16, and leaves spare the rates that have a code above (6, 24).
  tmr: {
    ...Object.fromEntries(
      Array.from({ length: 27 }, (_, i) => i + 3)
        .filter((n) => n !== 6 && n !== 24)
        .map((n) => [n + 13, `${n} x 64 kbit/s unrestricted`]),
    ),
    ...wordsOf(TMRS),
  },
  category: wordsOf(CATEGORIES),
  nature: wordsOf(NATURES),
  presentation: wordsOf(PRESENTATIONS),
  event: wordsOf(EVENTS),
  continuityCheck: wordsOf(CONTINUITY_CHECKS),
  supervision: wordsOf(SUPERVISIONS),
};

export const BEARERS = ['speech', '3.1khz', '64k', '64k-preferred', '2x64k', '384k', '1536k', '1920k'] as const;
export type Bearer = (typeof BEARERS)[number];

const TMR_OF: Readonly<Record<Bearer, number>> = {
  speech: Tmr.speech,
  '3.1khz': Tmr.audio3k1,
  '64k': Tmr.unrestricted64k,
  '64k-preferred': Tmr.preferred64k,
  '2x64k': Tmr.unrestricted2x64k,
  '384k': Tmr.unrestricted384k,
  '1536k': Tmr.unrestricted1536k,
  '1920k': Tmr.unrestricted1920k,
};
const BEARER_OF = Array.from({ length: 256 }, (_, tmr) => BEARERS.find((bearer) => TMR_OF[bearer] === tmr));

/** Undefined for a spare code and for N x 64 kbit/s. */
export function bearerOf(tmr: number): Bearer | undefined {
  return BEARER_OF[tmr];
}

export function tmrOf(bearer: Bearer): number {
  return TMR_OF[bearer];
}

export type IsupPreference = 'required' | 'preferred' | 'not-required';

/** From bits HG of the forward call indicators (Q.763 3.23). The spare code is read as "preferred". */
export function isupPreferenceOf(code: number): IsupPreference {
  return code === 2 ? 'required' : code === 1 ? 'not-required' : 'preferred';
}

export function isupPreferenceCode(preference: IsupPreference): number {
  return preference === 'required' ? 2 : preference === 'not-required' ? 1 : 0;
}
