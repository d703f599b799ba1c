/** Times call records from their release to their file, under traffic. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { Ledger } from '../../rigs/ledger.js';
import { Rig } from '../../rigs/node.js';
import { startRedis } from '../../rigs/redis.js';
import { seededRandom } from '../../src/tester/load/index.js';

export async function runRecordDelay({ rate, seconds }: { rate: number; seconds: number }) {
  const redis = await startRedis(['appendonly yes']);
  const ledger = new Ledger(seededRandom(1), 100);
  const rig = new Rig(4095, false);
  try {
    // Small files, so that the newest can be read whole at every look.
    await rig.start({ redis: redis.url, cdr: { directory: rig.cdr, maxSize: '100kB' } });
    await rig.run();
    ledger.offer(rig.caller, rate);
    const read = new Map<string, number>();
    const delays: number[] = [];
    for (const end = Date.now() + seconds * 1000; Date.now() < end; await pause(20)) {
      const names = readdirSync(rig.cdr).filter((name) => name.endsWith('.jsonl'));
      for (const name of names.sort().slice(Math.max(0, read.size - 1))) {
        const lines = readFileSync(join(rig.cdr, name), 'utf8').split('\n').slice(0, -1);
        for (const line of lines.slice(read.get(name)))
          delays.push(Date.now() - Date.parse(JSON.parse(line).releasedAt));
        read.set(name, lines.length);
      }
    }
    delays.sort((a, b) => a - b);
    const [medianMs, longestMs] = [delays[delays.length >> 1], delays.at(-1)];
    return { passed: longestMs < 2000, records: delays.length, medianMs, longestMs };
  } finally {
    ledger.stop();
    await Promise.all([rig.stop(), redis.stop()]);
  }
}
