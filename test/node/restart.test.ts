import { expect, test } from 'vitest';
import { CALLEE, CALLER, NODE } from '../../rigs/node.js';
import { until } from '../../rigs/redis.js';
import { get, withCic } from '../../src/isup/index.js';
import { keysOf } from '../../src/state/index.js';
import { nodeFor, outcomeOf, passingNodeFor, redisFor, rigFor } from './support.js';

const RINGS = '+44111';
const treat = (iam) => ({ kind: get(iam, 'calledPartyNumber').digits === '44111' ? 'ring' : 'answer' });
const BLO = Uint8Array.of(0, 0, 0x13);

test('after kill -9, answered calls are up, set-ups are released, blocks stand, and no circuit is reset', async (t) => {
  const redis = await redisFor(t);
  // A restart that waited for this lease would not be ready in time.
  const rig = await rigFor({ redis: { url: redis.url, lease: '15s' } }, { callee: { treat } });
  const first = await rig.run();
  const [byCaller, byCallee, whileDown] = [
    await rig.answered('+441'),
    await rig.answered('+442'),
    await rig.answered('+443'),
  ];
  const ringing = rig.call(RINGS);
  await until('ringing', () => ringing.alertedAt);
  rig.callee.signalling.transfer(NODE, 0, withCic(BLO, 29));
  await until('BLA', () => rig.names(CALLEE).includes('BLA'));

  await first.kill();
  rig.caller.exchange.release(whileDown);
  for (const messages of rig.received.values()) messages.length = 0;
  const node = await nodeFor(rig);
  expect(node.role).toBe('active');
  expect(node.said('ready')[0].calls).toBe(3);

  expect(await outcomeOf(ringing)).toBe(41);
  await until('two calls to be left', () => rig.caller.exchange.busy === 2 && rig.callee.exchange.busy === 2);
  expect(node.exchange.circuits('east').filter(({ remoteBlocks }) => remoteBlocks.length > 0)).toMatchObject([
    { cic: 29 },
  ]);

  const clearedAt = performance.now();
  rig.caller.exchange.release(byCaller);
  await until('one call to be left', () => rig.callee.exchange.busy === 1);
  rig.callee.exchange.releaseAll();
  await rig.whenIdle();
  const seen = performance.now() - clearedAt;
  expect(byCallee).toMatchObject({ cause: 16, dropped: false });
  expect([...rig.names(CALLER), ...rig.names(CALLEE)].filter((name) => /GRS|RSC/.test(name))).toEqual([]);

  const records = await rig.whenRecords(4);
  expect(records.map(({ called, releasedBy, cause }) => [called, releasedBy, cause])).toEqual([
    ['44111', 'node', 41],
    ['443', 'caller', 16],
    ['441', 'caller', 16],
    ['442', 'called', 16],
  ]);
  expect(records[0]).toMatchObject({ outGroup: 'east', addressCompleteAt: expect.any(String), answeredAt: null });
  // The node saw the answer before the caller did, and the release after.
  const atCaller = clearedAt - byCaller.answeredAt;
  expect(records[2].duration * 1000).toBeGreaterThan(atCaller - 2);
  expect(records[2].duration * 1000).toBeLessThan(atCaller + seen + byCaller.answeredAt - byCaller.offeredAt + 2);
});

test('a stop keeps calls, blocks and controls, and the audit finds a call that the far end lost', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: redis.url }, { group: { circuitQuery: true } });
  const first = await passingNodeFor(rig);
  const call = await rig.answered();
  first.exchange.block('west', [30]);
  const control = first.controls.add({ kind: 'code-block', prefix: '4499', percent: 100 });
  await until('BLO', () => rig.names(CALLER).includes('BLO'));
  await first.stop();
  expect(call.cause).toBeUndefined();

  await rig.callee.stop();
  rig.stations.pop();
  const forgetful = await rig.addStation(CALLEE);
  rig.write({ links: [rig.config.links[0], rig.linkTo('east', forgetful, CALLEE)] });
  const second = await nodeFor(rig);
  expect(second.role).toBe('active');
  expect(second.controls.list()).toEqual([control]);
  expect(second.exchange.circuits('west')[29].localBlocks).toEqual(['maintenance']);
  await until('the release', () => call.cause);
  expect(rig.names(CALLEE)[0]).toBe('CQM');
  expect(await rig.whenRecords(1)).toMatchObject([{ cause: 41, releasedBy: 'node' }]);
});

test('timers go on from where they were, and a damaged circuit alone is reset', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: redis.url });
  const first = await passingNodeFor(rig);
  await until('the checkpoint', async () => (await redis.call('XLEN', keysOf('vienna').journal)) === 0);
  await first.stop();
  const sixMinutesAgo = Date.now() - 360_000;
  await redis.call('HSET', keysOf('vienna').circuits, '2/7', `r0[16,${sixMinutesAgo}]`, '2/9', 'b0["cut', '77/1', 'i0');
  rig.received.get(CALLEE).length = 0;

  const node = await passingNodeFor(rig);
  expect(node.said('some stored circuits are damaged')).toMatchObject([{ circuits: 1 }]);
  const resets = () => rig.received.get(CALLEE).filter((data) => data[2] === 0x12 || data[2] === 0x17);
  // T5 ran out on CIC 7 while the node was down.
  const sent = () =>
    resets()
      .map((data) => data.toString('hex'))
      .sort();
  await expect.poll(sent, { timeout: 30_000 }).toEqual(['070012', '090012']);
  await expect.poll(() => redis.call('HEXISTS', keysOf('vienna').circuits, '77/1'), { timeout: 30_000 }).toBe(0);
});
