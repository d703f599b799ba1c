/** Two end points in virtual time. */
import { describe, expect, test } from 'vitest';
import { ANSI, CHINA, ITU } from '../../src/variant/index.js';
import { endPoint, faultsOf, join, manage, NO_FAULTS, pair, virtualClock } from './rig.js';

const MANAGEMENT = /^[A-Z]{3}$/;
const LEVEL_3 = /^[A-Z]{3,4}$/;

/** Each end sends a message a millisecond, over all SLS values. */
function traffic({ clock, a, b }, duration) {
  for (let time = 0; time < duration; time++) {
    a.send(2, time % 16);
    b.send(1, time % 16);
    clock.run(1);
  }
}

function expectWhole({ clock, a, b }) {
  clock.run(3000);
  expect([faultsOf(a, b), faultsOf(b, a)]).toEqual([NO_FAULTS, NO_FAULTS]);
}

describe('link test and restart', () => {
  test.each([ITU, ANSI, CHINA])('$name: test, TRA, and the test again each minute', (variant) => {
    const { clock, a, wire } = pair(1, { variant });
    expect(wire.names(0, LEVEL_3)).toEqual(['SLTM', 'SLTA', 'TRA']);
    expect([a.events, wire.ends[0].reason]).toEqual([['2 available'], undefined]);
    clock.run(120_000);
    expect(wire.names(0, /SLTM|TRA/)).toEqual(['SLTM', 'TRA', 'SLTM', 'SLTM']);
  });

  test.each([
    [{ pointCode: 3 }, "OPC 0-0-3 (3), but the link's adjacent point code is 0-0-2 (2)"],
    [{ adjacent: 9 }, 'DPC 0-1-1 (9), but our point code is 0-0-1 (1)'],
    [{ slc: 5 }, "SLC 5, but the link's is 0"],
    [{ networkIndicator: 2 }, 'network indicator national, but ours is international'],
    [{ variant: ANSI }, 'routing label is that of variant ansi or china, but ours is itu'],
  ])('a peer with %o fails the test, which says why', ({ pointCode = 2, adjacent = 1, slc = 0, ...rest }, why) => {
    const clock = virtualClock();
    const a = endPoint(clock, 1);
    const link = a.addLink(2, 0);
    join(clock, [link, endPoint(clock, pointCode, rest).addLink(adjacent, slc)]);
    for (const time of [1000, 16_000, 60_000]) {
      clock.run(time);
      expect(link.reason).toContain(why);
    }
    expect(a.events).toEqual([]);
  });

  test('a link that no longer answers its test is taken out of service', () => {
    const { clock, a, wire } = pair();
    wire.ends[1].test.receive = () => {};
    wire.ends[1].test.stop();
    clock.run(75_000);
    expect(wire.ends[0].reason).toContain('no SLTA came; check that the peer expects OPC 0-0-1, DPC 0-0-2, SLC 0');
    expect(a.events).toEqual(['2 available', '2 unavailable']);
  });

  test.each([
    [
      'TRA, with any network indicator',
      ({ ends }) => ends[1].send({ ni: 2, si: 0, opc: 2, dpc: 1, sls: 15, data: Buffer.of(0x17) }),
    ],
    ['traffic', (_, b) => b.send(1, 0)],
    ['T21', (_, __, clock) => clock.run(64_000)],
  ])('traffic waits for %s', (_, act) => {
    const clock = virtualClock();
    const [a, b] = [1, 2].map((pointCode) => endPoint(clock, pointCode));
    const send = b.mtp3.sendManagement.bind(b.mtp3);
    b.mtp3.sendManagement = (dpc, message, link) => message.type === 'TRA' || send(dpc, message, link);
    const wire = join(clock, [a.addLink(2, 0), b.addLink(1, 0)]);
    clock.run(5000);
    expect([a.events, wire.ends[0].reason]).toEqual([[], 'waiting for TRA from the adjacent point']);
    act(wire, b, clock);
    clock.run(10);
    expect(a.events).toEqual(['2 available']);
  });

  test('an unexpected TRA is answered once', () => {
    const { clock, wire } = pair();
    manage(wire.ends[1], { type: 'TRA' });
    clock.run(1000);
    expect(wire.names(0, /TRA/)).toHaveLength(2);
  });

  test('the last link pauses its destinations at once, and comes back by emergency proving', () => {
    const { clock, a, wire } = pair();
    wire.ends[1].level2.stop('by the test');
    clock.run(1);
    expect(a.events.at(-1)).toBe('2 unavailable');
    clock.run(1600);
    expect([a.events.at(-1), wire.names(0, /Normal/)]).toEqual(['2 available', []]);
  });
});

describe('link sets', () => {
  test('whatever SLS values are in use spread evenly', () => {
    const { a, wires } = pair(4);
    for (let sls = 0; sls < 16; sls += 2) a.send(2, sls);
    expect(wires.map(({ ends }) => ends[0].counts.sent)).toEqual([2, 2, 2, 2]);
  });

  test.each([
    [ITU, 'extended', ['XCO'], ['XCA']],
    [ANSI, 'extended', ['XCO'], ['XCA']],
    [ITU, 'ordinary', ['COO'], ['COA']],
    [ANSI, 'ordinary', ['COO'], ['COA']],
  ])('%#: changeover and changeback lose nothing', (variant, changeover, order, answer) => {
    const rig = pair(2, { variant, a: { changeover }, delay: () => 20 });
    const [cut, other] = rig.wires;
    traffic(rig, 200);
    cut.cut([30, 500]);
    traffic(rig, 1000);
    expect([other.names(0, /CO|XC/), other.names(1, /CO|XC/)]).toEqual([order, answer]);
    const restored = join(rig.clock, cut.ends, () => 1);
    traffic(rig, 9000);
    expect(other.names(0, /CB/).sort()).toEqual(['CBA', 'CBD']);
    expect(restored.names(0, /Proving/)[0]).toBe('Proving Normal');
    const before = rig.wires.map(({ ends }) => ends[0].counts.sent);
    traffic(rig, 160);
    expect(rig.wires.map(({ ends }, index) => ends[0].counts.sent - before[index])).toEqual([80, 80]);
    expectWhole(rig);
    expect([rig.a.events, rig.a.warnings]).toEqual([['2 available'], []]);
  });

  test('an emergency changeover loses only what was on its way', () => {
    const rig = pair(2, { a: { changeover: 'emergency' }, delay: () => 20 });
    traffic(rig, 200);
    rig.wire.cut([0, 500]);
    traffic(rig, 500);
    rig.clock.run(100);
    expect([rig.wires[1].names(0, /EC/), rig.wires[1].names(1, /EC/)]).toEqual([['ECO'], ['ECA']]);
    expect(faultsOf(rig.a, rig.b)).toEqual({ ...NO_FAULTS, lost: expect.toSatisfy((lost) => lost > 0 && lost <= 10) });
  });

  test('without an acknowledgement, traffic goes on after T2; without CBA, after T4 and T5', () => {
    const rig = pair(2);
    const { clock, a, b, wires } = rig;
    traffic(rig, 16);
    clock.run(10);
    b.mtp3.sendManagement = () => true;
    wires[0].cut();
    clock.run(0);
    a.send(2, 0);
    clock.run(1399);
    expect(faultsOf(a, b).lost).toBe(1);
    clock.run(2);
    expect(faultsOf(a, b)).toEqual(NO_FAULTS);
    traffic(rig, 16);
    join(clock, wires[0].ends);
    traffic(rig, 11_000);
    clock.run(10);
    expect([wires[1].names(0, /CBD/), faultsOf(a, b)]).toEqual([['CBD', 'CBD'], NO_FAULTS]);
    expect(a.warnings).toEqual([expect.stringContaining('without retrieval'), expect.stringContaining('without CBA')]);
  });

  test('the order for the last link to one transfer point goes through its mate', () => {
    const clock = virtualClock();
    const a = endPoint(clock, 1, { otherRoutes: true });
    const wires = [2, 3].map((stp) =>
      join(clock, [a.addLink(stp, 0, { destinations: [9] }), endPoint(clock, stp).addLink(1, 0)]),
    );
    clock.run(2000);
    wires[0].cut();
    clock.run(10);
    expect(wires[1].names(0, /XCO/)).toEqual(['XCO']);
    expect(wires[0].ends[0].set.usable).toBe(true);
    wires[1].ends[1].send({ ni: 0, si: 0, opc: 2, dpc: 1, sls: 0, data: Buffer.of(0x41, 1, 0, 0) });
    clock.run(1);
    expect(a.events.at(-1)).toBe('9 unavailable');
  });

  test('a short processor outage loses nothing, and a long one moves the traffic', () => {
    const rig = pair(2, { delay: () => 5 });
    const [ours, theirs] = rig.wire.ends;
    traffic(rig, 100);
    theirs.level2.setCondition('processor-outage', true);
    traffic(rig, 300);
    expect([ours.reason, theirs.reason]).toEqual(['processor outage at the peer', 'processor outage at this end']);
    theirs.level2.setCondition('processor-outage', false);
    traffic(rig, 100);
    expectWhole(rig);
    theirs.level2.setCondition('processor-outage', true);
    rig.clock.run(10);
    traffic(rig, 1000);
    expectWhole(rig);
    theirs.level2.setCondition('processor-outage', false);
    const { sent } = ours.counts;
    traffic(rig, 100);
    expectWhole(rig);
    expect(ours.counts.sent).toBeGreaterThan(sent);
  });

  test('inhibiting is granted unless it is the last link, and ended when it becomes that', () => {
    const rig = pair(2);
    const { clock, wires, b } = rig;
    const via = wires[1].ends[1];
    // The far end plays an operator's node, which takes our answers as they come.
    b.mtp3.receive = (
      (receive) => (link, bytes) =>
        (bytes[5] & 15) === 6 && (bytes[0] & 15) === 0 ? undefined : receive(link, bytes)
    )(b.mtp3.receive.bind(b.mtp3));
    const ask = (type, slc) => {
      wires[1].log.length = 0;
      manage(via, { type, slc });
      clock.run(5);
      return wires[1].names(0, MANAGEMENT).join();
    };
    traffic(rig, 32);
    expect([ask('LLT', 0), ask('LRT', 0), ask('LFU', 0)]).toEqual(['LFU', 'LUN', 'LUN']);
    expect([ask('LIN', 0), ask('LLT', 0), ask('LIN', 1)]).toEqual(['LIA', '', 'LID']);
    const { sent } = wires[0].ends[0].counts;
    traffic(rig, 1000);
    expect(wires[0].ends[0]).toMatchObject({ counts: { sent }, reason: 'inhibited by the peer' });
    expect(ask('LUN', 0)).toBe('LUA,CBD');
    expectWhole(rig);
    ask('LIN', 0);
    wires[1].cut();
    clock.run(5);
    expect(wires[0].names(0, /LFU/)).toEqual(['LFU']);
  });
});

describe('routes', () => {
  test('TFP, TFR and TFA set a route, which is tested each T10 until it is available', () => {
    const { clock, a, wire } = pair(1, { a: { destinations: [8, 9] } });
    for (const [type, destination] of [
      ['TFP', 8],
      ['TFR', 9],
    ])
      manage(wire.ends[1], { type, destination });
    clock.run(31_000);
    expect([a.events.at(-1), wire.names(0, /^RS/)]).toEqual(['8 unavailable,9 restricted', ['RST', 'RSR']]);
    for (const destination of [8, 9]) manage(wire.ends[1], { type: 'TFA', destination });
    clock.run(90_000);
    expect([a.events.at(-1), wire.names(0, /^RS/).length]).toEqual(['8 available,9 available', 2]);
  });

  test("ANSI's cluster messages concern every member", () => {
    const { clock, a, wire } = pair(1, { variant: ANSI, a: { destinations: [0x501, 0x502, 0x601] } });
    manage(wire.ends[1], { type: 'TCP', destination: 0x500 });
    clock.run(5);
    expect(a.events.at(-1)).toBe('1281 unavailable,1282 unavailable,1537 available');
  });

  test('TFC and UPU become status, another user part gets UPU, and nothing is relayed', () => {
    const { clock, a, wire } = pair();
    const far = wire.ends[1];
    manage(far, { type: 'TFC', destination: 2 });
    for (const [user, cause] of [
      [5, 2],
      [3, 1],
    ])
      manage(far, { type: 'UPU', destination: 2, user, cause });
    far.sendOwn(3, 1, 0, Buffer.of(9));
    far.sendOwn(5, 7, 0, Buffer.of(1, 0, 0x12));
    wire.log.length = 0;
    clock.run(5);
    expect(a.events.slice(1)).toEqual(['2 congested', '2 user-inaccessible']);
    const sent = wire.log.filter(({ side, msu }) => side === 0 && msu);
    expect(sent.map(({ msu }) => msu.toString('hex'))).toEqual(['00024000001a010013']);
    expect(a.warnings.at(-1)).toContain("its DPC is 0-0-7 (7), but this node's point code is 0-0-1 (1)");
  });
});
