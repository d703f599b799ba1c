/** When a message may leave. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { until } from '../../rigs/redis.js';
import { Msg, messageName } from '../../src/isup/index.js';
import { silentLog } from '../../src/log.js';
import { RedisStore } from '../../src/state/index.js';
import { LeaseWatch } from '../../src/state/lease.js';
import { Outbox } from '../../src/state/outbox.js';
import { WriteChain } from '../../src/state/write-chain.js';
import { redisFor } from '../node/support.js';

const bytesOf = (text) => Uint8Array.of(Number(text.split(' ')[1]), 0, Msg[text.split(' ')[0]]);
const textOf = (data) => `${messageName(data[2])} ${data[0]}`;

test.for([
  ['a set-up overtakes the answers of other circuits', false, ['ANM 1', 'IAM 2', 'ACM 3'], ['IAM 2', 'ACM 3']],
  ['but nothing on its own circuit', false, ['RLC 1', 'IAM 1', 'SAM 1', 'IAM 2'], ['IAM 2']],
  ['and no group message', false, ['IAM 3', 'GRA 1', 'IAM 2'], ['IAM 3']],
  ['and nothing where calls may be multirate', true, ['IAM 3', 'RLC 1', 'IAM 2'], ['IAM 3']],
  ['all else waits', false, ['CON 1', 'REL 2', 'RLC 3', 'BLO 4', 'BLA 5', 'UBA 6', 'RSC 7', 'RES 8', 'CGBA 9'], []],
])('%s', ([, multirate, messages, atOnce]) => {
  const sent = [];
  const outbox = Object.assign(new Outbox((_pointCode, _sls, data) => sent.push(textOf(data))), { multirate });
  for (const text of messages) {
    if (outbox.mayOvertake(1, bytesOf(text))) sent.push(text);
    else outbox.hold(1, 0, bytesOf(text));
  }
  expect(sent.splice(0)).toEqual(atOnce);
  outbox.release(outbox.mark);
  expect(sent).toEqual(messages.filter((text) => !atOnce.includes(text)));
  expect(outbox.mayOvertake(1, bytesOf('IAM 1'))).toBe(true);
});

describe('a store', () => {
  /** On a real Redis, whose acknowledgements of commits the test lets through one at a time. */
  async function storeFor(t) {
    const redis = await redisFor(t);
    const [sent, acknowledgements] = [[], []];
    const { write } = WriteChain.prototype;
    vi.spyOn(WriteChain.prototype, 'write').mockImplementation(function (script, args, done) {
      const isCommit = args.some((arg) => Buffer.isBuffer(arg));
      return write.call(this, script, args, isCommit ? () => acknowledgements.push(done) : done);
    });
    const circuit = { pointCode: 1, cic: 1, state: 'idle', flags: 0 };
    const host = {
      ...{ now: Date.now, takeChanges: () => [circuit], stored: () => circuit, hasMultirate: () => false },
      ...{ transmit: (_pointCode, _sls, data) => sent.push(textOf(data)), availabilityChanged() {}, abandoned() {} },
    };
    const settings = {
      servers: { kind: 'single', host: '127.0.0.1', port: redis.port },
      lease: 60_000,
      timeout: 60_000,
    };
    const store = new RedisStore(settings, { name: 'vienna', label: '1' }, host, silentLog);
    await store.acquire(() => {});
    await store.extendLease();
    onTestFinished(async () => {
      vi.restoreAllMocks();
      await redis.kill();
      await store.close();
    });
    const change = async (...messages) => {
      const count = acknowledgements.length;
      store.changed();
      for (const text of messages) store.send(1, 0, bytesOf(text));
      await until('the commit', () => acknowledgements.length > count);
    };
    return { store, sent, change, acknowledge: () => acknowledgements.shift()() };
  }

  test("lets an acknowledgement release its own write's messages alone", async (t) => {
    const { store, sent, change, acknowledge } = await storeFor(t);
    await change('ANM 1');
    store.whenStored(() => sent.push('action'));
    await change('ANM 2');
    acknowledge();
    expect(sent).toEqual(['ANM 1']);
    acknowledge();
    expect(sent).toEqual(['ANM 1', 'action', 'ANM 2']);
  });

  test('writes a seizure before the links send, although they were given a message earlier in the turn', async (t) => {
    const { store, sent, change, acknowledge } = await storeFor(t);
    await change('ANM 1');
    const writes = () => WriteChain.prototype.write.mock.calls.filter(([, args]) => args.some(Buffer.isBuffer)).length;
    acknowledge();
    const atTheLinksTurn = nextTurn().then(writes);
    store.changed();
    store.send(1, 0, bytesOf('IAM 2'));
    expect([sent, await atTheLinksTurn]).toEqual([['ANM 1', 'IAM 2'], 2]);
  });

  test('sends nothing after its lease has run out, until it has renewed it', async (t) => {
    const { store, sent, change, acknowledge } = await storeFor(t);
    await change('ANM 1');
    const now = performance.now.bind(performance);
    vi.spyOn(performance, 'now').mockImplementation(() => now() + 61_000);
    acknowledge();
    store.send(1, 0, bytesOf('IAM 2'));
    await nextTurn();
    expect(sent).toEqual([]);
    await until('the renewal', () => sent.length === 2);
  });
});

describe('a standby', () => {
  const lease = { format: 2, epoch: 7, head: '7-1', holder: 'elsewhere 1 unknown', duration: 1000, time: 5 };
  /** Looks every 25 ms from `from` on, and gives the time at which it would take over. */
  function takeover(watch, from, leaseAt = (_now) => lease, wallAt = (now) => now) {
    for (let now = from; now < from + 5000; now += 25) {
      if (watch.judge(leaseAt(now), now, wallAt(now)) !== 'held') return now;
    }
    return undefined;
  }

  test('waits for a whole lease of silence, whatever any clock says', () => {
    const renewed = (now) => ({ ...lease, head: `7-${Math.min(now, 2000)}`, time: now % 2 ? 9e12 : 0 });
    expect(takeover(new LeaseWatch(500), 0, renewed, (now) => now * 1e6)).toBe(3000);
  });

  test('begins again after a refusal, and does not count a pause', () => {
    const [refused, paused] = [new LeaseWatch(500), new LeaseWatch(500)];
    for (const watch of [refused, paused]) for (let now = 0; now <= 500; now += 25) watch.judge(lease, now, now);
    refused.troubled();
    expect([takeover(refused, 9000), takeover(paused, 9000)]).toEqual([10_000, 9350]);
  });

  test("does not count the time in which format 1's holder can't renew", () => {
    expect(takeover(new LeaseWatch(500), 0, (now) => ({ ...lease, format: 1, stalled: now <= 2000 }))).toBe(3000);
  });
});
