/** M2PA against a scripted peer. The sequences are those of RFC 4165 4 and 5. */
import { describe, expect, test } from 'vitest';
import { encodeM2pa } from '../../src/transport/m2pa/codec.js';
import { scripted } from './rig.js';

const firstOctets = (messages) => messages.map((message) => message[0]);

describe('alignment', () => {
  test.each([
    [false, 'Proving Normal', 8200],
    [false, 'Proving Emergency', 500],
    [true, 'Proving Normal', 500],
  ])('emergency here %s, the peer sends %s: proving takes %i ms', (emergency, proving, period) => {
    const { clock, level2, status, take, events } = scripted();
    level2.start(emergency);
    status('Alignment');
    const ours = `0 Proving ${emergency ? 'Emergency' : 'Normal'} -/-`;
    expect(take()).toEqual(['0 Out of Service -/-', '0 Alignment -/-', ours]);
    status(proving);
    clock.run(period - 1);
    expect(new Set(take())).toEqual(new Set([ours]));
    clock.run(1);
    expect(take().at(-1)).toBe('0 Ready -/-');
    expect(events).toEqual([]);
    status('Ready');
    expect(events).toEqual(['in service']);
  });

  test.each([
    [[], 20_000, 'the peer sent no Alignment (T2)'],
    [['Alignment'], 2000, 'the peer sent no Proving (T3)'],
    [['Alignment', 'Proving Emergency'], 45_500, 'the peer sent no Ready (T1)'],
  ])('after %j, silence for %i ms ends it', (statuses, time, reason) => {
    const { clock, level2, status, take, events } = scripted();
    level2.start(true);
    for (const each of statuses) status(each);
    clock.run(time - 1);
    expect(events).toEqual([]);
    clock.run(1);
    expect([events, take().at(-1)]).toEqual([[reason], '0 Out of Service -/-']);
  });

  test('a peer that starts late gets Alignment again for its Out of Service', () => {
    const { level2, status, take } = scripted();
    level2.start(true);
    take();
    status('Out of Service');
    expect(take()).toEqual(['0 Alignment -/-']);
  });

  test('User Data may overtake Proving and Ready, but Proving after Ready is a new alignment', () => {
    const { clock, level2, status, data, events, received } = scripted();
    level2.start(true);
    status('Proving Emergency');
    clock.run(500);
    data(0);
    status('Proving Emergency');
    status('Ready');
    expect([events, received]).toEqual([['in service'], [0]]);
    status('Proving Emergency');
    expect(events.at(-1)).toBe('the peer began to align again');
  });

  test('another version is refused with Out of Service, and M3UA is named', () => {
    const { level2, take, events } = scripted();
    level2.start(true);
    level2.receive(Buffer.from('0100030100000008', 'hex'));
    expect(events.pop()).toContain('the peer seems to speak M3UA');
    level2.receive(encodeM2pa({ type: 'Link Status', status: 'Alignment', bsn: 0, fsn: 0 }).fill(2, 0, 1));
    expect([take().at(-1), events.pop()]).toEqual([
      '0 Out of Service -/-',
      'the peer is refused: its M2PA version is 2, not 1',
    ]);
  });
});

describe('in service', () => {
  test('a message acknowledges; without one an empty User Data does, and is not acknowledged itself', () => {
    const { clock, data, ack, send, take } = scripted().inService();
    data(0);
    send(7);
    clock.run();
    expect(take()).toEqual(['1 data 7 0/0']);
    data(1);
    data(2);
    clock.run();
    expect(take()).toEqual(['1 ack 2/0']);
    ack(0);
    clock.run(10_000);
    expect(take()).toEqual([]);
  });

  test('the first FSN may be 1, and one that is out of order is discarded', () => {
    const { data, received, events } = scripted().inService();
    for (const fsn of [1, 3, 1, 2]) data(fsn);
    expect(received).toEqual([1, 2]);
    expect(events[0]).toBe('User Data dropped: its FSN is 3, but the next is 2');
  });

  test('numbers wrap at 24 bits', () => {
    const { clock, level2, status, data, received, take } = scripted();
    level2.start(true);
    for (const each of ['Proving Emergency', 'Ready']) status(each, 0, 0xff_fffd);
    clock.run(500);
    for (const fsn of [0xff_fffe, 0xff_ffff, 0, 1]) data(fsn);
    clock.run();
    expect([received, take().at(-1)]).toEqual([[0xfe, 0xff, 0, 1], '1 ack 1/-']);
  });

  test('T7 runs for each message, and a BSN that names none does not stop it', () => {
    const { clock, send, ack, events } = scripted().inService();
    send(1);
    clock.run(700);
    send(2);
    clock.run(1200);
    ack(0);
    ack(9);
    clock.run(799);
    expect(events).toEqual([]);
    clock.run(1);
    expect(events).toEqual(['the peer did not acknowledge a message in time (T7)']);
  });

  test('a busy peer gets no data but its acknowledgements, and T6 takes the place of T7', () => {
    const { clock, status, data, send, take, ack, events } = scripted().inService();
    send(1);
    status('Busy');
    send(2);
    data(0);
    clock.run(4000);
    expect(take()).toEqual(['1 data 1 -/0', '1 ack 0/0']);
    status('Busy Ended');
    expect(take()).toEqual(['1 data 2 0/1']);
    clock.run(1999);
    ack(0);
    status('Busy');
    clock.run(4000);
    status('Busy');
    expect(events).toEqual([]);
    clock.run(1000);
    expect(events).toEqual(['the peer stayed busy (T6)']);
  });

  test('while busy we send, but acknowledge nothing', () => {
    const { clock, level2, data, send, take } = scripted().inService();
    level2.setCondition('busy', true);
    data(0);
    send(5);
    clock.run(100);
    level2.setCondition('busy', false);
    expect(take()).toEqual(['0 Busy -/-', '1 data 5 -/0', '0 Busy Ended -/0', '1 ack 0/0']);
  });

  test('our processor outage, as at A in figure 16', () => {
    const { clock, level2, data, status, send, take, received } = scripted().inService();
    data(0);
    level2.setCondition('processor-outage', true);
    data(1);
    send(4, 5);
    clock.run(10);
    level2.setCondition('processor-outage', false);
    send(6);
    data(2);
    expect(take()).toEqual([
      '1 ack 0/-',
      '1 Processor Outage 0/-',
      '1 data 4 0/0',
      '1 data 5 0/1',
      '1 Processor Recovered 0/1',
    ]);
    status('Ready', 0, 0);
    data(1, 0, 99);
    expect(take()).toEqual(['1 Ready 0/0', '1 data 5 0/1', '1 data 6 0/2']);
    expect(received).toEqual([0, 99]);
  });

  test("the peer's processor outage stops T7, and its BSN says where to go on", () => {
    const { clock, status, send, take, events } = scripted().inService();
    send(1, 2, 3);
    status('Processor Outage');
    clock.run(60_000);
    take();
    status('Processor Recovered', 0);
    expect(take()).toEqual(['1 Ready -/0', '1 data 2 -/1', '1 data 3 -/2']);
    expect(events).toEqual(['outage remote', 'outage undefined']);
  });

  test('retrieval gives what follows the FSN, and without a sound one what never left', () => {
    const rig = scripted().inService();
    rig.send(10, 11, 12, 13);
    rig.ack(0);
    rig.data(0);
    rig.status('Busy');
    rig.send(14);
    rig.unsent = [Buffer.alloc(23), Buffer.alloc(16)];
    rig.level2.disconnect('lost');
    const { bsn, after } = rig.retrieval;
    expect(bsn).toBe(0);
    expect([after(0), after(1), after(129, 7), after(77), after()].map(firstOctets)).toEqual([
      [11, 12, 13, 14],
      [12, 13, 14],
      [12, 13, 14],
      [13, 14],
      [13, 14],
    ]);
  });

  test('the link is congested while much is unacknowledged, and fails at its bound', () => {
    const { level2, ack, events } = scripted().inService();
    const fill = (count) => Array.from({ length: count }, () => level2.send(Buffer.alloc(7), Buffer.alloc(1000)));
    fill(257);
    expect(level2.congested).toBe(true);
    ack(200);
    expect(level2.congested).toBe(false);
    fill(8192);
    expect(events).toEqual(['8 MiB wait for the peer to take them']);
  });
});
