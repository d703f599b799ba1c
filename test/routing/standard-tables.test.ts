/** Every row of E.172 table 3 and of ETS 300 100 tables 1 to 9. The expected values are model-labelled from those. */

import { describe, expect, test } from 'vitest';
import { iamOf, parseImaginaryCall } from '../../src/callcontrol/explain/index.js';
import { passMessage } from '../../src/callcontrol/transit/index.js';
import {
  isupPreferenceFor,
  SERVICE_NAMES,
  SUPPLEMENTARY_SERVICES,
  serviceInterworking,
} from '../../src/routing/index.js';
import { explain, groupOf, outcome, planOver } from './support.js';
import { iam, message, octetsOf, optional, transit } from './wire.js';

const over = (signalling) => planOver({ out: { signalling } });
const fromGateway = (signalling) => planOver({ out: {}, gateway: { signalling } });

describe('E.172 table 3', () => {
  const notProvided = over('tup');
  const provided = planOver({ out: { signalling: 'tup' }, isup: {} });
  test.each([
    ['64k', 'required', 63, 34],
    ['64k', 'preferred', ['out'], 34],
    ['speech', 'required', 63, 34],
    ['speech', 'preferred', ['out'], ['out']],
    ['3.1khz', 'required', 63, 34],
    ['3.1khz', 'preferred', ['out'], ['out']],
    // ETS 300 100 4.1 allows this pair, for digital connectivity.
    ['64k', 'not-required', ['out'], ['out']],
  ])('%s, ISUP %s: %j where ISUP is not provided, %j where it is busy', (tmr, ipi, absent, busy) => {
    expect(outcome(notProvided, { tmr, ipi })).toEqual(absent);
    expect(outcome(provided, { tmr, ipi, busy: ['isup'] })).toEqual(busy);
  });
});

describe('ETS 300 100 table 1', () => {
  const plans = ['isup-v1', 'tup-plus', 'tup', 'no6', 'r2', 'no5'].map(over);
  test.each([
    ['64k', 'VVV---'],
    ['3.1khz', 'VVVVV-'],
    ['speech', 'VVVVVV'],
  ])('%s: %s', (tmr, row) => {
    expect(plans.map((plan) => outcome(plan, { tmr }))).toEqual([...row].map((mark) => (mark === 'V' ? ['out'] : 65)));
  });

  test('note 2: a network that guarantees digital connectivity says so in bearers', () => {
    expect(outcome(planOver({ out: { signalling: 'r2', bearers: ['64k'] } }), { tmr: '64k' })).toEqual(['out']);
  });
});

describe('ETS 300 100 table 2', () => {
  const call = (service) => parseImaginaryCall({ from: 'home', called: '+44', service });
  test.each([
    ['64k', '02'],
    ['3.1khz', '03'],
    ['speech', '00'],
    ['packet-a', '02'],
    ['packet-b', '02'],
    ['telephony', '00'],
    ['telefax-g4', '02'],
    ['teletex', '02'],
    ['videotex', '02'],
    ['pstn-telephony', '03'],
    ['telefax-g3', '03'],
    ['voice-band-data', '03'],
    ['digital-connectivity', '02'],
  ])('%s has TMR %s', (service, tmr) => {
    expect(octetsOf(iamOf(call(service), 1), 'transmissionMediumRequirement')).toBe(tmr);
  });

  test('packet mode on the D channel has none', () => {
    expect(() => iamOf(call('packet-d'), 1)).toThrow('takes no circuit');
  });
});

test.each([
  ['telephony', [], 'preferred', 'preferred'],
  ['64k', [], 'preferred', 'preferred'],
  ['pstn-telephony', [], 'not-required', 'not-required'],
  ['speech', ['sub', 'cug'], 'required', 'required'],
  ['speech', ['cug-oa'], 'preferred', 'preferred'],
  ['teletex', [], 'preferred', 'required'],
  ['telefax-g4', [], 'preferred', 'required'],
  ['speech', ['reverse-charging'], 'preferred', 'required'],
  ['speech', ['ccbs'], 'preferred', 'required'],
])('%s with %j is ISUP %s by ETS 300 100 5.4, and %s by E.172 annex B', (service, supplementary, ets, e172) => {
  expect([isupPreferenceFor(service, supplementary), isupPreferenceFor(service, supplementary, 'e172')]).toEqual([
    ets,
    e172,
  ]);
});

describe.each([
  ['required', 0x80],
  ['preferred', 0x00],
  ['not required', 0x40],
])('ISUP %s', (_, bits) => {
  const received = iam({ indicators: `${(0x20 | bits).toString(16)} 01` });
  const preferenceOf = (sent) => Number.parseInt(octetsOf(sent, 'forwardCallIndicators'), 16) & 0xc0;
  test('table 3: stays as a TUP+ gateway sent it', () => {
    expect(preferenceOf(transit(fromGateway('tup-plus'), 'gateway', received))).toBe(bits);
  });
  test('table 6: reaches a TUP+ gateway unchanged', () => {
    expect(preferenceOf(transit(over('tup-plus'), 'home', received))).toBe(bits);
  });
  test.each(['tup', 'r2', 'no6', 'no5'])('6.1.1: is not required on a call from %s', (signalling) => {
    expect(preferenceOf(transit(fromGateway(signalling), 'gateway', received))).toBe(0x40);
  });
});

test('table 8: a CUG call without outgoing access would lose its protection on TUP+', () => {
  const plan = planOver({ out: { signalling: 'tup-plus' }, isup: {} });
  expect(outcome(plan, { supplementary: ['cug'] })).toEqual(['isup']);
});

test.each(['cug-oa', 'sub', 'clip', 'clir', 'colp', 'colr', 'uus1'])('table 4: %s takes TUP+ after ISUP', (service) => {
  const plan = planOver({ out: { signalling: 'tup-plus' }, isup: {} });
  expect(outcome(plan, { supplementary: [service] })).toEqual(['isup', 'out']);
  expect(outcome(plan, { supplementary: [service], busy: ['isup'] })).toEqual(['out']);
});

test.each([
  ['02', '02'],
  ['03', '03'],
  ['00', '03'],
])('table 5: TMR %s crosses TUP+ unchanged; 6.1.1: from TUP it is %s', (tmr, fromTup) => {
  const sent = (plan, from) => octetsOf(transit(plan, from, iam({ tmr })), 'transmissionMediumRequirement');
  expect([sent(over('tup-plus'), 'home'), sent(fromGateway('tup-plus'), 'gateway')]).toEqual([tmr, tmr]);
  expect(sent(fromGateway('tup'), 'gateway')).toBe(fromTup);
});

describe('tables 7, 8 and A.1', () => {
  const inIam = (name, value) => (plan, near, far) => {
    const sent = transit(
      { ...plan, routes: [{ prefix: '44', treatment: { choices: [{ group: far }] } }] },
      near,
      iam({ [name]: value }),
    );
    return octetsOf(sent, name) === value;
  };
  const back = (hex) => (plan, near, far) => {
    const received = message(hex);
    return passMessage(received, groupOf(plan, far), groupOf(plan, near), 'backward', plan) === received;
  };
  const SERVICES = {
    clip: inIam('callingPartyNumber', '04 13 33 21'),
    clir: inIam('callingPartyNumber', '04 17 33 21'),
    colp: back(`09 01 ${optional({ connectedNumber: '04 13 44 21' })}`),
    colr: back(`09 01 ${optional({ connectedNumber: '04 17 44 21' })}`),
    cug: inIam('closedUserGroupInterlockCode', '00 43 00 01'),
    'cug-oa': inIam('optionalForwardCallIndicators', '02'),
    sub: inIam('accessTransport', '71 05 80 50 31 32 33'),
    tp: back('0d 00 00'),
    uus1: inIam('userToUserInformation', `04${' 41'.repeat(32)}`),
  };
  const systems = ['isup-v1', 'tup-plus', 'tup', 'r2'];
  const plans = systems.map((signalling) => planOver({ out: { signalling }, isup: {} }));

  test.each([
    ['clip', 'yy--'],
    ['clir', 'yy--'],
    ['colp', 'y---'],
    ['colr', 'y---'],
    ['cug', 'y---'],
    ['cug-oa', 'y---'],
    ['sub', 'yy--'],
    ['tp', 'y---'],
    ['uus1', 'yy--'],
  ])(`%s on ${systems.join(', ')}: %s, whichever side the gateway is on`, (service, row) => {
    const marks = (near, far) => plans.map((plan) => (SERVICES[service](plan, near, far) ? 'y' : '-')).join('');
    expect([marks('isup', 'out'), marks('out', 'isup')]).toEqual([row, row]);
    const { isupV1, tupPlus, tup } = SUPPLEMENTARY_SERVICES[service].impact;
    expect([isupV1, tupPlus, tup, tup].map((each) => (/^(supported|limited)$/.test(each) ? 'y' : '-')).join('')).toBe(
      row,
    );
  });

  test.each(['ddi', 'msn'])('%s needs only the whole number, which every system gets', (service) => {
    for (const plan of plans) {
      const { iam: sent } = explain(plan, { called: '+442079460000123', supplementary: [service], busy: ['isup'] });
      expect(sent.summary).toContain('442079460000123');
    }
    expect(Object.values(SUPPLEMENTARY_SERVICES[service].impact)).toEqual(['no-impact', 'no-impact', 'no-impact']);
  });

  test('table 8, notes 3 and 4: one octet more is discarded, and the other elements stay', () => {
    const sent = transit(
      over('tup-plus'),
      'home',
      iam({ accessTransport: 'a1 71 06 80 50 31 32 33 34 7d 02 91 81', userToUserInformation: `04${'41'.repeat(33)}` }),
    );
    expect(octetsOf(sent, 'accessTransport')).toBe('a1 7d 02 91 81');
    expect(octetsOf(sent, 'userToUserInformation')).toBeUndefined();
  });
});

test.each([
  [1, [1, 3, 11]],
  [2, [2, 4, 5, 6, 14]],
  [3, [3, 11, 12, 13]],
  [4, [2, 4, 5, 14, 15]],
  [5, [2, 5, 15]],
  [6, [6, 15]],
  [7, [7]],
  [8, [2, 8, 14]],
  [9, [2, 9, 14]],
  [10, [2, 10, 14]],
  [11, [3, 11]],
  [12, [3, 12]],
  [13, [3, 13]],
  [14, [2, 14]],
])('table 9: service %i may be provided as %j', (row, columns) => {
  const all = [...SERVICE_NAMES, 'pspdn'];
  expect(all.flatMap((each, index) => (serviceInterworking(all[row - 1], each).allowed ? [index + 1] : []))).toEqual(
    columns,
  );
});
