import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CALLEE, CALLER } from '../../rigs/node.js';
import { freePort } from '../../rigs/ports.js';
import { until } from '../../rigs/redis.js';
import { build, encode, get, Msg } from '../../src/isup/index.js';
import { FRAME } from '../../src/media/local/time-slot.js';
import { seededRandom } from '../../src/util/random.js';
import { outcomeOf, passingNodeFor, redisFor, rigFor } from '../node/support.js';
import { needCommand } from '../support/needs.js';
import { frames, gatewayFor, mgcpRelay, speak, whenThrough } from './voice-rig.js';

vi.setConfig({ testTimeout: 180_000 });

const SPARE = 3;
const digitsOf = (iam) => get(iam, 'calledPartyNumber').digits.replace(/F$/, '');
const REFUSED = { kind: 'reject', cause: 34 };

/** Calls go from `west` to `east`, or else to `north`. `where` gives each its gateway and its first endpoint. */
async function voiceRig(circuits, mediaGateways, where, { treat, caller = {}, ...settings }) {
  const rig = await rigFor(settings, { caller, callee: { treat: (iam) => treat(iam, 'east') } }, circuits);
  const spare = await rig.addStation(SPARE, { treat: (iam) => treat(iam, 'north') });
  rig.write({
    mediaGateways,
    links: [...rig.config.links, rig.linkTo('north', spare, SPARE)],
    groups: Object.entries({ west: CALLER, east: CALLEE, north: SPARE }).map(([name, pointCode]) =>
      rig.groupTo(name, pointCode, { media: where[name] }),
    ),
    routes: [{ prefix: '44', choices: ['east', 'north'] }],
  });
  return Object.assign(rig, { spare });
}

const allIdle = (node) =>
  until('idle circuits', () => node.exchange.groups().every(({ idle, circuits }) => idle === circuits));

test('audio crosses byte for byte, from through-connection to release, on one gateway and across two', async (t) => {
  needCommand(t, 'tshark');
  const [near, far] = [await gatewayFor(t), await gatewayFor(t)];
  const slots = { west: await near.slotsAt(0, 4), east: await near.slotsAt(32, 4), north: await far.slotsAt(0, 4) };
  const reached = [];
  const treat = (iam, at) => {
    reached.push(slots[at][iam.cic]);
    return at === 'east' && digitsOf(iam) === '4434' ? REFUSED : { kind: 'answer' };
  };
  const gateways = Object.entries({ near, far }).map(([name, { address }]) => ({ name, address, timeout: '20s' }));
  const where = { west: near.media('near', 0), east: near.media('near', 32), north: far.media('far', 0) };
  const rig = await voiceRig(4, gateways, where, { treat });
  const pcap = join(rig.directory, 'node.pcap');
  rig.write({ pcap: { file: pcap } });
  const node = await passingNodeFor(rig);
  await allIdle(node);
  // The caller would send its COT at once.
  const { signalling } = rig.caller;
  const transfer = signalling.transfer.bind(signalling);
  let sendCot;
  signalling.transfer = (...message) => {
    if (message[2][2] === Msg.COT) sendCot = () => transfer(...message);
    else transfer(...message);
  };
  const everywhere = [...near.slots, ...far.slots];
  const expectSilence = async (...speakers) => {
    for (const slot of everywhere) slot.heard.length = 0;
    for (let round = 0; round < 5; round++) {
      for (const slot of speakers) slot.send(frames(1)[0]);
      for (const gateway of [near, far, near]) await gateway.caughtUp();
    }
    expect(everywhere.flatMap(({ heard }) => heard)).toEqual([]);
  };

  for (const [called, attempts] of [
    ['+4420', 1],
    ['+4434', 2],
  ]) {
    reached.length = 0;
    const iam = build('IAM', 0, {
      natureOfConnectionIndicators: { continuityCheck: 2 },
      calledPartyNumber: { natureOfAddress: 4, digits: called.slice(1) },
    });
    const call = rig.caller.exchange.place({ iam: encode(iam), hold: Number.POSITIVE_INFINITY });
    const caller = slots.west[call.cic];
    await until('the IAM', () => reached.length > 0);
    await expectSilence(caller, reached[0]);
    sendCot();
    expect(await outcomeOf(call)).toBe('answered');
    expect(reached).toHaveLength(attempts);
    const callee = reached.at(-1);
    await whenThrough(caller, callee);
    expect(await speak(caller, callee)).toEqual(callee.heard);
    expect(await speak(callee, caller, 30)).toEqual(caller.heard);
    await expectSilence(...everywhere.filter((slot) => slot !== caller && slot !== callee));
    expect((await near.connections()) + (await far.connections())).toBe(2);

    rig.caller.exchange.release(call);
    await rig.whenIdle();
    await expectSilence(...everywhere);
  }
  expect([await near.connections(), await far.connections()]).toEqual([0, 0]);
  for (const record of await rig.whenRecords(2)) {
    expect(record).toMatchObject({ inPacketsLost: expect.any(Number), outJitter: expect.any(Number) });
    expect(record.outPacketsReceived).toBeGreaterThan(50);
    expect(record.inPacketsReceived).toBeGreaterThan(30);
  }

  await node.stop();
  const read = (...args) => {
    const options = ['-o', 'udp.check_checksum:TRUE', '-o', 'ip.check_checksum:TRUE', '-T', 'fields'];
    return execFileSync('tshark', ['-r', pcap, ...options, ...args], { encoding: 'utf8', stdio: 'pipe' }).split('\n');
  };
  expect(
    new Set(read('-Y', 'mgcp.req', '-e', 'mgcp.req.verb', '-e', 'udp.checksum.status', '-e', '_ws.malformed')),
  ).toEqual(new Set(['AUEP\t1\t', 'CRCX\t1\t', 'MDCX\t1\t', 'DLCX\t1\t', '']));
});

test('64 kbit/s crosses as CLEARMODE, each circuit of a multirate call to its counterpart', async (t) => {
  const gateway = await gatewayFor(t);
  const [west, east] = [await gateway.slotsAt(0, 2, 'CLEARMODE'), await gateway.slotsAt(32, 2, 'CLEARMODE')];
  const rig = await rigFor({}, {}, 2);
  const bearers = ['speech', '2x64k'];
  rig.write({
    mediaGateways: [{ name: 'mg', address: gateway.address, timeout: '20s' }],
    groups: rig.config.groups.map((group, side) => ({ ...group, bearers, media: gateway.media('mg', 32 * side) })),
  });
  const node = await passingNodeFor(rig);
  await allIdle(node);
  const iam = build('IAM', 0, {
    transmissionMediumRequirement: 7,
    calledPartyNumber: { natureOfAddress: 4, digits: '4420' },
  });
  expect(await outcomeOf(rig.caller.exchange.place({ iam: encode(iam), hold: 1e9 }))).toBe('answered');
  for (const cic of [1, 2]) {
    await whenThrough(west[cic], east[cic]);
    expect(await speak(west[cic], east[cic])).toEqual(east[cic].heard);
  }
  // Without Redis, no later process would delete them.
  await node.stop();
  expect(await gateway.connections()).toBe(0);
});

test('a gateway that dies has its circuits blocked until it is back, and a stranger is not listened to', async (t) => {
  const gateway = await gatewayFor(t);
  const listen = await freePort();
  const rig = await rigFor({}, {}, 4);
  const settings = { name: 'mg', address: gateway.address, listen: `127.0.0.1:${listen}`, heartbeat: '100ms' };
  rig.write({
    mediaGateways: [{ ...settings, timeout: '20s' }],
    groups: rig.config.groups.map((group, side) => ({ ...group, media: gateway.media('mg', 32 * side) })),
  });
  const node = await passingNodeFor(rig);
  const call = await rig.answered();
  const stranger = createSocket('udp4');
  onTestFinished(() => void stranger.close());
  stranger.send('RSIP 1 *@mgw MGCP 1.0\r\nRM: forced\r\n', listen, '127.0.0.1');
  await until('the warning', () => node.said('MGCP from an address that is no configured gateway').length > 0);
  expect(node.exchange.groups().map(({ unavailable }) => unavailable)).toEqual([0, 0]);

  // osmo-mgw sends no RSIP, so only the audit of a connection can show this.
  await gateway.process.stop();
  await gateway.process.start();
  await until('the release', () => call.cause);
  expect([call.cause, rig.names(CALLER).includes('CGB')]).toEqual([41, false]);

  await gateway.process.stop();
  rig.write({ mediaGateways: [{ ...settings, timeout: '1s' }] });
  await node.reload();
  await until('CGB', () => [CALLER, CALLEE].every((end) => rig.names(end).includes('CGB')));
  expect(node.said('a media gateway does not answer')).toHaveLength(1);
  await gateway.process.start();
  await until('CGU', () => [CALLER, CALLEE].every((end) => rig.names(end).includes('CGU')));
  await rig.whenPassing();
});

test('100 calls lose no packet while their node is killed and its standby takes over', async (t) => {
  const [TALKING, RINGING] = [100, 10];
  const circuits = TALKING + RINGING + 2;
  const redis = await redisFor(t);
  const gateway = await gatewayFor(t, 512);
  const [west, east] = [await gateway.slotsAt(0, circuits), await gateway.slotsAt(128, circuits)];
  const reached = new Map();
  const treat = (iam) => {
    reached.set(digitsOf(iam), east[iam.cic]);
    return { kind: digitsOf(iam).startsWith('449') ? 'ring' : 'answer' };
  };
  const where = { west: gateway.media('mg', 0), east: gateway.media('mg', 128), north: gateway.media('mg', 256) };
  const gateways = [{ name: 'mg', address: gateway.address, timeout: '20s' }];
  const rig = await voiceRig(circuits, gateways, where, { treat, redis: { url: redis.url, lease: '2s' } });
  const active = await rig.run();
  const standby = rig.spawn();
  await standby.logged('standing by');
  const calls = Array.from({ length: TALKING }, (_, index) => rig.call(`+441${index}`));
  await until('the answers', () => calls.every(({ outcome }) => outcome === 'answered'));
  const ringing = Array.from({ length: RINGING }, (_, index) => rig.call(`+449${index}`));
  const pairs = calls.map(({ cic }, index) => [west[cic], reached.get(`441${index}`)]);
  await Promise.all(pairs.map((pair) => whenThrough(...pair)));
  await until('the ringing', () => ringing.every(({ alertedAt }) => alertedAt));
  await until('their connections', async () => (await gateway.connections()) === 2 * (TALKING + RINGING));

  const ends = pairs.flatMap((pair) => [pair, pair.toReversed()]).map(([from, to]) => ({ from, to, spoken: [] }));
  let talking = true;
  const talk = (async () => {
    for (let due = performance.now(); talking; await pause(due - performance.now())) {
      for (const { from, spoken } of ends) from.send(spoken[spoken.push(frames(1)[0]) - 1]);
      // A busy machine may hold the gateway up. Its sockets must not overflow meanwhile.
      await until('the audio', () => ends.every(({ to, spoken }) => spoken.length - to.heard.length < 50));
      due = Math.max(due + FRAME.milliseconds, performance.now());
    }
  })();
  await until('some talk', () => ends[0].spoken.length > 10);
  await active.kill();
  expect(await standby.logged('ready')).toMatchObject({ calls: TALKING });
  await until('the calls in set-up to go', () => ringing.every(({ cause }) => cause === 41));
  await rig.whenPassing();
  talking = false;
  await talk;
  await until('the last packets', () => ends.every(({ to, spoken }) => to.heard.length >= spoken.length));
  expect(ends.filter(({ to, spoken }) => !Buffer.concat(to.heard).equals(Buffer.concat(spoken)))).toEqual([]);
  expect(calls.filter(({ dropped }) => dropped)).toEqual([]);
  await until('the probes to go', async () => (await gateway.connections()) === 2 * TALKING);

  rig.caller.exchange.releaseAll();
  await rig.whenIdle();
  expect(await gateway.connections()).toBe(0);
  const talked = (await rig.whenRecords(TALKING + RINGING)).filter(({ cause }) => cause === 16);
  expect(talked.filter(({ inPacketsReceived }) => inPacketsReceived > ends[0].spoken.length)).toHaveLength(TALKING);
});

test('2,000 calls of every outcome, with 5% of MGCP lost, leave no connection, and none hears another', async (t) => {
  const [CALLS, AT_ONCE, CIRCUITS] = [2000, 70, 90];
  const random = seededRandom(17);
  const gateway = await gatewayFor(t, 512);
  const offsets = { west: 0, east: 128, north: 256 };
  const slots = {};
  for (const [name, offset] of Object.entries(offsets)) slots[name] = await gateway.slotsAt(offset, CIRCUITS);
  let round = 0;
  const assign = (slot, call) => {
    if (slot.call !== call) Object.assign(slot, { before: slot.call, call, since: round });
  };
  const answer = { kind: 'answer', after: 10 };
  const TREATMENTS = [
    ...[answer, answer, answer, { kind: 'answer', connect: true }, { kind: 'answer', clearAfter: 60 }],
    ...[{ kind: 'reject', cause: 17 }, REFUSED, { kind: 'reject', cause: 44 }, { kind: 'ring' }, { kind: 'silent' }],
  ];
  const treat = (iam, at) => {
    assign(slots[at][iam.cic], Number(digitsOf(iam).slice(2)));
    return TREATMENTS[Math.floor(random() * TREATMENTS.length)];
  };
  const relay = await mgcpRelay(gateway.process.address, (text) => (random() < 0.05 ? undefined : text));
  const where = Object.fromEntries(
    Object.entries(offsets).map(([name, offset]) => [name, gateway.media('mg', offset)]),
  );
  const gateways = [{ name: 'mg', address: relay.address, timeout: '20s' }];
  const caller = { timers: { setup: 600, answer: 100 } };
  const rig = await voiceRig(CIRCUITS, gateways, where, { treat, caller });
  const node = await passingNodeFor(rig);
  await allIdle(node);

  // A frame names its call, and the round in which it was spoken. It may be under way when its circuit changes hands.
  const [overheard, heard] = [[], new Set()];
  for (const slot of gateway.slots) {
    slot.onAudio = (frame) => {
      const [call, spokenIn] = [frame.readUInt32BE(0), frame.readUInt32BE(4)];
      if (call === slot.call) heard.add(`${call} ${slots.west.includes(slot)}`);
      else if (call !== slot.before || spokenIn > slot.since) overheard.push(`${slot.endpoint} heard call ${call}`);
    };
  }
  const speakers = Object.entries({ west: rig.caller, east: rig.callee, north: rig.spare });
  const calls = [];
  let up = [];
  while (calls.length < CALLS || up.length > 0) {
    while (calls.length < CALLS && rig.caller.exchange.busy < AT_ONCE) {
      const number = calls.length + 1;
      const call = rig.call(`+${number % 25 === 0 ? 99 : 44}${number}`, 100);
      calls.push(call);
      up.push([number, call]);
      if (number % 20 === 1) setTimeout(() => rig.caller.exchange.release(call), random() * 10);
      if (number % 100 === 2) node.exchange.reset('east', [1 + Math.floor(random() * CIRCUITS)]);
    }
    const busy = new Set(rig.caller.exchange.busyCircuits().map(({ cic }) => cic));
    const latest = new Map(up.map((each) => [each[1].cic, each]));
    up = [...latest].flatMap(([cic, each]) => (busy.has(cic) ? [each] : []));
    for (const [number, { cic }] of up) assign(slots.west[cic], number);
    round++;
    for (const [name, { exchange }] of speakers) {
      for (const { cic, state } of exchange.busyCircuits()) {
        if (state === 'releasing' || state === 'resetting') continue;
        const frame = Buffer.alloc(FRAME.octets);
        frame.writeUInt32BE(slots[name][cic].call, 0);
        frame.writeUInt32BE(round, 4);
        slots[name][cic].send(frame);
      }
    }
    await Promise.all([gateway.caughtUp(), pause(FRAME.milliseconds)]);
  }
  await rig.whenIdle();
  await allIdle(node);

  expect(overheard).toEqual([]);
  expect(await gateway.connections()).toBe(0);
  expect(
    calls.filter((_, index) => heard.has(`${index + 1} true`) && heard.has(`${index + 1} false`)).length,
  ).toBeGreaterThan(CALLS / 4);
  expect(new Set(calls.map(({ outcome }) => outcome))).toEqual(
    new Set(['answered', 'rejected', 'no-answer', 'timeout', 'aborted']),
  );
  expect(Math.min(node.exchange.counters.crankbacks, node.exchange.counters.repeatAttempts)).toBeGreaterThan(50);
  expect(relay.counts.lost / (relay.counts.lost + relay.counts.passed)).toBeCloseTo(0.05, 1);
  expect(await rig.whenRecords(CALLS)).toHaveLength(CALLS);
});
