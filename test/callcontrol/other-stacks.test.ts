/** What other exchanges send, and Tandem's own tester does not. `a` is the caller's side, and `b` the called side. */
import { describe, expect, test } from 'vitest';
import { build, describe as describeMessage, encode, get, Msg, Param, param } from '../../src/isup/index.js';
import { MINUTE, PEERS, rig, SECOND } from './rig.js';

const NATIONAL = { network: 'national' };
const V1 = { signalling: 'isup-v1' };
const called = (natureOfAddress, digits, more = {}) => ({ calledPartyNumber: { natureOfAddress, digits, ...more } });
const raw = (code, ...octets) => ({ code, value: Uint8Array.from(octets) });
const octets = (message, code) => [...(param(message, code) ?? [])];
const CALLING = { callingPartyNumber: { natureOfAddress: 4, digits: '4315550100' } };

function calling(options = {}, values = {}, extra = []) {
  const self = rig(options);
  self.a.call(1, values, extra);
  const [iam] = self.b.got('IAM 1');
  return { ...self, iam };
}

describe('called numbers', () => {
  const home = (a = {}, b = {}, prefix = '43') => ({
    a: { ...NATIONAL, ...a },
    b: { ...NATIONAL, ...b },
    routes: [{ prefix, choices: ['b'] }],
  });
  const leaving = (options, values) => get(calling(options, values).iam, 'calledPartyNumber');

  test("a subscriber number is national, behind the group's area code", () => {
    expect(leaving(home(), called(1, '4891'))).toMatchObject({ natureOfAddress: 3, digits: '4891' });
    const number = leaving(home({ areaCode: '316' }, {}, '43316'), called(1, '4891'));
    expect(number).toMatchObject({ natureOfAddress: 3, digits: '3164891' });
  });

  test.each([6, 7, 8])('a routing number of nature %i keeps it at home, and loses it abroad', (nature) => {
    const number = called(nature, 'D0123456');
    expect(leaving(home({}, {}, '43D0'), number)).toMatchObject({ natureOfAddress: nature, digits: 'D0123456' });
    expect(leaving(home({}, { network: 'international' }), number)).toMatchObject({ natureOfAddress: 4 });
  });

  test('an edit may put A to E in front', () => {
    expect(leaving(home({}, { called: { prepend: 'd0' } }), called(3, '1555')).digits).toBe('D01555');
  });

  test.each([
    ['national', called(3, ''), {}],
    ['national, toward another country', called(3, ''), { network: 'international' }],
    ['subscriber', called(1, ''), {}],
    ['only the country code', called(4, '43'), {}],
  ])('an IAM without digits gets cause 28: %s', (_, number, out) => {
    const { a, b, wait } = rig(home({ areaCode: '1' }, out));
    a.call(1, number);
    wait(15 * SECOND);
    a.got('REL 1 #28');
    a.call(2, { calledPartyNumber: { ...number.calledPartyNumber, endOfPulsing: true } });
    a.got('REL 2 #28');
    b.got();
  });

  test('digits that come after T35 has routed the number are passed on', () => {
    const routes = ['44', '44207'].map((prefix) => ({ prefix, choices: ['b'] }));
    const { a, b, wait, node } = rig({ routes });
    a.call(1, called(4, '4420'));
    wait(15 * SECOND);
    b.got('IAM 1');
    a.send('SAM', 1, { subsequentNumber: { digits: '555' } });
    expect(get(b.got('SAM 1')[0], 'subsequentNumber').digits).toBe('555');
    expect([...node.calls()]).toMatchObject([{ called: '4420555' }]);
  });
});

describe('an exchange that ignores a GRS for 32 circuits', () => {
  const states = (node) => [...new Set(node.circuits('b').map(({ state }) => state))];

  test('has its circuits freed by smaller resets, which end the large one', () => {
    const { b, node, wait } = rig({ b: { cics: '0-31' } }, { reset: false });
    b.got('GRS 0');
    node.reset('b', [3]);
    b.acknowledge();
    expect(states(node)).toEqual(['idle']);
    wait(MINUTE);
    b.got();
  });

  test('a reset that left later is still waited for', () => {
    const { b, node, circuit } = rig();
    node.reset('b', [3]);
    node.reset('b');
    b.send('RLC', 3);
    expect(circuit('b', 3).state).toBe('resetting');
  });

  test('is named in the alarm, and gets none where the group says so', () => {
    const { node, wait } = rig({ b: { cics: '0-31' } }, { reset: false });
    const texts = new Map();
    node.observe({ alarm: ({ pointCode, text }) => texts.set(pointCode, text) });
    wait(5 * MINUTE);
    expect(texts.get(PEERS.b)).toContain('circuitsPerMessage: 31');
    expect(texts.get(PEERS.a)).toBe('GRS is not acknowledged');

    const limited = rig({ b: { cics: '0-31', circuitsPerMessage: 16 } }, { reset: false });
    expect(limited.b.got('GRS 0', 'GRS 16').map((grs) => get(grs, 'rangeAndStatus').range)).toEqual([15, 15]);
    limited.node.block('b');
    limited.b.got('CGB 0', 'CGB 16');
  });
});

describe('what is tolerated is not passed on', () => {
  test('a CPG before the ACM follows it', () => {
    const { a, b } = calling();
    b.send('CPG', 1, { eventInformation: { event: 3 } });
    a.got();
    b.send('ACM', 1);
    b.send('ANM', 1);
    a.got('ACM 1', 'CPG 1', 'ANM 1');
    b.got();
  });

  test.each([{}, V1])('an ANM without ACM becomes CON, with its indicators: %o', (group) => {
    const { a, b } = calling({ a: group });
    b.send('ANM', 1, { backwardCallIndicators: { charge: 2 } });
    expect(get(a.got('CON 1')[0], 'backwardCallIndicators').charge).toBe(2);
    a.call(2);
    b.send('ANM', 2);
    expect(octets(a.got('CON 2')[0], Param.backwardCallIndicators)).toEqual([0, 4]);
  });

  test('numbering plan 0 leaves as E.164', () => {
    const { iam } = calling({}, called(4, '4420', { numberingPlan: 0 }));
    expect(get(iam, 'calledPartyNumber').numberingPlan).toBe(1);
  });

  test('octets after the end of a message stay here, and a missing end octet is added', () => {
    const { b, network } = calling();
    const arrived = [];
    network.attach(PEERS.a, { transfer: (_, data) => arrived.push(Buffer.from(data).toString('hex')) });
    for (const hex of ['010006000401290101', '01000900ffff', '01000c0200028490ff'])
      b.sendBytes(Buffer.from(hex, 'hex'));
    expect(arrived).toEqual(['01000600040129010100', '01000900', '01000c0200028490']);
  });
});

describe('a request that cannot go on is answered', () => {
  test('INR, with the number and the category, or "not available"', () => {
    const { a, b } = calling({ a: V1 }, CALLING);
    b.send('INR', 1, {}, [raw(Param.informationRequestIndicators, 0x09, 0)]);
    const [inf] = b.got('INF 1');
    expect(octets(inf, Param.informationIndicators)).toEqual([0x23, 0]);
    expect([get(inf, 'callingPartyNumber').digits, get(inf, 'callingPartysCategory')]).toEqual(['4315550100', 10]);
    a.call(2);
    b.send('INR', 2, {}, [raw(Param.informationRequestIndicators, 0x01, 0)]);
    expect(b.got('IAM 2', 'INF 2')[1].params.map(({ value }) => [...value])).toEqual([[0x01, 0]]);
    a.got();
  });

  test('IDR, FAR and LOP', () => {
    const { a, b } = calling({ a: V1 }, CALLING);
    b.send('IDR', 1, { mcidRequestIndicators: { requested: true } });
    b.send('FAR', 1);
    b.send('LOP', 1, { callTransferReference: 7, loopPreventionIndicators: { response: false } });
    const [irs, , lop] = b.got('IRS 1', 'FRJ 1 #29', 'LOP 1');
    expect([get(irs, 'mcidResponseIndicators').included, get(irs, 'callingPartyNumber').digits]).toEqual([
      true,
      '4315550100',
    ]);
    expect([get(lop, 'callTransferReference'), get(lop, 'loopPreventionIndicators').response]).toEqual([7, true]);
    a.got();
  });

  test('and one that can is not', () => {
    const { a, b } = calling();
    b.send('INR', 1);
    a.got('INR 1');
    b.got();
  });
});

test.each([
  ['T6 gives 16', {}, 20, 16],
  ['an outgoing international exchange runs T6', { a: NATIONAL }, 20, 16],
  ['an incoming one runs T38, as long as T6', { b: NATIONAL }, 20, 102],
  ['or as long as it is set', { b: NATIONAL, timers: { t6: '20s', t38: '70s' } }, 70, 102],
])('%s, also across a restart', (_, options, seconds, cause) => {
  const self = rig({ timers: { t6: '20s' }, ...options });
  self.answered();
  self.b.send('SUS', 1, { suspendResumeIndicators: { networkInitiated: true } });
  self.wait(10 * SECOND);
  self.restart();
  self.wait((seconds - 10) * SECOND - 1);
  expect(self.a.take().filter(({ type }) => type === Msg.REL)).toEqual([]);
  self.wait(1);
  self.a.got(`REL 1 #${cause}`);
});

describe('no repeat attempt after a backward message', () => {
  const BACKWARD = [
    ['ACM', { optionalBackwardCallIndicators: { segmentation: true } }],
    ['CPG', {}],
    ['INR', {}],
  ];

  test.each(BACKWARD)('%s, then BLO or an IAM', (name, values) => {
    const { b, node } = calling();
    b.send(name, 1, values);
    b.send('BLO', 1);
    b.call(1, called(4, '331'));
    b.got('BLA 1');
    expect(node.counters).toMatchObject({ repeatAttempts: 0, activeCalls: 1 });
  });

  test.each(BACKWARD)('%s, then a reset', (name, values) => {
    const { a, b } = calling();
    b.send(name, 1, values);
    b.send('RSC', 1);
    b.got('RLC 1');
    expect(get(a.take().at(-1), 'causeIndicators').cause).toBe(41);
  });
});

test('OLM takes the call to another exchange, and at last gives cause 42', () => {
  const { a, b, c } = calling();
  b.send('OLM', 1);
  b.got('REL 1 #31');
  c.got('IAM 1');
  c.send('OLM', 1);
  a.got('REL 1 #42');
  b.got();
});

test('cause 34 from the user goes backward', () => {
  const { a, b, c } = calling();
  b.send('REL', 1, { causeIndicators: { cause: 34, location: 0 } });
  a.got('REL 1 #34');
  c.got();
});

test('our own cause is mapped toward Q.767 as a relayed one is', () => {
  const { a, b } = calling({ a: V1 });
  b.sendBytes(encode({ cic: 1, type: 0x7e, params: [raw(Param.messageCompatibilityInformation, 0x83)] }));
  b.got('REL 1 #97');
  expect(octets(a.got('REL 1 #111')[0], Param.causeIndicators)).toHaveLength(2);
});

describe('a CFN about what we added ends here', () => {
  const confused = (peer, ...codes) => peer.send('CFN', 1, {}, [raw(Param.causeIndicators, 0x84, 0x80 | 99, ...codes)]);

  test('in the IAM', () => {
    const { a, b } = calling({}, { hopCounter: 9 });
    confused(b, Param.propagationDelayCounter);
    a.got();
    confused(b, Param.propagationDelayCounter, Param.hopCounter);
    expect(octets(a.got('CFN 1 #99')[0], Param.causeIndicators).slice(2)).toEqual([Param.hopCounter]);
  });

  test('in a backward message', () => {
    const { a, b } = calling({ b: { ...V1, delay: '10ms' }, a: {} });
    b.send('CON', 1);
    expect(get(a.got('CON 1')[0], 'callHistoryInformation')).toBe(10);
    confused(a, Param.callHistoryInformation);
    b.got();
  });
});

test.each([
  [
    'an essential user-to-user request',
    V1,
    raw(Param.userToUserIndicators, 0x18),
    raw(Param.userToUserIndicators, 0x14),
  ],
  [
    'a CUG call without outgoing access',
    { signalling: 'tup-plus' },
    raw(Param.optionalForwardCallIndicators, 3),
    raw(Param.optionalForwardCallIndicators, 2),
  ],
])('%s takes a group that carries it, or gets cause 29', (_, lacking, essential, optional) => {
  const { a, b, c } = rig({ b: lacking });
  a.call(1, {}, [essential]);
  c.got('IAM 1');
  b.got();
  const none = rig({ b: lacking, c: lacking });
  none.a.call(1, {}, [essential]);
  none.a.got('REL 1 #29');
  none.a.call(2, {}, [optional]);
  none.b.got('IAM 1');
});

describe('nothing for national use leaves on an international group', () => {
  const NATIONAL_IAM = [
    { callingPartysCategory: 0xe5 },
    [
      raw(Param.forwardCallIndicators, 0x20, 0xf1),
      raw(0xfe, 1),
      raw(Param.genericDigits, 1, 2),
      raw(Param.parameterCompatibilityInformation, 0xfe, 0x80),
    ],
  ];

  test('in the IAM, where each edit is explained', () => {
    const { a, b, node } = rig({ a: NATIONAL });
    const reasons = [];
    node.observe({ trace: () => ({ message() {}, ended() {}, routed: (_, steps) => reasons.push(...steps) }) });
    a.call(1, ...NATIONAL_IAM);
    const [iam] = b.got('IAM 1');
    expect([get(iam, 'callingPartysCategory'), octets(iam, Param.forwardCallIndicators)]).toEqual([10, [0x20, 0x01]]);
    expect(iam.params.slice(5).map(({ code }) => code)).toEqual([Param.propagationDelayCounter]);
    expect(reasons.filter(({ reason }) => reason.includes('national use'))).toHaveLength(5);
  });

  test('but it stays within the country', () => {
    const { iam } = calling({ a: NATIONAL, b: NATIONAL }, ...NATIONAL_IAM);
    expect([get(iam, 'callingPartysCategory'), octets(iam, 0xfe)]).toEqual([0xe5, [1]]);
  });

  test.each([
    ['incomplete', {}, { natureOfAddress: 3, incomplete: true }, undefined],
    ['a subscriber number', {}, { natureOfAddress: 1 }, undefined],
    ['of unknown nature', {}, { natureOfAddress: 2 }, undefined],
    ['a subscriber number with a known area', { areaCode: '316' }, { natureOfAddress: 1 }, '433165550'],
  ])('a calling number that is %s', (_, group, number, digits) => {
    const { iam } = calling({ a: { ...NATIONAL, ...group } }, { callingPartyNumber: { digits: '5550', ...number } });
    expect(get(iam, 'callingPartyNumber')?.digits).toBe(digits);
  });

  test('in backward messages, where each edit is explained too', () => {
    const { a, b, node } = rig({ b: NATIONAL });
    const edited = [];
    node.observe({ trace: () => ({ message() {}, ended() {}, routed() {}, edited: (type) => edited.push(type) }) });
    a.call(1, CALLING);
    b.send('INR', 1, {}, [raw(Param.informationRequestIndicators, 1, 0)]);
    expect(get(b.got('IAM 1', 'INF 1')[1], 'callingPartyNumber')).toMatchObject({
      natureOfAddress: 3,
      digits: '15550100',
    });
    b.send('CRG', 1);
    b.send('ACM', 1, {}, [raw(Param.optionalBackwardCallIndicators, 0xf1)]);
    b.send('REL', 1, {}, [raw(Param.causeIndicators, 0xc4, 0x80 | 26, 7)]);
    const [acm, rel] = a.got('ACM 1', 'REL 1 #31');
    expect([octets(acm, Param.optionalBackwardCallIndicators), octets(rel, Param.causeIndicators)]).toEqual([
      [1],
      [0x84, 0x9f],
    ]);
    expect(edited).toEqual([Msg.INR, Msg.CRG, Msg.ACM, Msg.REL]);
  });
});

test('every octet of a generic notification is read', () => {
  const cpg = build('CPG', 1, { genericNotificationIndicator: [0x79, 0x7a] });
  expect(octets(cpg, Param.genericNotificationIndicator)).toEqual([0x79, 0xfa]);
  expect(describeMessage(cpg).parameters[1].fields.map(({ value }) => value)).toEqual([0x79, 0x7a]);
  expect(get(build('CPG', 1, { genericNotificationIndicator: 1 }), 'genericNotificationIndicator')).toBe(1);
});
