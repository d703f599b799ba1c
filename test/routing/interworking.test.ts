import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { appendDigits, passMessage, receiveIam, sendIam } from '../../src/callcontrol/transit/index.js';
import { encode, IsupError, isAllowedInVersion1, Msg, Param } from '../../src/isup/index.js';
import { Router, SIGNALLING_SYSTEMS } from '../../src/routing/index.js';
import { groupOf, NOW, planOf, planOver, routed } from './support.js';
import { bytes, iam, LONDON, message, octetsOf, optional, transit } from './wire.js';

/** Every number leaves by `out`. */
const border = (out, from = {}, more = {}) =>
  planOf(
    { out, from },
    ['3', '4'].map((prefix) => ({ prefix, choices: ['out'] })),
    more,
  );
const NATIONAL = { network: 'national' };
const PLMN = { network: 'plmn', signalling: 'isup-v1' };
const cross = (out, from, fields, name) => octetsOf(transit(border(out, from), 'from', iam(fields)), name);

test('a transit IAM changes its CIC and counters, and nothing else', () => {
  const fields = { callingPartyNumber: '04 17 33 21', propagationDelayCounter: '00 64', hopCounter: 'e5' };
  const extras = { 244: 'ca fe', parameterCompatibilityInformation: 'f4 c0' };
  const sent = transit(border({ delay: '200ms' }), 'from', iam({ ...fields, ...extras }));
  const expected = iam({ ...fields, propagationDelayCounter: '01 2c', hopCounter: 'e4', ...extras });
  expect(encode(sent)).toEqual(encode({ ...expected, cic: 7 }));
});

describe('connection history', () => {
  test.each([
    ['a satellite group adds a hop', { satellite: true }, {}, '00', '01'],
    ['an incoming satellite counts once', {}, { satellite: true }, '01', '01'],
    ['an incoming satellite counts unannounced', {}, { satellite: true }, '00', '01'],
    ['the spare value is two', {}, {}, '17', '16'],
  ])('%s', (_, out, from, nature, expected) => {
    expect(cross(out, from, { nature }, 'natureOfConnectionIndicators')).toBe(expected);
  });

  test('the counters stop at their greatest values', () => {
    const plan = border({ satellite: true, delay: '300ms' });
    const call = receiveIam(iam({ nature: '02', propagationDelayCounter: 'ff 00' }), groupOf(plan, 'from'), plan, NOW);
    const sent = sendIam(call, { group: groupOf(plan, 'out'), bearer: 'speech', fallback: false }, plan, 1);
    expect(sent).toMatchObject({ satellites: 2, delay: 65535 });
    expect(octetsOf(sent.iam, 'propagationDelayCounter')).toBe('ff ff');
  });

  test('without a counter, the delay starts from the incoming group', () => {
    expect(cross({ delay: '12ms' }, { priorDelay: '95ms' }, {}, 'propagationDelayCounter')).toBe('00 6b');
  });

  test('call control sets continuity and echo, but a digital call has no echo control', () => {
    const sent = (tmr, nature) =>
      octetsOf(transit(border({}), 'from', iam({ tmr, nature: '14' }), nature), 'natureOfConnectionIndicators');
    expect(sent('00', { continuity: 2, echoDevice: false })).toBe('08');
    expect(sent('00', { continuity: 0, echoDevice: true })).toBe('10');
    expect(sent('02', { continuity: 0, echoDevice: true })).toBe('00');
    expect(sent('02')).toBe('04');
  });
});

describe('the bearer', () => {
  const preferred = {
    tmr: '06',
    userServiceInformation: '90 90 a3',
    userServiceInformationPrime: '91 90 a5',
    transmissionMediumRequirementPrime: '03',
  };
  const bearerOf = (sent) => Object.keys(preferred).map((name) => octetsOf(sent, name === 'tmr' ? 2 : name));

  test('falls back to TMR prime, and both prime parameters go', () => {
    expect(bearerOf(transit(border({ dcme: true }), 'from', iam(preferred)))).toEqual([
      '03',
      '90 90 a3',
      undefined,
      undefined,
    ]);
    expect(bearerOf(transit(border({}), 'from', iam(preferred)))).toEqual(Object.values(preferred));
  });

  test('is set from the USI at an outgoing gateway only, and routed as that', () => {
    const fields = { tmr: '02', userServiceInformation: '80 90 a3' };
    expect(cross({ tmrFromUsi: true, dcme: true }, NATIONAL, fields, 'transmissionMediumRequirement')).toBe('00');
    expect(cross({ tmrFromUsi: true }, {}, fields, 'transmissionMediumRequirement')).toBe('02');
    expect(cross({}, NATIONAL, fields, 'transmissionMediumRequirement')).toBe('02');
  });

  test('is refused where it is spare, or multirate from a gateway', () => {
    expect(transit(border({}), 'from', iam({ tmr: '01' }))).toBe(65);
    expect(transit(border({ bearers: ['384k'] }, { signalling: 'tup' }), 'from', iam({ tmr: '08' }))).toBe(65);
  });
});

describe('numbers', () => {
  test.each([
    ['loses the far country code', { countryCode: '44' }, {}, LONDON, '03 10 02 97 64 00 00'],
    ['keeps its end of pulsing', { countryCode: '44' }, {}, '84 90 44 21 0f', '83 90 21 0f'],
    ['keeps codes 11 and 12', { countryCode: '44' }, {}, '04 10 44 cb', '03 10 cb'],
    ['stays international through a third country', { countryCode: '33' }, {}, LONDON, LONDON],
    ['stays national at home', NATIONAL, {}, '83 10 13 06', '83 10 13 06'],
    ['gets our country code abroad', {}, NATIONAL, '83 10 13 06', '84 10 34 13 06'],
    ['of unknown nature is read as dialled', {}, NATIONAL, '02 10 00 44 21', '04 10 44 21'],
    ['of unknown nature loses its trunk prefix', NATIONAL, NATIONAL, '02 10 30 61', '83 10 13 06'],
    ['is edited last', { countryCode: '44', called: { strip: 1, prepend: '99' } }, {}, '04 10 44 21', '83 10 99 02'],
  ])('a called number %s', (_, out, from, called, expected) => {
    expect(cross(out, from, { called }, 'calledPartyNumber')).toBe(expected);
  });

  test('a network-specific number, and one of 33 digits, are refused', () => {
    expect(transit(border({}), 'from', iam({ called: '05 10 44 21' }))).toBe(28);
    expect(transit(border({}), 'from', iam({ called: `84 10${' 44'.repeat(16)} 04` }))).toBe(28);
  });

  test.each([
    ['gets our country code abroad, still restricted', {}, NATIONAL, '83 17 13 06', '84 17 34 13 06'],
    ['that is ours turns national on the way in', NATIONAL, {}, '84 13 34 13 06', '83 13 13 06'],
    ['that is foreign does not', NATIONAL, {}, '04 13 33 21', '04 13 33 21'],
    ['that is not available stays empty', {}, {}, '00 0b', '00 0b'],
    ['that is not available does not go abroad', {}, NATIONAL, '00 0b', undefined],
    ['of a private plan gets no country code', {}, {}, '03 53 21', '03 53 21'],
    ['of a private plan does not go abroad', {}, NATIONAL, '04 53 21', undefined],
    ['is edited, still restricted', { calling: { strip: 2, prepend: '7' } }, {}, '04 17 33 21', '84 17 17 02'],
  ])('a calling number %s', (_, out, from, callingPartyNumber, expected) => {
    expect(cross(out, from, { callingPartyNumber }, 'callingPartyNumber')).toBe(expected);
  });

  test('the other numbers of a call cross the border the same way', () => {
    const fields = { redirectingNumber: '03 14 21', genericNumber: '06 03 10 21' };
    expect(Object.keys(fields).map((name) => cross({}, NATIONAL, fields, name))).toEqual([
      '04 14 34 21',
      '06 04 10 34 21',
    ]);
  });

  test('the location number names no party, and crosses unchanged', () => {
    expect(cross({}, NATIONAL, { locationNumber: '03 93 00 06' }, 'locationNumber')).toBe('03 93 00 06');
  });

  test('a call from abroad is marked as international', () => {
    expect([{}, NATIONAL].map((from) => cross(NATIONAL, from, {}, 'forwardCallIndicators'))).toEqual([
      '21 01',
      '20 01',
    ]);
  });

  test.each([
    ['83 13 13 06', '43316', 'allowed'],
    ['04 17 33 21', '3312', 'restricted'],
    ['04 1f 33 21', '3312', 'restricted'],
    ['00 0b', undefined, 'unavailable'],
    ['04', undefined, 'unavailable'],
  ])('the caller %s is %s, %s', (callingPartyNumber, calling, presentation) => {
    const plan = border({});
    expect(receiveIam(iam({ callingPartyNumber }), groupOf(plan, 'home'), plan, NOW)).toMatchObject({
      calling,
      presentation,
    });
  });

  test('SAMs add to the number, up to end of pulsing or 32 digits', () => {
    const plan = border({});
    const first = receiveIam(iam({ called: '83 10 03' }), groupOf(plan, 'home'), plan, NOW);
    const second = appendDigits(first, message('02 02 00 02 00 61'));
    const third = appendDigits(second, message('02 02 00 02 00 f7'));
    expect([first, second, third].map(({ facts }) => `${facts.called} ${facts.complete}`)).toEqual([
      '433 false',
      '43316 false',
      '433167 true',
    ]);
    expect(octetsOf(third.iam, 'calledPartyNumber')).toBe('83 10 13 76 0f');
    expect(appendDigits(third, message('02 02 00 02 00 61'))).toBe(third);
    expect(() => appendDigits(first, message(`02 02 00 11 00 ${'11'.repeat(16)}`))).toThrow(IsupError);
  });
});

describe('transit network selection', () => {
  const plan = planOf(
    { rival: NATIONAL, inland: NATIONAL, abroad: {}, tied: { ...NATIONAL, preselectedCarrier: '1002' } },
    [{ prefix: '44', choices: ['inland'] }],
    {
      carriers: [
        { code: '1002', choices: ['rival'] },
        { code: '103', choices: ['abroad'] },
      ],
    },
  );
  test.each([
    ['a listed code', 'home', '21 01 20', 'rival', '21 01 20'],
    ['plan "unknown", an odd count, and never abroad', 'home', 'a0 01 03', 'abroad', undefined],
    ['our own code', 'home', '21 01 10', 'inland', undefined],
    ['a type other than national', 'home', '03 01 20', 'inland', '03 01 20'],
    ['a spare plan', 'home', '22 01 20', 'inland', '22 01 20'],
    ['preselection', 'tied', undefined, 'rival', '21 01 20'],
    ['selection over preselection', 'tied', '21 01 10', 'inland', undefined],
  ])('%s', (_, from, value, group, leaves) => {
    const received = iam(value && { transitNetworkSelection: value });
    const { facts } = receiveIam(received, groupOf(plan, from), plan, NOW);
    expect(routed(new Router(plan), facts)).toEqual([group]);
    expect(octetsOf(transit(plan, from, received), 'transitNetworkSelection')).toBe(leaves);
  });

  test.each(['21 01 99', '21 01 2b', 'a1 01 20 43 05', '21', ''])(
    '"%s" is released with 28',
    (transitNetworkSelection) => {
      expect(transit(plan, 'home', iam({ transitNetworkSelection }))).toBe(28);
    },
  );
});

describe('a mobile network (ETS 300 303)', () => {
  const roaming = { routing: { roamingNumbers: ['436649'] } };
  test.each([
    ['04 90 34 66 94', '03 10 66 94'],
    ['04 10 34 66 14', '03 90 66 14'],
  ])('the INN indicator of %s, to it and from it', (called, expected) => {
    for (const plan of [border(PLMN, {}, roaming), border(NATIONAL, PLMN, roaming)]) {
      expect(octetsOf(transit(plan, 'from', iam({ called })), 'calledPartyNumber')).toBe(expected);
    }
  });

  test('our own mobiles are national, and foreign ones international', () => {
    expect(cross(NATIONAL, PLMN, { callingPartyNumber: '04 13 34 66' }, 'callingPartyNumber')).toBe('03 13 66');
    expect(cross(NATIONAL, PLMN, { callingPartyNumber: '04 13 44 77' }, 'callingPartyNumber')).toBe('04 13 44 77');
  });

  test.each([
    [{ tmr: '00' }, '80 90 a3'],
    [{ tmr: '03' }, '90 90 a3'],
    [{ tmr: '02' }, '88 90'],
    [{ userServiceInformation: '80 90 a2' }, '80 90 a2'],
    [{ indicators: '20 00' }, undefined],
  ])('an IAM with %j has the USI %s', (fields, usi) => {
    expect(cross(NATIONAL, PLMN, fields, 'userServiceInformation')).toBe(usi);
  });

  test('the redirection counter is passed on up to the limit', () => {
    for (const [out, from] of [
      [PLMN, NATIONAL],
      [NATIONAL, PLMN],
    ]) {
      expect(cross(out, from, { redirectionInformation: '03 35' }, 'redirectionInformation')).toBe('03 35');
      expect(transit(border(out, from), 'from', iam({ redirectionInformation: '03 36' }))).toBe(21);
    }
  });
});

test('an IAM to version 1 has only the parameters and values of Q.767', () => {
  const received = iam({
    indicators: '36 07',
    category: '0e',
    callingPartyNumber: '04 1f 33 21',
    optionalForwardCallIndicators: '87',
    hopCounter: '05',
    redirectionInformation: '03 31',
    genericNumber: '06 04 10 21',
    244: 'ca fe',
  });
  const expected = iam({ category: '0b', callingPartyNumber: '04 17 33 21', optionalForwardCallIndicators: '83' });
  expect(encode(transit(border({ signalling: 'isup-v1' }), 'from', received))).toEqual(encode({ ...expected, cic: 7 }));
});

describe('the other messages', () => {
  const plan = planOver({
    v2: {},
    ...Object.fromEntries(SIGNALLING_SYSTEMS.map((signalling) => [signalling, { signalling }])),
  });
  const pass = (received, from, to) => passMessage(received, groupOf(plan, from), groupOf(plan, to), 'backward', plan);

  test.each([
    '06 16 14 00',
    `09 01 ${optional({ connectedNumber: '04 13 44 21', 244: '00' })}`,
    '0c 02 00 02 80 99',
    '31 01 02',
  ])('%s between two version 2 groups is the same object', (hex) => {
    const received = message(hex);
    expect(pass(received, 'v2', 'isup-v2')).toBe(received);
  });

  test.each([
    ['call history goes', 'v2', 'isup-v1', `09 01 ${optional({ callHistoryInformation: '00 64' })}`, '09 00'],
    ['unused indicators are cleared', 'v2', 'isup-v1', '06 5a 7e 01 29 01 0f 00', '06 12 34 01 29 01 01 00'],
    ['forwarding is progress', 'v2', 'isup-v1', '2c 86 00', '2c 02 00'],
    ['a spare event is not passed', 'v2', 'isup-v1', '2c 07 00', undefined],
    ['a known cause keeps its diagnostics', 'v2', 'isup-v1', '0c 02 00 03 84 a2 81', '0c 02 00 03 84 a2 81'],
    ['a newer cause is the last of its class', 'v2', 'isup-v1', '0c 02 00 03 84 e3 f4', '0c 02 00 02 84 ef'],
    ['classes 0 and 1 share cause 31', 'v2', 'isup-v1', '0c 02 00 02 84 88', '0c 02 00 02 84 9f'],
    ['FAC is not passed', 'v2', 'isup-v1', '33 00', undefined],
    ['CRG is not passed', 'v2', 'isup-v1', '31 01 02', undefined],
    ['TUP+ is not ISUP', 'tup-plus', 'v2', '06 16 14 00', '06 16 10 00'],
    ['TUP has no ISDN access', 'tup', 'v2', '06 16 14 00', '06 16 00 00'],
    ['R2 is interworking', 'r2', 'v2', '07 16 34 00', '07 16 21 00'],
    ['a clear-back crosses a gateway', 'r2', 'v2', '0d 01 00', '0d 01 00'],
    ['user information in a release does not', 'v2', 'tup', '0c 02 04 02 80 90 20 02 04 41 00', '0c 02 00 02 80 90'],
    ['a connected number goes abroad', 'home', 'v2', '09 01 21 03 03 17 21 00', '09 01 21 04 04 17 34 21 00'],
    ['a connected number comes home', 'v2', 'home', '09 01 21 04 04 17 34 21 00', '09 01 21 03 03 17 21 00'],
  ])('%s', (_, from, to, received, expected) => {
    const sent = pass(message(received), from, to);
    expect(sent && encode(sent).subarray(2)).toEqual(expected && bytes(expected));
  });
});

test('whatever the parameters hold, the edits can be encoded, keep to version 1, and leave the original alone', () => {
  const kinds = ['international', 'national', 'plmn'].flatMap((network) =>
    SIGNALLING_SYSTEMS.map((signalling) => [
      `${network}-${signalling}`,
      { network, signalling, calling: { strip: 1 } },
    ]),
  );
  const plan = planOver(Object.fromEntries(kinds));
  const group = fc.constantFrom(...plan.groups);
  const mandatory = iam().params.map(({ code }) => code);
  const code = fc.constantFrom(
    ...Object.values(Param)
      .filter((each) => each < 0x46 || each === 0xc0)
      .filter((each) => !mandatory.includes(each)),
  );
  const extras = fc.array(fc.record({ code, value: fc.uint8Array({ maxLength: 6 }) }), { maxLength: 20, size: 'max' });
  const base = fc.constantFrom(iam(), iam(), message('09 00'), message('06 16 14 00'), message('0c 02 00 02 80 90'));
  const property = fc.property(base, extras, group, group, (plain, more, from, to) => {
    const received = { ...plain, params: [...plain.params, ...more] };
    const before = encode(received);
    const call = received.type === Msg.IAM ? receiveIam(received, from, plan, NOW) : undefined;
    const sent = call
      ? call.iam && sendIam(call, { group: to, bearer: call.facts.tmr, fallback: false }, plan, 1).iam
      : passMessage(received, from, to, 'backward', plan);
    expect(encode(received).equals(before)).toBe(true);
    if (!sent) return;
    expect(encode(sent)[2]).toBe(received.type);
    const foreign = sent.params.map((each) => each.code).filter((each) => !isAllowedInVersion1(sent.type, each));
    if (to.signalling !== 'isup-v2')
      expect(foreign.filter((each) => to.network !== 'plmn' || each !== 0x13)).toEqual([]);
  });
  fc.assert(property, { seed: 767, numRuns: 2000 });
});
