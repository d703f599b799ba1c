import { describe, expect, test } from 'vitest';
import { get } from '../../src/isup/index.js';
import { MINUTE, SECOND } from '../callcontrol/rig.js';
import { both, mediaRig } from './rig.js';

const speech = (coding = 'PCMA', echo = 'off') => `p:20, a:${coding}, e:${echo}, s:off`;
const CHECK = { natureOfConnectionIndicators: { continuityCheck: 1 } };
const cot = (neighbour, cic, passed = true) =>
  neighbour.send('COT', cic, { continuityIndicators: { successful: passed } });

test('a call gets a connection on each endpoint, is connected through after its IAM, and has their counts', () => {
  const { a, b, west, east, gateways, wait, told, paths, records, expectClean } = mediaRig();
  gateways.carry = () => 5;
  a.call(1);
  wait(19);
  b.got();
  expect([...told(west), ...told(east)]).toEqual(['CRCX a/1@gw recvonly', 'CRCX b/1@gw recvonly']);
  wait(1);
  b.got('IAM 1');
  expect(paths()).toEqual([]);
  wait(10);
  expect([...told(west), ...told(east)]).toEqual(['MDCX a/1@gw sendrecv', 'MDCX b/1@gw sendrecv']);
  expect(paths()).toEqual(both('a/1', 'b/1'));
  const [incoming, outgoing] = gateways.connections();
  expect(incoming.call).toMatch(/^[\dA-F]{16}$/);
  expect(outgoing.call).toBe(incoming.call);

  b.send('CON', 1);
  a.got('CON 1');
  a.release(1);
  wait(9);
  expect([a.got(), b.got(), records]).toEqual([[], [], []]);
  wait(1);
  a.got('RLC 1');
  b.got('REL 1 #16');
  expect([...told(west), ...told(east)]).toEqual(['DLCX a/1@gw', 'DLCX b/1@gw']);
  const counts = ({ port }) => ({ packetsSent: Number(port), packetsReceived: 780, packetsLost: 10, jitter: 27 });
  expect(records).toMatchObject([{ cause: 16, media: { in: counts(incoming), out: counts(outgoing) } }]);
  b.send('RLC', 1);
  expectClean();
});

test.each([
  ['the called side releases', ({ b }) => b.release(1)],
  ['the operator releases', ({ node }) => node.releaseCall([...node.calls()][0].id)],
  ['RSC', ({ a }) => a.send('RSC', 1)],
  ['GRS', ({ b }) => b.send('GRS', 1, { rangeAndStatus: { range: 3 } })],
  ['our reset', ({ node }) => node.reset('b')],
  ['an unexpected RLC', ({ b }) => b.send('RLC', 1)],
  ['our hardware blocking', ({ node }) => [node.block('a', [1], 'hardware'), node.unblock('a', [1], 'hardware')]],
  ['T6', ({ b, wait }) => [b.send('SUS', 1, { suspendResumeIndicators: { networkInitiated: true } }), wait(MINUTE)]],
])('both connections are deleted when %s ends a call', (_how, end) => {
  const self = mediaRig();
  self.answered();
  expect(self.paths()).toHaveLength(2);
  end(self);
  self.expectClean();
  expect(self.records).toMatchObject([{ media: { in: { jitter: 27 }, out: { jitter: 27 } } }]);
});

test('a call that is not routed costs no command, and one that ends before its IAM has left no REL', () => {
  const { a, b, west, gateways, wait, told, expectClean } = mediaRig();
  a.call(1, { calledPartyNumber: { natureOfAddress: 4, digits: '99912345678F' } });
  a.got('REL 1 #3');
  a.send('RLC', 1);
  expect(told(west)).toEqual([]);
  gateways.carry = () => 50;
  a.call(2);
  wait(120);
  a.release(2);
  wait(SECOND);
  a.got('RLC 2');
  b.got();
  expectClean();
});

test('an IAM that has not left gives way to any dual seizure, and is followed by the digits that came meanwhile', () => {
  const { a, b, gateways, wait, paths, node } = mediaRig({ b: { cics: '2-31' } });
  gateways.carry = () => 10;
  a.call(1);
  b.call(2, { calledPartyNumber: { natureOfAddress: 4, digits: '33123456789' } });
  a.send('SAM', 1, { subsequentNumber: { digits: '1' } });
  wait(SECOND);
  b.got('IAM 3', 'SAM 3');
  a.got('IAM 2');
  expect(node.counters.dualSeizures).toBe(1);
  expect(paths()).toEqual([...both('a/1', 'b/3'), ...both('a/2', 'b/2')].sort());
});

test('a crankback moves the outgoing side, and keeps the incoming connection', () => {
  const { a, b, c, west, told, paths } = mediaRig();
  a.call(1);
  b.got('IAM 1');
  b.release(1, 34);
  b.got('RLC 1');
  c.got('IAM 1');
  expect(paths()).toEqual(both('a/1', 'c/1'));
  expect(told(west).filter((command) => !command.startsWith('MDCX'))).toEqual(['CRCX a/1@gw recvonly']);
});

test("a circuit is not seized again, and a far end's new call waits, until the last connection is gone", () => {
  const { a, b, east, gateways, wait, answered, paths, told } = mediaRig();
  answered();
  told(east);
  gateways.carry = (gateway) => (gateway === 'east' ? undefined : 0);
  b.send('GRS', 1, { rangeAndStatus: { range: 1 } });
  a.acknowledge();
  a.call(2);
  b.call(1, { calledPartyNumber: { natureOfAddress: 4, digits: '33123456789' } });
  gateways.carry = () => 0;
  wait(SECOND);
  b.got('GRA 1', 'IAM 2');
  expect(told(east).filter((command) => command.includes('b/1@'))).toEqual([
    'DLCX b/1@gw',
    'CRCX b/1@gw recvonly',
    'MDCX b/1@gw sendrecv',
  ]);
  expect(paths()).toEqual([...both('a/2', 'b/2'), ...both('a/1', 'b/1')].sort());
});

test('a call from a group with media takes only groups with media, and the other way has no voice path', () => {
  const { a, b, c, node, gateways } = mediaRig({ b: { media: undefined } });
  const steps = [];
  node.observe({ trace: () => ({ message() {}, ended() {}, routed: (_decision, more) => steps.push(...more) }) });
  b.call(1, { calledPartyNumber: { natureOfAddress: 4, digits: '33123456789' } });
  a.got('IAM 1');
  expect(gateways.connections()).toEqual([]);
  a.call(2);
  c.got('IAM 1');
  expect(steps).toContainEqual(
    expect.objectContaining({ group: 'b', reason: 'it has no media, and a call from a needs a voice path' }),
  );
});

describe('codings', () => {
  const muLaw = (group) => ({ media: { gateway: 'east', endpoint: `${group}/{cic}@gw`, law: 'mu' } });

  test.each([
    ['speech', {}, 0, 'PCMA'],
    ['3.1 kHz audio between µ-law groups', { law: 'mu' }, 3, 'PCMU'],
    ['speech between the laws', { b: muLaw('b') }, 0, 'PCMA'],
    ['64 kbit/s', { law: 'mu', b: { echoControl: true } }, 2, 'CLEARMODE'],
  ])('%s', (_what, keys, transmissionMediumRequirement, coding) => {
    const { answered, options } = mediaRig(keys);
    answered(1, { transmissionMediumRequirement });
    expect(options()).toEqual({ 'a/1@gw': speech(coding), 'b/1@gw': speech(coding) });
  });

  test('a multirate call connects each of its circuits to its counterpart, and sums their counts', () => {
    const bearers = ['speech', '2x64k'];
    const { a, b, answered, paths, records, expectClean } = mediaRig({ a: { bearers }, b: { bearers } });
    answered(3, { transmissionMediumRequirement: 7 });
    expect(paths()).toEqual([...both('a/3', 'b/1'), ...both('a/4', 'b/2')].sort());
    b.release(1);
    a.got('REL 3 #16');
    a.send('RLC', 3);
    expectClean();
    expect(records[0].media.in).toMatchObject({ packetsReceived: 1560, packetsLost: 20, jitter: 27 });
  });

  test('a fallback changes both to G.711, and enables the echo control that was held ready', () => {
    const { a, b, options, paths } = mediaRig({ b: { echoControl: true } });
    a.call(1, { transmissionMediumRequirement: 6, transmissionMediumRequirementPrime: 0 });
    b.got('IAM 1');
    b.send('ACM', 1);
    expect(options()).toEqual({ 'a/1@gw': speech('CLEARMODE'), 'b/1@gw': speech('CLEARMODE') });
    b.send('ANM', 1, { transmissionMediumUsed: 0 });
    expect(options()).toEqual({ 'a/1@gw': speech('PCMA', 'on'), 'b/1@gw': speech('PCMA', 'on') });
    expect(paths()).toEqual(both('a/1', 'b/1'));
  });

  test.each([
    [false, false, 'on', 'on'],
    [true, false, 'off', 'on'],
    [false, true, 'on', 'off'],
  ])('with a device before us: %s, and after us: %s, ours are %s and %s', (before, after, incoming, outgoing) => {
    const { a, b, options } = mediaRig({ b: { echoControl: true } });
    a.call(1, { natureOfConnectionIndicators: { echoControl: before } });
    b.send('ACM', 1, { backwardCallIndicators: { echoControl: after } });
    expect(options()).toEqual({ 'a/1@gw': speech('PCMA', incoming), 'b/1@gw': speech('PCMA', outgoing) });
  });
});

describe('continuity', () => {
  const checking = { gateway: { trunkPackage: true }, b: { continuityCheck: true } };

  test.each(['tone', 'COT'])('the path waits for the loop and for the tone, where the %s comes first', (first) => {
    const { a, b, west, east, told, paths } = mediaRig(checking);
    a.call(1, CHECK);
    b.got('IAM 1');
    expect(told(west)).toEqual(['CRCX a/1@gw loopback']);
    expect([...east.tones.keys()]).toEqual(['b/1@gw']);
    const steps = [() => east.returnTone('b/1@gw'), () => cot(a, 1)];
    if (first === 'COT') steps.reverse();
    steps[0]();
    b.got();
    expect(paths()).toEqual([]);
    steps[1]();
    expect(get(b.got('COT 1')[0], 'continuityIndicators')).toMatchObject({ successful: true });
    expect(paths()).toEqual(both('a/1', 'b/1'));
    expect(east.tones.size).toBe(0);
  });

  test('a tone that does not come back moves the call, and the circuit is rechecked until it does', () => {
    const { a, b, east, wait, paths, alarms, expectClean } = mediaRig(checking);
    a.call(1);
    east.command('NTFY', 'b/1@gw', { X: 'BAD', O: 'T/co1' });
    east.command('NTFY', 'b/1@gw', { X: east.tones.get('b/1@gw'), O: 'T/oc(T/co1)' });
    wait(1500);
    b.got('IAM 1', 'COT 1', 'IAM 2');
    east.returnTone('b/2@gw');
    b.got('COT 2');
    expect(paths()).toEqual(both('a/1', 'b/2'));
    expect(east.tones.size).toBe(0);
    wait(6500);
    b.got('CCR 1', 'COT 1');
    expect([alarms, east.tones.size]).toEqual([['continuity-failed'], 0]);
    a.release(1);
    b.acknowledge();
    wait(MINUTE);
    east.returnTone('b/1@gw');
    b.got('CCR 1', 'REL 1 #31');
    b.send('RLC', 1);
    expectClean();
  });

  test('a CCR has the circuit looped until the REL', () => {
    const { a, west, told, expectClean } = mediaRig(checking);
    a.send('CCR', 1);
    expect(told(west)).toEqual(['CRCX a/1@gw loopback']);
    a.release(1);
    a.got('RLC 1');
    expectClean();
  });

  test("ANSI's LPA waits for the loop", () => {
    const { a, gateways, wait } = mediaRig({ ...checking, node: { variant: 'ansi' } });
    gateways.carry = () => 5;
    a.send('CCR', 1);
    wait(9);
    a.got();
    wait(1);
    a.got('LPA 1');
  });

  test('without the trunk package our check passes unmade, and the path still waits for the COT', () => {
    const { a, b, west, east, told, paths } = mediaRig({ b: { continuityCheck: true } });
    a.call(1, CHECK);
    b.got('IAM 1');
    expect([...told(west), ...told(east)]).toEqual(['CRCX a/1@gw recvonly', 'CRCX b/1@gw recvonly']);
    cot(a, 1);
    b.got('COT 1');
    expect(paths()).toEqual(both('a/1', 'b/1'));
  });
});
