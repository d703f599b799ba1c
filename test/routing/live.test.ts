/** Routing on live calls: a real exchange in virtual time, with a neighbour at every point code of the plan. */

import { describe, expect, test } from 'vitest';
import { emptyNetwork, iamOf, parseImaginaryCall } from '../../src/callcontrol/explain/index.js';
import { loadConfig } from '../../src/config/index.js';
import { build, decode, encode, get, Msg, messageName } from '../../src/isup/index.js';
import { Controls, Router } from '../../src/routing/index.js';
import { VirtualNetwork } from '../../src/simulation/index.js';
import { CASES, explain, groupOf, NOW, PLAN_FILE, planOver, tally } from './support.js';
import { octetsOf } from './wire.js';

function live(plan, start = NOW) {
  const network = new VirtualNetwork({ start });
  const controls = new Controls(() => network.now);
  const exchange = network.addNode(plan, { router: new Router(plan, { controls }) });
  const here = plan.node.pointCode;
  const inbox = [];
  for (const pointCode of new Set(plan.groups.map((group) => group.pointCode))) {
    const transfer = (_, data) => {
      const message = decode(data);
      const answer = { [Msg.GRS]: 'GRA', [Msg.CGB]: 'CGBA', [Msg.RSC]: 'RLC', [Msg.REL]: 'RLC' }[message.type];
      const range = get(message, 'rangeAndStatus')?.range;
      if (answer)
        network.send(pointCode, here, encode(build(answer, message.cic, range && { rangeAndStatus: { range } })));
      const { name } = plan.groups.find((group) => group.pointCode === pointCode && group.cics.includes(message.cic));
      if (message.type !== Msg.RLC) inbox.push({ group: name, message });
    };
    network.attach(pointCode, { transfer });
  }
  /** What the node sends in return, but for RLCs. */
  const send = (group, message) => {
    network.run();
    inbox.length = 0;
    network.send(groupOf(plan, group).pointCode, here, encode(message));
    network.run();
    return inbox.splice(0);
  };
  const place = (call = {}, cic = 1) => {
    const parsed = parseImaginaryCall({ from: 'home', called: '+442079460000', ...call });
    return send(parsed.from, iamOf(parsed, cic))[0];
  };
  const refuse = ({ group, message }, cause) =>
    send(group, build('REL', message.cic, { causeIndicators: { cause, location: 4 } }))[0];
  network.connectAll();
  network.run();
  return { network, exchange, controls, send, place, refuse };
}

const causeOf = ({ message }) => get(message, 'causeIndicators')?.cause;
const line = (got) => [got.group, messageName(got.message.type), causeOf(got)].filter(Boolean).join(' ');

describe('the labelled cases, with each group blocked once a call has taken it', () => {
  const { config } = loadConfig(PLAN_FILE);
  test.each(CASES)('$name', ({ name: _, expect: expected, at, busy = [], ...call }) => {
    const { exchange, place, refuse } = live(config, at ? Date.parse(at) : NOW);
    for (const group of busy) exchange.block(group);
    const groups = [];
    let got = place(call);
    if (got.message.type === Msg.IAM) {
      const offline = explain(config, { ...call, at, busy });
      expect(encode({ ...got.message, cic: 0 }).toString('hex')).toBe(offline.iam.hex);
    }
    for (; got.message.type === Msg.IAM; got = place(call)) {
      groups.push(got.group);
      refuse(got, 16);
      exchange.block(got.group);
    }
    expect({ groups, cause: causeOf(got) }).toEqual({ groups: expected.groups, cause: expected.cause ?? 34 });
  });
});

describe('crankback', () => {
  const groups = { a: { satellite: true, delay: '260ms', causeMap: { 31: 34 } }, b: { countryCode: '44' }, c: {} };

  test('makes each IAM afresh, and sends the last cause back', () => {
    const { place, refuse } = live(planOver(groups));
    const first = place();
    const second = refuse(first, 34);
    const third = refuse(second, 42);
    const history = ({ message }) =>
      ['natureOfConnectionIndicators', 'propagationDelayCounter'].map((name) => octetsOf(message, name));
    expect([first, second, third].map(history)).toEqual([
      ['01', '01 04'],
      ['00', '00 00'],
      ['00', '00 00'],
    ]);
    expect([second, third].map(({ message }) => get(message, 'calledPartyNumber').digits)).toEqual([
      '2079460000',
      '442079460000',
    ]);
    expect(line(refuse(third, 41))).toBe('home REL 41');
  });

  test.each([
    ['ignores other causes', {}, 17, 'home REL 17'],
    ["reads a cause by the group's map", {}, 31, 'b IAM'],
    ["takes the route's causes", { crankbackCauses: [1] }, 1, 'b IAM'],
    ['and then no others', { crankbackCauses: [1] }, 34, 'home REL 34'],
  ])('%s', (_, route, cause, expected) => {
    const { place, refuse } = live(planOver(groups, route));
    expect(line(refuse(place(), cause))).toBe(expected);
  });

  test('stops at its limit', () => {
    const { place, refuse } = live(planOver(groups, {}, { routing: { maxReroutes: 1 } }));
    expect(line(refuse(refuse(place(), 34), 38))).toBe('home REL 38');
  });
});

test('a share keeps its ratio through repeat attempts', () => {
  const { place, refuse } = live(planOver({ a: {}, b: {} }, { choices: [{ share: { a: 3, b: 1 } }] }));
  const counts = tally(20, (call) => refuse(place({}, call + 1), 44).group);
  expect(counts).toEqual({ a: 15, b: 5 });
});

test('least-busy levels the groups, and a reserve is left to priority calls', () => {
  const level = live(planOver({ a: { cics: '1-10' }, b: { cics: '1-6' } }, { select: 'least-busy' }));
  expect(tally(10, (call) => level.place({}, call + 1).group)).toEqual({ a: 7, b: 3 });
  const { place } = live(planOver({ a: { cics: '1-2' }, b: { cics: '1-4', reserve: 3 } }));
  expect(tally(5, (call) => line(place({}, call + 1)))).toEqual({ 'a IAM': 2, 'b IAM': 1, 'home REL 34': 2 });
  expect(line(place({ priority: true }, 9))).toBe('b IAM');
});

test('a multirate call needs its place in one 2 Mbit/s system, offline as well as live', () => {
  const bearers = ['384k', '1536k', '1920k'];
  const plan = planOver({
    split: { cics: '28-31,33-36', bearers },
    part: { cics: '1-25', bearers },
    whole: { cics: '33-63', bearers },
  });
  const first = (tmr) => [
    live(plan).place({ tmr }).group,
    explain(plan, { tmr }, { availability: emptyNetwork(plan.groups) }).groups[0],
  ];
  expect(bearers.map(first)).toEqual([
    ['part', 'part'],
    ['part', 'part'],
    ['whole', 'whole'],
  ]);
});

test('a call that falls back says so backward', () => {
  const { place, send } = live(planOver({ a: { dcme: true } }));
  const { message } = place({ tmr: '64k-preferred', tmrPrime: '3.1khz' });
  expect(octetsOf(message, 'transmissionMediumRequirement')).toBe('03');
  expect(octetsOf(send('a', build('ACM', message.cic))[0].message, 'transmissionMediumUsed')).toBe('03');
});

describe('overlap', () => {
  const sam = (digits) => build('SAM', 1, { subsequentNumber: { digits } });

  test('waits for the shortest number, and sends the rest on', () => {
    const { place, send } = live(planOver({ a: { countryCode: '44' } }, { minDigits: 6 }));
    expect(place({ called: '+4420', overlap: true })).toBeUndefined();
    expect(get(send('home', sam('79'))[0].message, 'calledPartyNumber').digits).toBe('2079');
    expect(send('home', sam('46')).map(line)).toEqual(['a SAM']);
  });

  test('a control counts the call once, however many SAMs it has', () => {
    const { place, send, controls } = live(planOver({ a: {}, b: {} }));
    const { id } = controls.add({ kind: 'skip', group: 'a', percent: 50 });
    expect(line(place({ called: '+4420', overlap: true }))).toBe('b IAM');
    send('home', sam('79'));
    expect(controls.counts(id)).toEqual({ offered: 1, affected: 1 });
  });
});

test('a control acts from the next call until it expires', () => {
  const { place, controls, network } = live(planOver({ a: {} }));
  controls.add({ kind: 'code-block', prefix: '4420', expiresAt: NOW + 60_000 });
  expect(line(place())).toBe('home REL 34');
  network.run(60_000);
  expect(line(place())).toBe('a IAM');
});
