/** The release that wrote format 1, run from the repository's history beside this one. */
import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { until } from '../../rigs/redis.js';
import { nodeFor, redisFor, rigFor } from '../node/support.js';
import { ROOT, scratch, start } from '../support/process.js';

const RELEASE = 'b6fa1ce';

test('a new standby takes over from an old active process, which ends when it finds that out', async (t) => {
  const archive = spawnSync('git', ['archive', RELEASE, 'src', 'package.json'], { cwd: ROOT, maxBuffer: 1e8 });
  if (archive.status !== 0) t.skip(`the history lacks ${RELEASE}`);
  const directory = scratch();
  execFileSync('tar', ['x', '-C', directory], { input: archive.stdout });
  symlinkSync(join(ROOT, 'node_modules'), join(directory, 'node_modules'));
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: redis.url });
  rig.write({ cdr: { ...rig.config.cdr, worker: false } });
  const old = start(process.execPath, ['--import', 'tsx', 'src/cli/main.ts', 'run', rig.configPath], {
    cwd: directory,
  });
  await old.printed(/"msg":"ready"/);
  await rig.whenPassing();
  const [first, second, kept] = [await rig.answered('+441'), await rig.answered('+442'), await rig.answered('+443')];

  // A new worker serves the old node, and then the new one.
  const worker = rig.spawn('worker');
  rig.caller.exchange.release(first);
  await rig.whenRecords(1);
  const standby = await nodeFor(rig);
  expect([standby.role, await redis.call('GET', 'tandem:{vienna}:format')]).toEqual(['standby', '1']);
  worker.child.kill('SIGSTOP');
  rig.caller.exchange.release(second);
  await until('the call to clear', () => rig.caller.exchange.busy === 1 && rig.callee.exchange.busy === 1);

  old.child.kill('SIGSTOP');
  await until('the takeover', () => standby.role === 'active');
  for (const { child } of [old, worker]) child.kill('SIGCONT');
  expect(await old.exited).toMatchObject({ status: 2, stderr: expect.stringContaining('in format 2') });
  await rig.whenPassing();
  rig.caller.exchange.release(kept);
  const records = await rig.whenRecords(3);
  expect(records.map(({ called, cause }) => `${called} ${cause}`)).toEqual(['441 16', '442 16', '443 16']);
});
