import { readdirSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { readRecords } from '../../rigs/node.js';
import { RecordWriter } from '../../src/jobs/record-writer.js';
import { silentLog } from '../../src/log.js';
import { keysOf } from '../../src/state/index.js';
import { passingNodeFor, redisFor, rigFor } from '../node/support.js';
import { tandem } from '../support/process.js';
import { callRecord, filesIn, packed, recordSettings } from './support.js';

const keys = keysOf('vienna');

async function stream(context) {
  const client = new Redis((await redisFor(context)).url);
  onTestFinished(() => client.disconnect());
  const add = async (...ids: number[]) => {
    for (const id of ids) await client.xadd(keys.records, `7-${id}`, 'packed', packed(callRecord({ id: `${id}` })));
  };
  /** A client whose `count`th script waits for `go`, before or after Redis has run it: its process is dead or frozen. */
  const halting = (count: number, when: 'before' | 'after') => {
    const halt = { go: () => {}, reached: undefined, client: undefined };
    halt.reached = new Promise<void>((reached) => {
      let calls = 0;
      const wait = () => new Promise<void>((go) => reached(void Object.assign(halt, { go })));
      const through = (method) => async (command, args) => {
        const now = command === 'evalsha' ? ++calls === count : calls === count;
        if (now && when === 'before' && command === 'evalsha') await wait();
        const reply = await client[method](command, args);
        if (now && when === 'after') await wait();
        return reply;
      };
      halt.client = { call: through('call'), callBuffer: through('callBuffer') };
    });
    return halt;
  };
  return { client, add, halting };
}

const idsIn = ({ directory, format }) =>
  filesIn(directory).flatMap(({ text }) =>
    text
      .split('\n')
      .slice(format === 'csv' ? 1 : 0, -1)
      .map((line) => (format === 'csv' ? Number(line.split(',')[2]) : Number(JSON.parse(line).id))),
  );

async function drain(settings, client) {
  const writer = new RecordWriter('vienna', settings, silentLog);
  while (await writer.writeBatch(client));
}

const [LOOK, CLAIM, DONE] = [1, 2, 3];

test.for(['jsonl', 'csv'])(
  'a %s writer that halts at any step, and later wakes, leaves each record once',
  async (format, t) => {
    const { client, add, halting } = await stream(t);
    const settings = recordSettings({ format });
    let id = 0;
    for (const step of [LOOK, CLAIM, DONE]) {
      for (const when of ['before', 'after'] as const) {
        await add(++id, ++id);
        const halt = halting(step, when);
        const frozen = new RecordWriter('vienna', settings, silentLog).writeBatch(halt.client);
        await halt.reached;
        await add(++id);
        await drain(settings, client);
        await add(++id);
        halt.go();
        await frozen;
        await drain(settings, client);
      }
    }
    expect(idsIn(settings)).toEqual(Array.from({ length: id }, (_, index) => index + 1));
    expect(await client.xlen(keys.records)).toBe(0);
  },
);

test('a write that a crash cut short is completed', async (t) => {
  const { client, add, halting } = await stream(t);
  const settings = recordSettings();
  await add(1, 2, 3);
  const halt = halting(DONE, 'before');
  void new RecordWriter('vienna', settings, silentLog).writeBatch(halt.client);
  await halt.reached;
  const [{ name, text }] = filesIn(settings.directory);
  truncateSync(join(settings.directory, name), Math.floor(text.length / 2));
  rmSync(
    join(
      settings.directory,
      readdirSync(settings.directory).find((file) => file.endsWith('.mark')),
    ),
  );
  await drain(settings, client);
  expect(filesIn(settings.directory)).toEqual([{ name, text }]);
});

test("another machine's directory leaves a claimed batch alone, until it is told to adopt it", async (t) => {
  const { client, add, halting } = await stream(t);
  const [dead, alive] = [recordSettings(), recordSettings()];
  await add(1, 2);
  const halt = halting(CLAIM, 'after');
  void new RecordWriter('vienna', dead, silentLog).writeBatch(halt.client);
  await halt.reached;
  await add(3);
  await drain(alive, client);
  expect(idsIn(alive)).toEqual([3]);

  const writer = new RecordWriter('vienna', alive, silentLog);
  const [claim] = await writer.abandoned(client, 0);
  expect(claim.by).toContain(dead.directory);
  await writer.adopt(client, claim.id);
  await drain(dead, client);
  expect([idsIn(dead), idsIn(alive).sort()]).toEqual([[], [1, 2, 3]]);
});

test('two `tandem worker` processes share the work, and the traffic figures are written', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: redis.url });
  rig.write({ cdr: { directory: rig.cdr, worker: false, traffic: '1s' } });
  const workers = [rig.spawn('worker'), rig.spawn('worker')];
  await passingNodeFor(rig);
  for (const worker of workers) await worker.logged('ready');
  for (let count = 0; count < 20; count++) rig.call('+4420', 0);
  await rig.whenRecords(20);
  await workers[0].kill();
  for (let count = 0; count < 5; count++) rig.call('+33', 0);
  expect(new Set((await rig.whenRecords(25)).map(({ id }) => id)).size).toBe(25);

  const incoming = () =>
    filesIn(join(rig.cdr, 'traffic'))
      .flatMap(({ text }) => JSON.parse(text))
      .filter(({ kind, name }) => kind === 'incoming' && name === 'west')
      .reduce((sum, { attempts }) => sum + attempts, 0);
  await expect.poll(incoming, { timeout: 30_000 }).toBe(readRecords(rig.cdr).length);
  expect(rig.records()).toHaveLength(25);
  expect(await workers[1].kill('SIGTERM')).toBe(0);

  rig.write({ redis: undefined });
  expect(await tandem(['worker', rig.configPath])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('has no redis'),
  });
});
