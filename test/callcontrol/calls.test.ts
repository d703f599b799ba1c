import { describe, expect, test } from 'vitest';
import { build, encode, get, Param, param, Tmr } from '../../src/isup/index.js';
import { MINUTE, PEERS, rig, SECOND } from './rig.js';

const number = (digits, endOfPulsing = false) => ({ calledPartyNumber: { natureOfAddress: 4, digits, endOfPulsing } });
const more = (digits, endOfPulsing = false) => ({ subsequentNumber: { digits, endOfPulsing } });

describe('a basic call', () => {
  test.each([
    ['a', 'b', 'caller'],
    ['b', 'a', 'called'],
  ])('is cleared from %s, and leaves its record', (first, second, releasedBy) => {
    const r = rig({ b: { satellite: true, delay: '270ms' } });
    r.a.call(1, { callingPartyNumber: { natureOfAddress: 3, digits: '15550100', presentation: 1 } });
    r.b.got('IAM 1');
    const startedAt = r.network.now;
    r.wait(100);
    r.b.send('ACM', 1);
    r.b.send('CPG', 1);
    r.wait(2000);
    r.b.send('ANM', 1);
    r.a.got('ACM 1', 'CPG 1', 'ANM 1');
    r.wait(60 * MINUTE);
    r[first].release(1);
    r[first].got('RLC 1');
    r[second].got('REL 1 #16');
    r[second].send('RLC', 1);
    r.expectQuiet();
    expect(r.records).toMatchObject([
      {
        called: '442079460000',
        calling: '4315550100',
        presentation: 'restricted',
        inGroup: 'a',
        attempts: [{ group: 'b', cic: 1, left: undefined, cause: 16 }],
        satellites: 1,
        delay: 270,
        startedAt,
        addressCompleteAt: startedAt + 100,
        answeredAt: startedAt + 2100,
        releasedAt: startedAt + 2100 + 60 * MINUTE,
        cause: 16,
        location: 4,
        releasedBy,
      },
    ]);
  });

  test('a trace has both legs in order, and ends after the last RLC', () => {
    const r = rig();
    const seen = [];
    r.node.observe({
      trace: () => ({
        message: (direction, pointCode, data) => seen.push(`${direction} ${pointCode} ${data[2]}`),
        routed: (decision, steps) => seen.push(`${decision.kind}${steps.length > 0 ? ', explained' : ''}`),
        ended: ({ cause }) => seen.push(`ended ${cause}`),
      }),
    });
    r.a.call(1);
    r.b.release(1, 17);
    expect(seen).toEqual(['in 1 1', 'route, explained', 'out 2 1', 'in 2 12', 'out 2 16', 'out 1 12']);
    r.a.send('RLC', 1);
    r.a.call(1, { calledPartyNumber: { natureOfAddress: 1, digits: '5550100' } });
    expect(seen.slice(6)).toEqual(['in 1 16', 'ended 17', 'in 1 1', 'release, explained', 'out 1 12']);
  });

  test.each(['INR', 'INF', 'FAC', 'FAR', 'FAA', 'FRJ', 'USR', 'IDR', 'IRS', 'NRM', 'LOP', 'APM', 'PRI', 'CFN'])(
    '%s crosses unchanged in both directions',
    (name) => {
      const r = rig();
      const out = r.answered(7);
      r.a.send(name, 7);
      r.b.send(name, out);
      expect(r.b.take()).toEqual([build(name, out)]);
      expect(r.a.take()).toEqual([build(name, 7)]);
    },
  );

  test.each([
    [{}, 7],
    [{ a: { network: 'national' }, b: { network: 'national' }, c: { network: 'national' } }, 3],
  ])('our own causes carry the location of the exchange (%#)', (groups, location) => {
    const r = rig(groups);
    r.a.call(1, number('999'));
    expect(get(r.a.got('REL 1 #3')[0], 'causeIndicators').location).toBe(location);
  });

  test('an outgoing-only group takes no calls', () => {
    const r = rig({ c: { direction: 'out' } });
    r.c.call(1);
    r.c.got('REL 1 #21');
  });

  test('a REL whose cause is cut short still clears both legs', () => {
    const r = rig();
    r.answered();
    r.a.sendBytes(Uint8Array.of(1, 0, 0x0c, 2, 0, 0));
    r.a.got('RLC 1');
    r.b.got('REL 1 #31');
  });

  test('the operator releases a call by its id', () => {
    const r = rig();
    r.answered();
    const [{ id }] = r.node.calls();
    expect(r.node.call(id).state).toBe('answered');
    expect(() => r.node.releaseCall(id, 128)).toThrow('1 to 127');
    expect([r.node.releaseCall(id, 8), r.node.releaseCall(id)]).toEqual([true, false]);
    r.a.got('REL 1 #8');
    r.b.got('REL 1 #8');
  });

  test('all calls are released at once', () => {
    const r = rig();
    r.answered();
    r.a.call(2);
    r.node.releaseAll(41);
    r.a.got('REL 1 #41', 'REL 2 #41');
    r.b.got('IAM 2', 'REL 1 #41', 'REL 2 #41');
  });
});

describe('overlap', () => {
  const routes = [
    { prefix: '44', minDigits: 6, maxDigits: 12, choices: ['b', 'c'] },
    { prefix: '33', choices: ['b'] },
    { prefix: '331', choices: ['c'] },
  ];

  test('all the digits so far go to the next choice after a crankback', () => {
    const r = rig({ routes });
    r.a.call(1, number('4'));
    r.a.send('SAM', 1, more('420'));
    r.b.got();
    r.a.send('SAM', 1, more('79'));
    r.a.send('SAM', 1, more('460'));
    const [iam, sam] = r.b.got('IAM 1', 'SAM 1');
    expect([get(iam, 'calledPartyNumber').digits, get(sam, 'subsequentNumber').digits]).toEqual(['442079', '460']);
    r.b.release(1, 34);
    expect(get(r.c.got('IAM 1')[0], 'calledPartyNumber').digits).toBe('442079460');
  });

  test('T35 runs from the latest digit, and then releases an incomplete number', () => {
    const r = rig({ routes });
    r.a.call(1, number('4'));
    r.a.call(2, number('4'));
    r.wait(10 * SECOND);
    r.a.send('SAM', 1, more('4'));
    r.wait(5 * SECOND);
    r.a.got('REL 2 #28');
    r.wait(10 * SECOND);
    r.a.got('REL 1 #28');
  });

  test('at T35 a number that has a route as it stands goes on', () => {
    const r = rig({ routes });
    r.a.call(1, number('33'));
    r.b.got();
    r.wait(15 * SECOND);
    r.b.got('IAM 1');
  });

  test('a SAM restarts T7, and one that makes the number too long releases the call', () => {
    const r = rig({ routes });
    r.a.call(1, number('442079'));
    r.wait(20 * SECOND);
    r.a.send('SAM', 1, more('46'));
    r.wait(20 * SECOND);
    r.b.got('IAM 1', 'SAM 1');
    r.a.send('SAM', 1, more('00001'));
    r.a.got('REL 1 #28');
    r.b.got('REL 1 #28');
  });
});

describe('crankback and repeat attempts', () => {
  test('when nothing is left, the last cause goes back with its location and diagnostics', () => {
    const r = rig();
    const causeIndicators = { cause: 34, location: 3, codingStandard: 0, diagnostics: Uint8Array.of(0x81) };
    r.a.call(1);
    r.b.release(1, 42);
    r.c.send('REL', 1, { causeIndicators });
    r.b.got('IAM 1', 'RLC 1');
    r.c.got('IAM 1', 'RLC 1');
    expect(get(r.a.got('REL 1 #34')[0], 'causeIndicators')).toEqual(causeIndicators);
    expect(r.records[0].attempts).toEqual([
      { group: 'b', cic: 1, left: 'crankback', cause: 42 },
      { group: 'c', cic: 1, left: undefined, cause: 34 },
    ]);
  });

  test('there is none after ACM, or past the limit', () => {
    const r = rig();
    r.a.call(1);
    r.b.send('ACM', 1);
    r.b.release(1, 34);
    r.a.got('ACM 1', 'REL 1 #34');
    r.c.got();

    const limited = rig({ routing: { maxReroutes: 0 } });
    limited.a.call(1);
    limited.b.release(1, 34);
    limited.a.got('REL 1 #34');
  });

  test("a neighbour's odd cause is read by its map", () => {
    const r = rig({ b: { causeMap: { 47: 34, 127: 17 } } });
    r.a.call(1);
    r.b.release(1, 47);
    r.c.got('IAM 1');
    r.a.call(2);
    r.b.release(1, 127);
    r.a.got('REL 2 #17');
  });

  test('cause 44 is repeated on circuits not yet tried, three times at most', () => {
    const r = rig();
    r.a.call(1);
    for (const cic of [1, 2, 3, 4]) r.b.release(cic, 44);
    r.b.got('IAM 1', 'RLC 1', 'IAM 2', 'RLC 2', 'IAM 3', 'RLC 3', 'IAM 4', 'RLC 4');
    r.a.got('REL 1 #34');
    r.a.send('RLC', 1);
    r.expectQuiet();
  });

  test('a repeat attempt overflows when its group has no other circuit', () => {
    const r = rig({ b: { cics: '1' } });
    r.a.call(1);
    r.b.send('RSC', 1);
    r.b.got('IAM 1', 'RLC 1');
    r.c.got('IAM 1');
  });

  test('what follows an IAM that lost a dual seizure is disregarded with it', () => {
    const r = rig({ b: { cics: '2-3' } });
    r.a.call(1);
    r.b.call(2, number('3'));
    r.b.send('SAM', 2, more('31'));
    r.b.send('ACM', 2);
    r.b.got('IAM 2');
    r.a.got('ACM 1');
  });
});

describe('hunting', () => {
  test.each([
    ['lowest', [1, 2, 3, 1, 2, 4]],
    ['highest', [5, 4, 3, 5, 4, 2]],
    ['least-recent', [1, 2, 3, 4, 5, 2]],
    ['most-recent', [5, 4, 3, 5, 4, 2]],
    ['controlled-first', [2, 4, 5, 4, 2, 3]],
  ])('%s, with the second call and then the first cleared after three', (hunting, expected) => {
    const r = rig({ b: { cics: '1-5', hunting } });
    const seized = [1, 2, 3].map((cic) => r.answered(cic));
    for (const cic of [2, 1]) {
      r.b.release(seized[cic - 1]);
      r.a.send('RLC', cic);
    }
    r.a.take();
    r.b.take();
    expect([...seized, ...[4, 5, 6].map((cic) => r.answered(cic))]).toEqual(expected);
  });

  test('by number reaches across the whole CIC range', () => {
    const r = rig({ b: { cics: '0,31-32,4095' } });
    expect([1, 2, 3, 4].map((cic) => r.answered(cic))).toEqual([0, 31, 32, 4095]);
  });
});

describe('multirate', () => {
  const bearers = ['speech', '2x64k', '384k', '1536k', '1920k'];
  const wide = { a: { cics: '1-31,33-63,65-95,97-127', bearers }, b: { bearers } };
  const tmr = (name) => ({ transmissionMediumRequirement: Tmr[name] });
  const busy = (r, group) => r.node.circuits(group).flatMap(({ cic, state }) => (state === 'idle' ? [] : [cic]));

  test('384 kbit/s takes the five positions of Q.763, around time slot 16', () => {
    const r = rig(wide);
    expect([1, 7, 13, 20, 26].map((cic) => r.answered(cic, tmr('unrestricted384k')))).toEqual([1, 7, 13, 20, 26]);
    expect(r.circuit('b', 16).state).toBe('idle');
    r.a.call(33, tmr('unrestricted384k'));
    r.a.got('REL 33 #34');
  });

  test('a reset of one of its circuits ends the call, and the others are reset', () => {
    const r = rig(wide);
    r.answered(1, tmr('unrestricted384k'));
    r.b.send('RSC', 3);
    r.b.got('RLC 3', 'GRS 1', 'GRS 4');
    r.a.got('REL 1 #41');
    expect([busy(r, 'a'), busy(r, 'b')]).toEqual([
      [1, 2, 3, 4, 5, 6],
      [1, 2, 4, 5, 6],
    ]);
  });

  test('a call that would leave its 2 Mbit/s system is refused', () => {
    const r = rig(wide);
    r.a.call(28, tmr('unrestricted384k'));
    r.a.got('REL 28 #65');
  });
});

describe('what the node adds to backward messages', () => {
  test('after a fallback here, the first says which medium is used', () => {
    const r = rig({ b: { dcme: true }, c: { dcme: true } });
    r.a.call(1, { transmissionMediumRequirement: Tmr.preferred64k, transmissionMediumRequirementPrime: Tmr.audio3k1 });
    r.b.send('ACM', 1);
    r.b.send('ANM', 1);
    expect(r.a.got('ACM 1', 'ANM 1').map((m) => get(m, 'transmissionMediumUsed'))).toEqual([Tmr.audio3k1, undefined]);
  });

  test('where the delay counter could not go on, CON has the call history', () => {
    const r = rig({ b: { signalling: 'isup-v1', delay: '200ms' } });
    r.a.call(1, { propagationDelayCounter: 100 });
    r.b.send('CON', 1);
    expect(get(r.a.got('CON 1')[0], 'callHistoryInformation')).toBe(300);
  });
});

describe('segmentation', () => {
  const uui = (length) => ({ code: Param.userToUserInformation, value: new Uint8Array(length).fill(4) });
  const announce = { code: Param.optionalForwardCallIndicators, value: Uint8Array.of(4) };

  test('both segments leave as they came, again after a crankback', () => {
    const r = rig();
    r.a.call(1, {}, [announce]);
    r.b.got();
    r.a.send('SGM', 1, {}, [uui(100)]);
    r.b.release(1, 34);
    for (const [iam, sgm] of [r.b.got('IAM 1', 'SGM 1', 'RLC 1'), r.c.got('IAM 1', 'SGM 1')]) {
      expect(param(iam, announce.code)).toEqual(announce.value);
      expect(sgm.params).toEqual([uui(100)]);
    }
  });

  test('toward Q.767 they are joined', () => {
    const r = rig({ b: { signalling: 'isup-v1' } });
    r.a.call(1, {}, [announce]);
    r.a.send('SGM', 1, {}, [uui(100)]);
    const [iam] = r.b.got('IAM 1');
    expect([param(iam, announce.code), param(iam, uui(0).code)]).toEqual([Uint8Array.of(0), uui(100).value]);
  });

  test('an IAM that the delay counter makes too long is split', () => {
    const r = rig();
    const full = encode(build('IAM', 1, number('442079460000'), [uui(246)]));
    expect(full.length).toBe(268);
    r.a.sendBytes(full);
    const [iam, sgm] = r.b.got('IAM 1', 'SGM 1');
    expect([param(iam, announce.code), param(sgm, uui(0).code)]).toEqual([announce.value, uui(246).value]);
  });
});

describe('compatibility', () => {
  const unknown = { code: 0xf4, value: Uint8Array.of(1, 2) };
  const other = { code: 0xf5, value: Uint8Array.of(3) };
  const instructions = (...octets) => ({
    code: Param.parameterCompatibilityInformation,
    value: Uint8Array.from(octets),
  });

  test('a type B exchange passes on what a type A exchange discards, with its instructions', () => {
    const extra = [unknown, other, instructions(0xf4, 0x14, 0x80, 0xf5, 0x80)];
    const transit = rig();
    transit.a.call(1, {}, extra);
    expect(transit.b.got('IAM 1')[0].params).toEqual(expect.arrayContaining(extra));
    transit.a.got();

    const gateway = rig({ node: { exchangeType: 'A' } });
    gateway.a.call(1, {}, extra);
    const { params } = gateway.b.got('IAM 1')[0];
    expect(params).toEqual(expect.arrayContaining([other, instructions(0xf5, 0x80)]));
    expect(params).not.toContainEqual(unknown);
    expect(get(gateway.a.got('CFN 1 #99')[0], 'causeIndicators').diagnostics).toEqual(Uint8Array.of(0xf4));
  });

  test('only a type A exchange mends a spare backward indicator', () => {
    const spare = { code: Param.backwardCallIndicators, value: Uint8Array.of(0x0f, 0x04) };
    const received = ['B', 'A'].map((exchangeType) => {
      const r = rig({ node: { exchangeType } });
      r.a.call(1);
      r.b.send('ACM', 1, {}, [spare]);
      return param(r.a.got('ACM 1')[0], spare.code)[0];
    });
    expect(received).toEqual([0x0f, 0x02]);
  });
});

describe('congestion', () => {
  /** Of eight calls, how many go to `b`, and not to the second choice. */
  const reachingB = (r, values = {}) => {
    for (let cic = 1; cic <= 8; cic++) r.a.call(cic, values);
    const taken = r.b.take();
    for (const { cic } of taken) r.b.release(cic, 17);
    for (const { cic } of r.c.take()) r.c.release(cic, 17);
    for (const { cic } of r.a.take()) r.a.send('RLC', cic);
    r.b.take();
    r.c.take();
    return taken.length;
  };

  test.each([
    [1, 4],
    [2, 2],
  ])('level %i leaves %i calls of 8 for T30, and all priority calls', (level, left) => {
    const r = rig();
    r.b.release(9, 42, { automaticCongestionLevel: level });
    r.b.got('RLC 9');
    expect([reachingB(r), reachingB(r, { callingPartysCategory: 11 })]).toEqual([left, 8]);
    r.wait(5 * SECOND);
    expect(reachingB(r)).toBe(8);
  });

  test('MTP congestion cuts a step for each T29, and gives one back for each T30', () => {
    const r = rig();
    const steps = [];
    for (const time of [0, 100, 300]) {
      r.wait(time);
      r.node.status(PEERS.b, 'congested');
      steps.push(reachingB(r));
    }
    for (const time of [5 * SECOND, 5 * SECOND]) {
      r.wait(time);
      steps.push(reachingB(r));
    }
    expect(steps).toEqual([6, 6, 4, 6, 8]);
    r.expectQuiet();
  });

  test('in overload a share of ordinary calls is refused with the level, and priority calls last', () => {
    const r = rig();
    r.node.setAdmission({ level: 1, refuse: 0.5, refusePriority: false });
    for (const cic of [1, 2, 3, 4]) r.a.call(cic);
    expect(r.a.got('REL 2 #42', 'REL 4 #42').map((rel) => get(rel, 'automaticCongestionLevel'))).toEqual([1, 1]);
    r.node.setAdmission({ level: 2, refuse: 1, refusePriority: false });
    r.a.call(5, { callingPartysCategory: 11 });
    r.a.release(1);
    r.b.got('IAM 1', 'IAM 2', 'IAM 3', 'REL 1 #16');
    r.node.setAdmission({ level: 2, refuse: 1, refusePriority: true });
    r.a.call(6, { callingPartysCategory: 11 });
    r.a.got('RLC 1', 'REL 6 #42');
  });
});
