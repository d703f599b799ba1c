import { expect, test } from 'vitest';
import { until } from '../../rigs/redis.js';
import { runJobs } from '../../src/jobs/job-runner.js';
import { redisFor } from '../node/support.js';

test('a worker asks Redis to wait until a job is due, and not for whole seconds', async (t) => {
  const server = await redisFor(t, ['slowlog-log-slower-than 0', 'slowlog-max-len 5000']);
  const [stop, faults] = [new AbortController(), []];
  let turns = 0;
  const running = runJobs(
    {
      redis: { servers: { kind: 'single', host: '127.0.0.1', port: server.port } },
      ...{ prefix: '{test}', queue: 'turns', failed: (error) => faults.push(error) },
      jobs: [{ name: 'turn', every: 200, run: async () => void turns++ }],
    },
    stop.signal,
  );
  const waits = async () =>
    (await server.call('SLOWLOG', 'GET', 5000))
      .filter(([, , , [name]]) => name === 'bzpopmin')
      .map(([, , , args]) => args[2]);
  await until('a short wait', async () => turns > 2 && (await waits()).some((seconds) => seconds < 1), 10_000).finally(
    () => stop.abort(),
  );
  await running;
  expect(faults).toEqual([]);
});
