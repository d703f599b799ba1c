import { describe, expect, test } from 'vitest';
import { Blocking, CallState, get } from '../../src/isup/index.js';
import { MINUTE, NODE, PEERS, rig, SECOND, settings } from './rig.js';

const rangeOf = (message) => get(message, 'rangeAndStatus');
const marked = (message) => rangeOf(message).status.flatMap((bit, i) => (bit ? [message.cic + i] : []));

describe('ranges and gaps', () => {
  const gapped = { b: { cics: '1-15,17-31,40,64-100' } };

  test('at the start, resets cover our circuits and no CIC between them', () => {
    const r = rig(gapped, { reset: false });
    const sent = r.b.got('GRS 1', 'GRS 17', 'RSC 40', 'GRS 64', 'GRS 96');
    expect(sent.map((message) => rangeOf(message)?.range)).toEqual([14, 14, undefined, 31, 4]);
    expect(r.node.groups()[1].idle).toBe(0);
  });

  test('a CGB spans a gap with a 0 bit', () => {
    const r = rig(gapped);
    r.node.block('b', [14, 15, 17]);
    expect(marked(r.b.got('CGB 14')[0])).toEqual([14, 15, 17]);
  });

  test('a received range may begin in a gap, and only our circuits are acknowledged', () => {
    const r = rig(gapped);
    r.b.send('CGB', 16, { rangeAndStatus: { range: 2 } });
    expect(marked(r.b.got('CGBA 16')[0])).toEqual([17, 18]);
    r.b.send('GRS', 0, { rangeAndStatus: { range: 31 } });
    r.b.got('GRA 0');
    r.expectQuiet();
  });

  test('a lone circuit is blocked for hardware without the reserved range 0', () => {
    const r = rig({ b: { cics: '4095' } });
    r.node.block('b', [4095], 'hardware');
    expect(marked(r.b.got('CGB 4094')[0])).toEqual([4095]);
  });

  test('an unknown group or CIC changes nothing', () => {
    const r = rig(gapped);
    expect(() => r.node.block('b', [15, 16])).toThrow('group "b" has no CIC 16');
    expect(() => r.node.reset('d')).toThrow('no group "d"');
    r.expectQuiet();
  });
});

describe('blocking', () => {
  test('an unblocking takes its circuit out of a CGB that is still being repeated', () => {
    const r = rig();
    r.node.block('b', [1, 2, 3]);
    r.node.unblock('b', [2]);
    r.b.got('CGB 1', 'UBL 2');
    r.b.send('UBA', 2);
    r.wait(15 * SECOND);
    expect(marked(r.b.got('CGB 1')[0])).toEqual([1, 3]);
  });

  test('an acknowledgement that nobody asked for is answered with the truth', () => {
    const r = rig();
    r.node.block('b', [2]);
    r.b.send('BLA', 2);
    r.b.send('BLA', 2);
    r.b.send('UBA', 1);
    r.b.got('BLO 2');
    r.b.send('BLA', 1);
    r.b.send('UBA', 2);
    r.b.got('UBL 1', 'BLO 2');
  });

  test('a CGBA that leaves a circuit out raises an alarm', () => {
    const r = rig();
    r.node.block('b', [1, 2]);
    r.b.send('CGBA', 1, { rangeAndStatus: { range: 1, status: [true, false] } });
    expect(r.alarms).toEqual(['blocking-incomplete']);
  });

  test('our own reset is followed by our blocks, which it wiped at the far end', () => {
    const r = rig();
    r.node.block('b', [2]);
    r.b.send('BLA', 2);
    r.node.reset('b', [1, 2, 3]);
    r.b.send('GRA', 1, { rangeAndStatus: { range: 2, status: [false, false, true] } });
    r.b.got('BLO 2', 'GRS 1', 'BLO 2');
    expect(r.circuit('b', 3).remoteBlocks).toEqual(['maintenance']);
  });
});

describe('unequipped circuits', () => {
  test('get UCIC where the group says so, but never in answer to one', () => {
    const r = rig({ b: { unequipped: 'ucic' } });
    r.a.call(99);
    r.b.call(99);
    r.b.send('UCIC', 99);
    r.a.got();
    r.b.got('UCIC 99');
    expect(r.alarms).toEqual(['unequipped-cic', 'unequipped-cic', 'unequipped-cic']);
  });

  test('a UCIC moves the call, and keeps the circuit out of service until the far end uses it', () => {
    const r = rig();
    r.a.call(1);
    r.b.send('UCIC', 1);
    r.a.call(2);
    r.b.send('RSC', 1);
    r.a.call(3);
    r.b.got('IAM 1', 'IAM 2', 'IAM 3', 'RLC 1', 'IAM 1');
  });

  test('a UCIC for the first CIC of a GRS leaves the others to a new one', () => {
    const r = rig({}, { reset: false });
    r.b.send('UCIC', 1);
    expect(rangeOf(r.b.got('GRS 1', 'GRS 2')[1]).range).toBe(29);
  });
});

describe('circuit query', () => {
  const idle = { callState: CallState.idle };

  test('a CQR gives each state', () => {
    const r = rig({ b: { cics: '1-4' } });
    r.answered(1);
    r.a.call(2);
    r.b.send('BLO', 3);
    r.b.take();
    r.b.send('CQM', 1, { rangeAndStatus: { range: 4 } });
    const [cqr] = r.b.got('CQR 1');
    // Outgoing busy, transient, idle and remotely blocked, idle, unequipped (Q.763 3.14).
    expect([...cqr.params[1].value]).toEqual([0x08, 0x00, 0x0e, 0x0c, 0x03]);
  });

  test('what a CQR shows to differ is mended', () => {
    const r = rig({ b: { cics: '1-6' } });
    const reports = [];
    r.node.observe({ queried: (report) => reports.push(report) });
    r.answered(1);
    r.node.query('b');
    r.b.send('CQR', 1, {
      rangeAndStatus: { range: 5 },
      circuitStateIndicator: [
        idle,
        { callState: CallState.incomingBusy },
        { ...idle, maintenanceBlocking: Blocking.local },
        { ...idle, maintenanceBlocking: Blocking.remote },
        { callState: 0, maintenanceBlocking: 3 },
        idle,
      ],
    });
    r.b.got('CQM 1', 'REL 1 #41', 'RSC 2', 'UBL 4');
    r.a.got('REL 1 #41');
    expect(reports[0].circuits.map(({ mended }) => mended)).toEqual([
      'call released',
      'reset',
      'remote maintenance block noted',
      'maintenance unblocking sent',
      'taken out of service',
      undefined,
    ]);
  });

  test('a call that began after the CQM left is not judged by its CQR', () => {
    const r = rig({ b: { cics: '1-2' } });
    r.node.query('b');
    r.b.got('CQM 1');
    r.answered(1);
    r.b.send('CQR', 1, { rangeAndStatus: { range: 1 }, circuitStateIndicator: [idle, idle] });
    r.b.got();
    r.node.query('b');
    r.wait(10 * SECOND);
    expect(r.alarms).toEqual(['t28-expired']);
  });
});

describe('MTP', () => {
  test('a paused destination gets no calls, keeps those that are up, and has a lost REL at once on resume', () => {
    const r = rig();
    r.answered(1);
    r.answered(2);
    r.network.setLink(NODE, PEERS.b, false);
    r.a.call(3);
    r.c.got('IAM 1');
    r.a.release(1);
    r.wait(SECOND);
    r.network.setLink(NODE, PEERS.b, true);
    r.b.got('REL 1 #16');
    expect(r.circuit('b', 2).state).toBe('outgoing');
  });

  test('an exchange without UPT is tried again after T4', () => {
    const r = rig({ b: { signalling: 'isup-v1' } });
    r.node.status(PEERS.b, 'user-inaccessible');
    r.b.got();
    expect(r.node.groups()[1].reachable).toBe(false);
    r.wait(5 * MINUTE);
    expect(r.node.groups()[1].reachable).toBe(true);
  });
});

describe('a restart', () => {
  test('keeps answered calls, blocks and timers, releases set-ups, and resets nothing', () => {
    const r = rig();
    const answeredAt = r.network.now;
    for (const cic of [1, 2, 3]) r.answered(cic);
    r.b.send('SUS', 2, { suspendResumeIndicators: { networkInitiated: true } });
    r.a.call(4);
    r.a.release(3);
    r.node.block('c', [1]);
    r.c.send('BLO', 2);
    for (const peer of [r.a, r.b, r.c]) peer.take();

    r.restart(50 * SECOND);
    r.a.got('REL 4 #41');
    r.b.got('REL 3 #16', 'REL 4 #41');
    r.c.got('BLO 1');
    expect(r.circuit('c', 2).remoteBlocks).toEqual(['maintenance']);

    r.wait(10 * SECOND);
    r.a.got('REL 2 #16');
    r.a.release(1);
    r.b.got('REL 2 #16', 'REL 1 #16');
    expect(r.records.at(-1)).toMatchObject({ inCic: 1, answeredAt, releasedAt: answeredAt + MINUTE });

    r.wait(4 * MINUTE - 1);
    expect(r.alarms).toEqual([]);
    r.wait(1);
    expect(r.alarms).toEqual(['t5-expired']);
  });

  test('audits the groups whose far end has CQM', () => {
    const r = rig({ b: { circuitQuery: true } });
    r.restart();
    r.a.got();
    r.b.got('CQM 1');
  });

  test('drains a busy circuit that the new configuration lacks, and then forgets it', () => {
    const r = rig();
    r.answered(1);
    r.restart(0, { b: { cics: '2-32' } });
    r.a.got();
    r.b.got('RSC 32');
    expect(r.node.groups().find(({ name }) => name === 'b')).toMatchObject({ circuits: 31, idle: 30, busy: 0 });
    r.a.release(1);
    r.b.got('REL 1 #16');
    r.b.send('RLC', 1);
    expect(r.records).toHaveLength(1);
    expect(r.stored().find(({ pointCode, cic }) => pointCode === PEERS.b && cic === 1).state).toBe('unknown');
  });
});

describe('a reload', () => {
  test('resets new circuits, and lets a removed one drain', () => {
    const r = rig();
    r.answered(1);
    r.node.reconfigure(settings({ b: { cics: '3-33' } }));
    r.b.got('GRS 32');
    expect(r.answered(2)).toBe(3);
    r.a.release(1);
    r.b.got('REL 1 #16');
    r.b.send('RLC', 1);
    expect(r.alarms).toEqual([]);
    r.b.send('RSC', 1);
    r.b.send('RSC', 2);
    expect(r.alarms).toEqual(['unequipped-cic', 'unequipped-cic']);
  });

  test('a reset under way no longer covers circuits that were removed', () => {
    const r = rig({}, { reset: false });
    r.b.take();
    r.node.reconfigure(settings({ b: { cics: '1-10' } }));
    r.wait(15 * SECOND);
    expect(r.b.got('GRS 1', 'GRS 1').map((grs) => rangeOf(grs).range)).toEqual([9, 9]);
  });
});

test('a group without a circuit tells what keeps each one', () => {
  const options = { b: { cics: '1-6' } };
  const r = rig(options);
  const why = () => r.node.availability.shortage(settings(options).groups[1]);
  r.answered();
  r.b.send('BLO', 2);
  r.node.block('b', [3]);
  r.node.reset('b', [4]);
  r.b.send('CCR', 5);
  r.a.call(2);
  r.b.send('UCIC', 6);
  expect(why()).toBe(
    'it has no idle circuit: 1 busy, 1 blocked by the far end, 1 blocked here, ' +
      '1 waiting for a reset to be acknowledged, 1 in a continuity test, 1 unequipped at the far end',
  );
  r.node.status(PEERS.b, 'user-inaccessible');
  expect(why()).toBe('ISUP is unavailable at its exchange');
});
