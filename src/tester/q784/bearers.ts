/** 6.6, 7.1 and 7.2: fallback, 64 kbit/s and 3.1 kHz audio. */
import { Cause, get, Layer1Protocol, Location, Tmr, TransferCapability } from '../../isup/index.js';
import type { Scenario } from '../scenario/scenario.js';
import { backsOff, standsFirm } from './seizure.js';
import { bothWays } from './steps.js';

const { aLaw, h221, v110 } = Layer1Protocol;
const SPEECH = { transferCapability: TransferCapability.speech, layer1Protocol: aLaw };

/** 7 kHz telephony, which may fall back to speech. */
export const PREFERRED = {
  transmissionMediumRequirement: Tmr.preferred64k,
  transmissionMediumRequirementPrime: Tmr.speech,
  userServiceInformation: SPEECH,
  userServiceInformationPrime: { transferCapability: TransferCapability.unrestrictedWithTones, layer1Protocol: h221 },
};
const WITH_FALLBACK = { values: PREFERRED, expect: PREFERRED };

export const UNRESTRICTED = {
  transmissionMediumRequirement: Tmr.unrestricted64k,
  userServiceInformation: { transferCapability: TransferCapability.unrestricted },
};
export const AUDIO = {
  transmissionMediumRequirement: Tmr.audio3k1,
  userServiceInformation: { transferCapability: TransferCapability.audio3k1, layer1Protocol: aLaw },
};
/** The user rates 2.4, 4.8, 9.6, 19.2, 48 and 56 kbit/s in octet 5a (Q.931 4.5.5). */
const V110_RATES = [0x83, 0x85, 0x88, 0x8b, 0x8e, 0x8f];

export const FALLBACK: Scenario[] = [
  {
    id: '6.6.1',
    title: 'Fallback does not occur',
    clause: 'Q.764 2.5.4',
    run: bothWays(async (t, from, to) => {
      const call = await t.call(from, to, WITH_FALLBACK);
      for (const type of ['ACM', 'ANM'] as const) {
        t.checkFields(await call.backward(type), { transmissionMediumUsed: null });
      }
      await call.clear();
    }),
  },
  {
    id: '6.6.2',
    title: 'Fallback occurs further on',
    clause: 'Q.764 2.5.2, 2.5.3',
    async run(t) {
      const used = { transmissionMediumUsed: Tmr.speech };
      const sequences = [['ACM', 'ANM'], ['ACM', 'CPG', 'ANM'], ['CON']] as const;
      for (const sequence of sequences) {
        for (const bearer of new Set(sequence.slice(-2))) {
          const call = await t.call(t.a, t.b, WITH_FALLBACK);
          for (const type of sequence) await call.backward(type, type === bearer ? used : {});
          await call.clear();
        }
      }
    },
  },
  {
    id: '6.6.3',
    title: 'Fallback occurs in the exchange',
    clause: 'Q.764 2.5.1, 2.5.2',
    groups: ['noFallback'],
    async run(t) {
      const expect = {
        transmissionMediumRequirement: Tmr.speech,
        transmissionMediumRequirementPrime: null,
        userServiceInformation: SPEECH,
        userServiceInformationPrime: null,
      };
      for (const sequence of [['ACM', 'ANM'], ['CON']] as const) {
        const call = await t.call(t.a, t.adjacent('noFallback'), { values: PREFERRED, expect });
        let told = false;
        for (const type of sequence) {
          const message = await call.backward(type);
          told ||= get(message, 'transmissionMediumUsed') === Tmr.speech;
          if (type !== 'ACM' && !told) t.checkFields(message, { transmissionMediumUsed: Tmr.speech });
        }
        await call.clear();
      }
    },
  },
  {
    id: '6.6.4',
    title: 'A call with fallback is sent to an exchange without it',
    clause: 'Q.764 2.2, Q.763 annex A',
    run: bothWays(async (t, from, to) => {
      const call = await t.call(from, to, WITH_FALLBACK);
      await call.clear('called', Cause.bearerCapabilityNotImplemented, Location.international);
    }),
  },
];

export const BEARERS: Scenario[] = [
  {
    id: '7.1.1',
    title: '64 kbit/s unrestricted: calls that succeed',
    clause: 'Q.764 2.1.1',
    run: bothWays(async (t, from, to) => {
      const adapted = V110_RATES.map((rate) => ({ layer1Protocol: v110, rest: Uint8Array.of(rate) }));
      for (const adaption of [{}, ...adapted]) {
        const userServiceInformation = { ...UNRESTRICTED.userServiceInformation, ...adaption };
        const values = { ...UNRESTRICTED, userServiceInformation };
        const expect = { ...values, natureOfConnectionIndicators: { echoControl: false } };
        await (await t.call(from, to, { values, expect })).complete();
      }
    }),
  },
  {
    id: '7.1.2',
    title: '64 kbit/s unrestricted: calls that fail',
    clause: 'Q.764 2.2',
    run: bothWays(async (t, from, to) => {
      for (const cause of [
        Cause.unallocatedNumber,
        Cause.noCircuitAvailable,
        Cause.bearerCapabilityNotAuthorized,
        Cause.bearerCapabilityNotAvailable,
        Cause.bearerCapabilityNotImplemented,
        Cause.incompatibleDestination,
      ]) {
        const call = await t.call(from, to, { values: UNRESTRICTED, expect: UNRESTRICTED });
        await call.clear('called', cause, Location.publicRemote);
      }
    }),
  },
  {
    id: '7.1.3',
    title: '64 kbit/s unrestricted: dual seizure',
    clause: 'Q.764 2.9.1.4',
    run: bothWays(async (t, from, to) => {
      await backsOff(t, from, to, UNRESTRICTED);
      await standsFirm(t, from, to, UNRESTRICTED);
    }),
  },
  {
    id: '7.2.1',
    title: '3.1 kHz audio',
    clause: 'Q.764 2.1.1',
    run: bothWays(async (t, from, to) => {
      await (await t.call(from, to, { values: AUDIO, expect: AUDIO })).complete();
    }),
  },
];
