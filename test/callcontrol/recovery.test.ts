/** What an outage of the node or of a destination loses, and how that is made good. */
import { describe, expect, test } from 'vitest';
import { createExchange } from '../../src/callcontrol/index.js';
import { CallState, get } from '../../src/isup/index.js';
import { Router } from '../../src/routing/index.js';
import { MINUTE, NODE, PEERS, rig, SECOND, settings } from './rig.js';

const link = (r, peer, up) => r.network.setLink(NODE, PEERS[peer], up);

function outage(r, peer, time, meanwhile = () => {}) {
  link(r, peer, false);
  meanwhile();
  r.wait(time);
  link(r, peer, true);
}

/** A restart from what was stored earlier. */
function restartFrom(r, stored, options = {}, config = {}) {
  for (const peer of ['a', 'b', 'c']) link(r, peer, false);
  r.node = r.network.addNode(settings(config), { changed() {} });
  r.node.observe({ callEnded: (record) => r.records.push(record) });
  r.node.restore(structuredClone(stored), options);
  for (const peer of ['a', 'b', 'c']) link(r, peer, true);
}

describe('a set-up', () => {
  test('gets its record at a restart, with all that was known of it', () => {
    const r = rig();
    r.a.call(1);
    r.stored();
    r.b.release(1, 34);
    r.stored();
    r.c.send('ACM', 1);
    r.restart();
    expect(r.records).toMatchObject([
      {
        ...{ called: '442079460000', cause: 41, releasedBy: 'node', answeredAt: undefined },
        ...{ addressCompleteAt: r.network.now, attempts: [{ group: 'b', left: 'crankback' }, { group: 'c' }] },
      },
    ]);
    for (const peer of [r.a, r.b, r.c]) peer.acknowledge();
    r.restart();
    expect(r.records).toHaveLength(1);
    r.expectQuiet();
  });

  test('that was never stored is reset when the called side speaks, and released by the caller', () => {
    const r = rig();
    const before = r.stored();
    r.a.call(1);
    r.b.got('IAM 1');
    restartFrom(r, before);
    r.b.send('ACM', 1);
    r.b.got('RSC 1');
    r.b.send('RLC', 1);
    r.a.release(1, 102);
    r.a.got('RLC 1');
    r.expectQuiet();
  });
});

test('a call that was never stored is released on both legs when its record is handed over', () => {
  const r = rig();
  const before = r.stored();
  r.answered(1);
  const [call] = r.node.calls();
  restartFrom(r, before);
  r.node.releaseRecorded([{ ...call, cause: 41, releasedBy: 'node' }], () => {});
  r.a.got('REL 1 #41');
  r.b.got('REL 1 #41');
});

describe('an answer that may have been lost', () => {
  test('is sent again after a restart, with the ACM where that is as recent', () => {
    const r = rig();
    r.answered(1);
    r.a.call(2);
    r.b.send('ACM', 2);
    r.wait(10 * SECOND);
    r.b.send('ANM', 2);
    r.a.call(3);
    r.b.send('CON', 3, { backwardCallIndicators: { charge: 1 } });
    const con = r.a.take().at(-1);
    r.b.take();
    const [stored, lastSeenAt] = [r.stored(), r.network.now];
    r.wait(5 * SECOND);
    restartFrom(r, stored, { lastSeenAt });
    r.wait(SECOND);
    const [, acm] = r.a.got('ANM 2', 'ACM 3', 'ANM 3');
    expect(get(acm, 'backwardCallIndicators')).toEqual(get(con, 'backwardCallIndicators'));
    r.b.got();

    r.wait(4 * MINUTE);
    restartFrom(r, stored, { lastSeenAt });
    r.wait(SECOND);
    r.a.got();
  });

  test('does not answer the next call on its circuit, where a predecessor had cleared it without storing that', () => {
    const r = rig();
    for (const cic of [1, 2, 3]) r.answered(cic);
    const [, second] = r.node.calls();
    restartFrom(r, r.stored(), { lastSeenAt: r.network.now });
    r.wait(SECOND - 1);
    r.a.got();
    r.a.call(1);
    r.node.releaseRecorded([{ ...second, cause: 16, releasedBy: 'caller' }], () => {});
    r.a.got('REL 2 #16');
    r.wait(1);
    r.a.got('ACM 3', 'ANM 3');
  });

  test("outlasts a failure of the caller's link just after the restart", () => {
    const r = rig();
    r.answered(1);
    restartFrom(r, r.stored(), { lastSeenAt: r.network.now });
    outage(r, 'a', 2.5 * SECOND);
    r.a.take();
    r.wait(10 * SECOND);
    r.a.got('ACM 1', 'ANM 1');
  });

  test("is sent again when the caller's exchange can be reached again, and only once", () => {
    const r = rig();
    r.answered(1);
    r.wait(10 * SECOND);
    r.a.call(2);
    outage(r, 'a', 5 * SECOND, () => {
      r.b.send('ACM', 2);
      r.b.send('ANM', 2);
    });
    r.a.got('ACM 2', 'ANM 2');
    r.wait(2 * SECOND);
    r.a.call(3);
    outage(r, 'a', SECOND);
    r.a.got();
  });
});

describe('a call whose REL was lost', () => {
  const idle = { rangeAndStatus: { range: 0 }, circuitStateIndicator: [{ callState: CallState.idle }] };

  test('is found by the audit after a long outage of its destination', () => {
    const r = rig({ b: { circuitQuery: true } });
    r.answered(1);
    outage(r, 'b', 14 * SECOND);
    r.b.got();
    outage(r, 'b', 15 * SECOND);
    r.b.got('CQM 1');
    r.b.send('CQR', 1, idle);
    r.a.got('REL 1 #41');
  });

  test.for([
    ['a long outage', (r) => outage(r, 'a', 4 * MINUTE)],
    ['a restart', (r) => r.restart()],
  ])('gives way to the next IAM on its circuit after %s, and not before', ([, harm]) => {
    const r = rig();
    r.answered(1);
    r.a.call(1);
    r.b.got();
    harm(r);
    r.a.call(1);
    r.b.got('REL 1 #41', 'IAM 2');
    r.a.got();
    expect([r.records.length, r.alarms]).toEqual([1, ['state-mismatch']]);
  });

  test('raises one alarm when it is too long, and is audited', () => {
    const r = rig({ b: { circuitQuery: true }, supervision: { longCall: '1h' } });
    const pass = (minutes) => {
      for (let count = 0; count < minutes; count++) {
        r.wait(MINUTE);
        r.node.tick();
      }
    };
    r.answered(1);
    pass(59);
    expect(r.alarms).toEqual([]);
    pass(1);
    r.b.got('CQM 1');
    r.b.send('CQR', 1, { ...idle, circuitStateIndicator: [{ callState: CallState.incomingBusy }] });
    pass(120);
    expect([r.alarms, r.records]).toEqual([['long-call'], []]);
    const longCalls = () => r.alarms.filter((kind) => kind === 'long-call').length;
    r.answered(2);
    pass(30);
    r.answered(3);
    pass(29);
    expect(longCalls()).toBe(1);
    pass(2);
    expect(longCalls()).toBe(2);
    pass(30);
    expect(longCalls()).toBe(3);
  });

  test("is ended by its last process's record, unless that is of a T6 whose RES came here", () => {
    const r = rig();
    const byNetwork = { suspendResumeIndicators: { networkInitiated: true } };
    r.answered(1);
    r.answered(2);
    r.b.send('SUS', 2, byNetwork);
    r.restart();
    r.b.send('RES', 2, byNetwork);
    r.a.take();
    const [first, second] = [...r.node.calls()].map(({ id }) => ({ id, cause: 31, releasedBy: 'node' }));
    const stood = [];
    r.node.releaseRecorded([first, second, { id: 'other' }], ({ id }) => stood.push(id));
    expect(stood).toEqual([first.id, 'other']);
    r.a.got('REL 1 #31');
  });
});

test.for([
  [true, []],
  [false, ['REL 1 #41']],
])('a restart without a whole group drains its call if a link leads there (%s)', ([reached, atOnce]) => {
  const r = rig();
  r.answered(1);
  const groups = ['a', 'c'].map((name) => ({ name, pointCode: PEERS[name], cics: '1-31' }));
  restartFrom(r, r.stored(), { reaches: () => reached }, { groups, routes: [] });
  r.a.got(...atOnce);
  if (!reached) return;
  r.b.release(1);
  r.b.got('RLC 1');
  r.a.got('REL 1 #16');
  expect(r.node.stored({ pointCode: PEERS.b, cic: 1 }).state).toBe('unknown');
});

test.for([120 * SECOND, -120 * SECOND])('a step of the clock by %i ms moves no timer and no duration', (step) => {
  let offset = 0;
  const addNode = (network, config) => {
    const send = (dpc, _sls, data) => network.send(NODE, dpc, data);
    const ports = { now: () => network.now + offset, send, router: new Router(config), callIdPrefix: '', changed() {} };
    const exchange = createExchange(config, ports);
    const station = Object.create(exchange, { nextDeadline: { value: () => undefined } });
    network.attach(NODE, station);
    return exchange;
  };
  const r = rig({}, { addNode });
  const pass = (time) => {
    r.wait(time);
    r.node.tick();
  };
  r.answered(1);
  r.a.call(2);
  r.stored();
  pass(10 * SECOND);
  offset = step;
  r.node.clockStepped(step);
  expect(r.stored().find(({ call }) => call).call.answeredAt).toBe(r.network.now + step - 10 * SECOND);
  pass(14 * SECOND);
  r.a.got();
  pass(SECOND);
  r.a.got('REL 2 #102');
  r.a.release(1);
  expect(r.records.map(({ startedAt, releasedAt }) => releasedAt - startedAt)).toEqual([25 * SECOND, 25 * SECOND]);
});
