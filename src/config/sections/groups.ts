import { z } from 'zod';
import { CIRCUIT_GROUP_DEFAULTS, HUNTING } from '../../callcontrol/index.js';
import { ANSI_ISUP, BEARERS } from '../../isup/index.js';
import { ANSI_BEARERS, SIGNALLING_SYSTEMS } from '../../routing/index.js';
import { ANSI, ITU } from '../../variant/index.js';
import { LIMITS } from '../limits.js';
import { currentScope, inItsNetwork } from '../network-scope.js';
import { parseAddressSignals } from '../notation.js';
import {
  cause,
  cics,
  digits,
  durationWithin,
  integer,
  name,
  percentage,
  pointCode,
  scalar,
  wrongKind,
} from '../scalars.js';
import { groupMedia } from './media.js';
import { carrierCode, countryCode } from './node.js';
import { networkName } from './signalling-networks.js';

const MULTIRATE: readonly string[] = ['2x64k', '384k', '1536k', '1920k'];

const flag = (description: string) => z.boolean().default(false).describe(description);
const delay = durationWithin('0ms', '65535ms');

const digitEdit = z.strictObject({
  strip: integer(0, 20).prefault(0).describe('How many leading digits go.'),
  prepend: scalar('digits', (text) => parseAddressSignals(text, 20))
    .prefault('')
    .describe('Digits put in front afterwards: 0 to 9, and A to E.'),
});

const causeMap = z
  .record(z.string().regex(/^0*([1-9]\d?|1[01]\d|12[0-7])$/, 'is no cause; write a number from 1 to 127'), cause)
  .transform((map) => new Map(Object.entries(map).map(([received, meant]) => [Number(received), meant])));

const continuityCheck = z.union([z.boolean().transform((always) => (always ? 100 : 0)), percentage], {
  error: ({ input }) => wrongKind(input, 'true, false or a percentage'),
});

const keys = z
  .strictObject({
    name: name.describe('What routes, commands and records call the group.'),
    signallingNetwork: networkName.optional().describe('One of signallingNetworks. Left out: the default one.'),
    pointCode: pointCode.describe('The exchange at the far end.'),
    cics: cics.describe(
      'Its circuits, such as 1-15,17-31. A CIC is 0 to 4095 (ansi: 16383), used once for each point code.',
    ),
    direction: z.enum(['both', 'in', 'out']).default('both').describe('Which way calls may take it.'),
    network: z
      .enum(['international', 'national', 'plmn'])
      .default('international')
      .describe('The network that the far end belongs to.'),
    signalling: z
      .enum(SIGNALLING_SYSTEMS)
      .default('isup-v2')
      .describe('The ISUP version, or what an interworking gateway at the far end speaks onward.'),
    countryCode: countryCode.optional().describe("The far end's country. Left out: ours on national and plmn groups."),
    areaCode: digits(1, 8).optional().describe('Put in front of subscriber numbers that arrive here. Without its 0.'),
    bearers: z.array(z.enum(BEARERS)).min(1).optional().describe('What it carries. Left out: by its signalling.'),
    satellite: flag('Its circuits go by satellite.'),
    dcme: flag('Its circuits pass digital circuit multiplication equipment.'),
    delay: delay.prefault('0ms').describe('The one-way delay of its circuits.'),
    priorDelay: delay.optional().describe('Assumed where an incoming IAM has no delay counter. Left out: its delay.'),
    priorCircuits: integer(0, 5)
      .optional()
      .describe('International circuits behind a call that arrives here. Left out: 1 if international, else 0.'),
    domesticTransit: flag('It joins two international centres of one transit country (E.171 3.3.2).'),
    allowReturn: flag('A call that arrives here may go back to the same point code.'),
    reserve: integer(0, ANSI_ISUP.maxCic + 1)
      .prefault(0)
      .describe('Idle circuits kept from overflow traffic.'),
    preselectedCarrier: carrierCode.optional().describe('The carrier of calls that arrive here and select none.'),
    causeMap: causeMap.optional().describe('Causes received on this group, and what each is read as: { 31: 34 }.'),
    called: digitEdit.optional().describe('An edit of the called number of calls that leave by this group.'),
    calling: digitEdit.optional().describe('An edit of the calling number of calls that leave by this group.'),
    tmrFromUsi: z.boolean().optional().describe('Calls that leave here get their TMR from the USI (E.172 5 h).'),
    hunting: z.enum(HUNTING).default(CIRCUIT_GROUP_DEFAULTS.hunting).describe('Which idle circuit is seized.'),
    continuityCheck: continuityCheck
      .prefault(false)
      .describe('Whether outgoing calls get a continuity check: true, false or a percentage of them.'),
    echoControl: flag('Speech and audio calls on this group need echo control.'),
    unequipped: z
      .enum(['discard', 'ucic'])
      .default(CIRCUIT_GROUP_DEFAULTS.unequipped)
      .describe('What a message for a CIC that is not equipped gets.'),
    circuitsPerMessage: integer(1, 32)
      .optional()
      .describe('The most circuits in our GRS, CGB, CGU and CQM. Left out: 32.'),
    circuitQuery: flag('The far end answers CQM.'),
    media: groupMedia.optional().describe('Where its circuits end in a media gateway. Left out: it has no voice path.'),
  })
  .superRefine(({ bearers, signalling, preselectedCarrier = '000' }, context) => {
    const multirate = bearers?.find((bearer) => MULTIRATE.includes(bearer));
    if (currentScope().current.variant === ANSI) {
      const refuse = (key: string, message: string) => context.addIssue({ code: 'custom', path: [key], message });
      const uncarried = bearers?.find((bearer) => !ANSI_BEARERS.includes(bearer));
      if (uncarried) refuse('bearers', `${uncarried} is not carried in variant ansi; remove the bearer`);
      if (!/^.{3,4}$/.test(preselectedCarrier)) refuse('preselectedCarrier', 'has 3 or 4 digits in variant ansi');
      if (signalling !== 'isup-v2')
        refuse('signalling', "is for ITU's ISUP, and this group's variant is ansi; remove it");
    }
    if (multirate && signalling !== 'isup-v2') {
      const message = `${multirate} needs isup-v2, and this group has ${signalling}; remove the bearer`;
      context.addIssue({ code: 'custom', path: ['bearers'], message });
    }
  });

export const group = inItsNetwork(
  'signallingNetwork',
  keys.transform((given) => {
    const { variant } = currentScope().current;
    return variant === ITU ? given : { ...given, variant: variant.name };
  }),
);

const BLANK = Object.fromEntries([...Object.keys(keys.shape), 'variant'].map((key) => [key, undefined]));

/** The group with every key, in one order. Calls read these all the time, and V8 is slow where their shapes differ. */
export function inOneShape<Group extends object>(given: Group): Group {
  return Object.assign({}, BLANK, given);
}

export const groups = z.array(group).max(LIMITS.groups).optional().describe('Circuit groups to other exchanges.');
