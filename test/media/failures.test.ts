import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Msg } from '../../src/isup/index.js';
import { MINUTE, SECOND, settings } from '../callcontrol/rig.js';
import { damagedMgcp } from './damage.js';
import { both, mediaOptions, mediaRig } from './rig.js';

const refusing =
  (verb, code, endpoint = '') =>
  (command) =>
    command.verb === verb && command.endpoint.startsWith(endpoint) ? code : undefined;
const blocked = ({ node }, group, kind = 'hardware') =>
  node.circuits(group).flatMap(({ cic, localBlocks }) => (localBlocks.includes(kind) ? [cic] : []));

describe('an endpoint that refuses', () => {
  test('on the way out leads to a repeat attempt, of which the far end sees nothing', () => {
    const { a, b, east, paths, alarms, node } = mediaRig();
    east.refuse = refusing('CRCX', 403, 'b/1@');
    a.call(1);
    b.got('IAM 2');
    expect(paths()).toEqual(both('a/1', 'b/2'));
    expect([...node.calls()][0].attempts).toMatchObject([{ cic: 1, left: 'bearer' }, { cic: 2 }]);
    expect(alarms).toEqual(['endpoint-failed']);
  });

  test.each([
    ['west', 'CRCX', 403, 47],
    ['west', 'CRCX', 540, 44],
    ['west', 'CRCX', 534, 65],
    ['east', 'CRCX', 534, 65],
    ['east', 'CRCX', 403, 34],
    ['west', 'MDCX', 517, 41],
  ])('%s, %s with %i, has the call released with cause %i', (gateway, verb, code, cause) => {
    const self = mediaRig();
    self[gateway].refuse = refusing(verb, code);
    self.a.call(1);
    self.a.got(`REL 1 #${cause}`);
    self.a.send('RLC', 1);
    self.expectClean();
  });

  test('as unknown is blocked, until an audit finds it', () => {
    const self = mediaRig();
    const { a, b, east, wait, gateways } = self;
    east.refuse = ({ endpoint }) => (endpoint === 'b/1@gw' ? 500 : undefined);
    a.call(1);
    b.acknowledge();
    wait(20 * SECOND);
    expect(blocked(self, 'b')).toEqual([1]);
    expect(gateways.agent.gateways()[1]).toMatchObject({
      outOfService: 1,
      reason: 'b/1@gw answers AUEP with 500 (unknown endpoint)',
    });
    east.refuse = () => undefined;
    wait(13 * SECOND);
    expect(blocked(self, 'b')).toEqual([]);
  });

  test('as full is cleared for the next call', () => {
    const { a, b, east, told } = mediaRig();
    east.refuse = refusing('CRCX', 540, 'b/1@');
    a.call(1);
    b.got('IAM 2');
    expect(told(east).filter((command) => command.includes('b/1@'))).toEqual(['CRCX b/1@gw recvonly', 'DLCX b/1@gw']);
  });

  test('to delete is blocked and asked again, while the release goes on', () => {
    const self = mediaRig();
    const { a, b, east, wait, answered, records, expectClean } = self;
    answered();
    east.refuse = refusing('DLCX', 409);
    a.release(1);
    b.acknowledge();
    wait(MINUTE);
    expect([blocked(self, 'b'), east.all.length, records.length]).toEqual([[1], 1, 1]);
    east.refuse = () => undefined;
    wait(13 * SECOND);
    expectClean();
  });
});

describe('a gateway', () => {
  test('that falls silent has its circuits blocked, and when it is back its connections deleted', () => {
    const self = mediaRig();
    const { a, b, east, wait, answered, alarms, records, gateways, expectClean } = self;
    answered();
    east.silent = true;
    wait(8 * SECOND);
    b.got('CGB 1');
    a.got('REL 1 #41');
    a.send('RLC', 1);
    expect([blocked(self, 'b').length, blocked(self, 'c').length, blocked(self, 'a').length]).toEqual([31, 31, 0]);
    expect(alarms).toContain('endpoint-failed');
    expect(records).toMatchObject([{ cause: 41, media: { in: { jitter: 27 }, out: undefined } }]);
    expect(gateways.agent.gateways()).toMatchObject([{ state: 'up' }, { state: 'down', outOfService: 62 }]);
    a.call(2);
    a.got('REL 2 #34');
    a.send('RLC', 2);
    wait(MINUTE);
    east.silent = false;
    wait(5 * SECOND);
    expectClean();
  });

  test("leaves the operator's blocks alone, and keeps its own against the operator", () => {
    const self = mediaRig();
    const { node, east, wait } = self;
    node.block('b', [1], 'hardware');
    east.silent = true;
    wait(8 * SECOND);
    node.block('b', [2], 'hardware');
    node.unblock('b', [3], 'hardware');
    expect(blocked(self, 'b')).toHaveLength(31);
    east.silent = false;
    wait(5 * SECOND);
    expect(blocked(self, 'b')).toEqual([1, 2]);
  });

  test('that announces a restart has its circuits blocked for the delay that it gives', () => {
    const self = mediaRig();
    const { a, b, east, wait, answered, expectClean } = self;
    answered();
    east.announce('restart', 'b/*@gw', { RD: '10' });
    a.got('REL 1 #41');
    a.send('RLC', 1);
    b.acknowledge();
    wait(9 * SECOND);
    expect(east.responses).toMatchObject([{ code: 200 }]);
    expect([blocked(self, 'b').length, blocked(self, 'c').length]).toEqual([31, 0]);
    wait(4 * SECOND);
    expect(blocked(self, 'b')).toEqual([]);
    expectClean();
  });

  test('takes endpoints out of service gracefully or by force, until it says otherwise', () => {
    const self = mediaRig();
    const { a, east, wait, answered, paths, expectClean } = self;
    answered();
    east.announce('graceful', 'b/[1-3]@gw');
    wait(MINUTE);
    expect([blocked(self, 'b', 'maintenance'), paths().length]).toEqual([[1, 2, 3], 2]);
    east.announce('cancel-graceful', 'b/3@gw');
    east.announce('forced', 'b/1@gw');
    a.got('REL 1 #41');
    a.send('RLC', 1);
    wait(MINUTE);
    expect([blocked(self, 'b', 'maintenance'), blocked(self, 'b')]).toEqual([[2], [1]]);
    east.announce('restart');
    expectClean();
  });

  test.each([false, true])('that restarts without a word has its calls released (terse: %s)', (terse) => {
    const self = mediaRig();
    self.east.terse = terse;
    self.crash();
    for (const neighbour of [self.a, self.b, self.c]) neighbour.acknowledge();
    for (const cic of [1, 2, 3]) self.answered(cic);
    self.wait(MINUTE);
    self.a.got();
    self.east.reboot();
    self.wait(2 * SECOND);
    expect(self.records.map(({ cause }) => cause)).toEqual([41, 41, 41]);
    self.expectClean();
  });

  test('that deletes a connection has the call released, with the counts that it gave', () => {
    const { a, b, east, answered, records, expectClean } = mediaRig();
    answered();
    const [{ id, call }] = east.connections.get('b/1@gw').splice(0);
    east.command('DLCX', 'b/1@gw', { C: call, I: 'FFFF', E: '900' });
    a.got();
    east.command('DLCX', 'B/1@gw', { C: call, I: id, E: '900 - Hardware error', P: 'PS=5, PR=4, PL=1, JI=0' });
    east.command('EPCF', 'b/1@gw');
    east.command('RSIP', '*@gw', { RM: 'sideways' });
    for (const neighbour of [a, b]) {
      neighbour.got('REL 1 #41');
      neighbour.send('RLC', 1);
    }
    expect(east.responses.map(({ code }) => code)).toEqual([515, 200, 504, 536]);
    expect(records[0].media.out).toEqual({ packetsSent: 5, packetsReceived: 4, packetsLost: 1, jitter: 0 });
    expectClean();
  });

  test('that is slow never has more commands than it is allowed', () => {
    const { a, b, west, gateways, wait, paths } = mediaRig({ gateway: { maxInFlight: 4 } });
    gateways.carry = () => 300;
    for (let cic = 1; cic <= 20; cic++) a.call(cic);
    wait(599);
    expect(west.commands).toHaveLength(4);
    expect(gateways.agent.gateways()[0]).toMatchObject({ inFlight: 4, waiting: 16 });
    wait(15 * SECOND);
    expect([b.take().length, paths().length]).toEqual([20, 40]);
  });

  test("whose datagrams are damaged can't throw the node, and leaves nothing behind", () => {
    const self = mediaRig();
    const { a, b, gateways, wait, node } = self;
    let transaction = 0;
    for (const text of fc.sample(damagedMgcp, { seed: 17, numRuns: 3000 })) {
      if (node.counters.activeCalls === 0) a.call(1);
      gateways.agent.receive(transaction % 2 ? 'west' : 'east', text.replace(/ \d+ /, ` ${++transaction} `));
      for (const neighbour of [a, b, self.c]) neighbour.acknowledge();
      wait(100);
    }
    expect(node.counters.calls).toBeGreaterThan(100);
    node.releaseAll(16);
    for (const standIn of [self.west, self.east]) standIn.announce('restart');
    wait(0);
    self.expectClean();
  });
});

describe('a successor', () => {
  test('keeps answered calls talking, removes the connections of the others, and clears the first later', () => {
    const self = mediaRig();
    const { a, b, answered, paths, records, gateways } = self;
    answered(1);
    a.call(2);
    b.got('IAM 2');
    // This CRCX is still under way when the successor starts.
    gateways.carry = () => 1500;
    a.call(3);
    gateways.carry = () => 0;
    self.crash(SECOND);
    self.wait(600);
    expect(gateways.connections()).toHaveLength(3);
    self.wait(SECOND);
    expect(paths()).toEqual(both('a/1', 'b/1'));
    expect(gateways.connections()).toHaveLength(2);
    const released = (messages) => messages.flatMap(({ type, cic }) => (type === Msg.REL ? cic : []));
    for (const neighbour of [a, b]) {
      expect(released(neighbour.take())).toEqual([2, 3]);
      for (const cic of [2, 3]) neighbour.send('RLC', cic);
    }
    a.release(1);
    self.expectClean();
    expect(records.find(({ inCic }) => inCic === 1)).toMatchObject({ cause: 16, media: { out: { jitter: 27 } } });
  });

  test('completes a through-connection that was lost, and releases a call whose connection is gone', () => {
    const self = mediaRig();
    const { answered, paths, gateways, east, records } = self;
    gateways.carry = (_gateway, datagram) => (datagram.startsWith('MDCX') ? undefined : 0);
    answered(1);
    answered(2);
    east.connections.delete('b/2@gw');
    gateways.carry = () => 0;
    self.crash(SECOND);
    expect(paths()).toEqual(both('a/1', 'b/1'));
    expect(records).toMatchObject([{ inCic: 2, cause: 41 }]);
  });

  test.each(['west', 'east'])('writes, once, the record that waited for the counts of %s', (slow) => {
    const self = mediaRig();
    self.answered();
    self.gateways.carry = (gateway) => (gateway === slow ? undefined : 0);
    self.a.release(1, 31);
    expect(self.records).toEqual([]);
    self.crash();
    self.gateways.carry = () => 0;
    self.crash(SECOND);
    self.expectClean();
    expect(self.records).toMatchObject([{ cause: 31, releasedBy: 'caller' }]);
  });

  test("lifts its predecessor's blocks, and deletes what that could not", () => {
    const self = mediaRig();
    self.answered();
    self.east.silent = true;
    self.wait(8 * SECOND);
    self.crash(SECOND);
    self.wait(MINUTE);
    expect(blocked(self, 'b')).toHaveLength(31);
    self.east.silent = false;
    self.wait(5 * SECOND);
    self.expectClean();
  });

  test('without stored state deletes the connections that an audit shows', () => {
    const self = mediaRig();
    self.answered();
    self.node = self.gateways.addNode(self.network, settings(mediaOptions()));
    self.wait(SECOND);
    expect(self.gateways.connections()).toEqual([]);
  });

  test('keeps the audio of a circuit that is no longer configured until its call ends', () => {
    const self = mediaRig();
    self.answered();
    self.crash(SECOND, { b: { cics: '2-31' } });
    expect(self.paths()).toEqual(both('a/1', 'b/1'));
    self.a.release(1);
    self.expectClean();
  });
});

test('a reload that takes the media from a group lifts its blocks, and calls clear on the endpoints that they have', () => {
  const self = mediaRig();
  const { a, node, gateways, answered, east, expectClean } = self;
  answered();
  east.announce('forced', 'c/*@gw');
  self.wait(0);
  const none = { media: undefined };
  const config = settings({ a: none, b: none, c: none });
  node.reconfigure(config);
  gateways.agent.configure(config);
  self.wait(5 * SECOND);
  expect([blocked(self, 'c'), self.paths().length]).toEqual([[], 2]);
  a.release(1);
  expectClean();
  expect(gateways.agent.gateways()).toEqual([]);
});
