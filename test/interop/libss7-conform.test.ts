/** `tandem conform` against libss7 as an end exchange, with hooks. docs/interop.md lists what it finds. */
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePorts } from '../../rigs/ports.js';
import { Q784_END } from '../../src/tester/index.js';
import { until } from '../m3ua/support.js';
import { ROOT, scratch, tandem } from '../support/process.js';
import { startLibss7 } from './libss7-bridge.js';
import { buildDriver } from './libss7-process.js';

const [TESTER, EXCHANGE] = [100, 200];
/** Runs go side by side, each on an exchange of its own. */
const RUNS = 8;
const TIMERS = {
  ...Object.fromEntries(['t1', 't12', 't14', 't16', 't18', 't20', 't22'].map((name) => [name, 400])),
  ...Object.fromEntries(['t5', 't13', 't15', 't17', 't19', 't21', 't23'].map((name) => [name, 1400])),
  ...{ t6: 600, t7: 600, t8: 600, t27: 600 },
};

/** Takes the hooks' orders, one on each connection, and answers with their exit status. */
async function orderServer(exchange) {
  const { events } = exchange.leftOver();
  const server = createServer(async (socket) => {
    const [line] = await once(socket, 'data');
    const [action, first, ...rest] = String(line).trim().split(' ');
    const outcomes = () => events.filter(({ event }) => event !== 'alarm');
    const earlier = outcomes().length;
    exchange.order(action, first, rest.join(' '));
    await until(() => expect(outcomes().length).toBeGreaterThan(earlier));
    const raised = () => events.some(({ cic, at }) => cic === Number(first) && at >= Date.parse(rest[1]));
    socket.end((action === 'alarm' ? raised() : outcomes().at(-1).event === 'done') ? '0\n' : '1\n');
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

function hooksTo(port) {
  const script = `exec 3<>/dev/tcp/127.0.0.1/${port}; echo "$*" >&3; read status <&3; exit $status`;
  const hook = (...details) => ['bash', '-c', script, '-', '{action}', '{first}', '{last}', ...details];
  return {
    ...{ block: hook('{kind}'), unblock: hook('{kind}'), reset: hook(), alarm: hook('{since}') },
    ...{ call: hook('{bearer}', '{number}'), answer: hook(), release: hook() },
    ...{ suspend: hook('{initiator}'), resume: hook('{initiator}') },
  };
}

async function conform(program, ids, timers, change = (config) => config) {
  const [port] = await freePorts(1);
  const link = { name: 'tester', transport: 'tcp', local: { hosts: ['127.0.0.1'], port }, destinations: [EXCHANGE] };
  const settings = timers.flatMap((name) => [name, TIMERS[name]]);
  const exchange = await startLibss7(program, TESTER, link, settings);
  const numbers = { number: '+4315550123', busy: '+4315550124', ringing: '+4315550125', unallocated: '+4315550126' };
  const config = {
    exchange: { name: 'libss7', pointCode: EXCHANGE, kind: 'end' },
    links: [{ name: 'link', role: 'sgp', transport: 'tcp', listen: `127.0.0.1:${port}`, destinations: [EXCHANGE] }],
    groups: { a: { pointCode: TESTER, cics: '1-8', ...numbers, testerNumber: '+99900123456' } },
    timers: Object.fromEntries(timers.map((name) => [name, `${TIMERS[name]}ms`])),
    patience: { start: '0ms', response: '4s', tolerance: '150ms', settle: '0ms', quiet: '50ms' },
    hooks: hooksTo(await orderServer(exchange)),
  };
  const file = join(scratch(), 'tester.json');
  writeFileSync(file, JSON.stringify(change(config)));
  const { status, stdout, stderr } = await tandem(['conform', file, '--only', ids.join(), '--json']);
  expect(stdout, stderr).not.toBe('');
  return { status, stderr, tests: JSON.parse(stdout).tests };
}

test('libss7 passes 62 tests, and fails those that the docs list', {
  timeout: 300_000,
}, async (context) => {
  const program = buildDriver(context, 'libss7-end-exchange');
  // A short timer would expire in other tests on a busy machine, so those of one kind have a run to themselves.
  const timed = Q784_END.filter(({ timers }) => timers?.every((name) => name in TIMERS));
  const others = Q784_END.filter((each) => !timed.includes(each));
  const idsOf = (tests) => tests.map(({ id }) => id);
  const runs = await Promise.all([
    ...timed.map(({ id, timers }) => conform(program, [id], timers)),
    ...Array.from({ length: RUNS }, (_, run) =>
      conform(program, idsOf(others.filter((_, at) => at % RUNS === run)), []),
    ),
  ]);
  const tests = runs.flatMap((run) => run.tests);
  const withVerdict = (...verdicts) => tests.filter(({ verdict }) => verdicts.includes(verdict));
  const documented = readFileSync(join(ROOT, 'docs/interop.md'), 'utf8').matchAll(/^\| ([\d., ]+) \| `(.*?)` \|/gm);
  const failures = [...documented].flatMap(([, ids, reason]) => ids.split(', ').map((id) => [id, reason]));
  expect(Object.fromEntries(withVerdict('fail', 'error').map(({ id, reason }) => [id, reason]))).toEqual(
    Object.fromEntries(failures),
  );
  expect(idsOf(withVerdict('inconclusive')).sort()).toEqual(['2.4.2', '6.6.3', '8.2.2']);
  expect(withVerdict('pass')).toHaveLength(62);
});

test('a wrong set-up is named, with status 2, and fails no test', async (context) => {
  const program = buildDriver(context, 'libss7-end-exchange');
  const withGroup = (changes) => (config) => ({ ...config, groups: { a: { ...config.groups.a, ...changes } } });
  const wrong = [
    [{ pointCode: 101 }, /exchange\.pointCode, groups\.a\.pointCode.* from 0-12-5 \(101\) to 0-25-0 \(200\)/],
    [{ cics: '1-12' }, /groups\.a\.cics: the exchange does not answer on the CICs 9-12, only on 1-8/],
    [{ number: '+4315550129' }, /groups\.a\.number: a call to \+4315550129 was released with cause 1 /],
  ];
  const runs = await Promise.all(wrong.map(([changes]) => conform(program, ['1.2.1'], [], withGroup(changes))));
  expect(runs).toMatchObject(
    wrong.map(([, fault]) => ({ status: 2, stderr: expect.stringMatching(fault), tests: [{ verdict: 'not-run' }] })),
  );
});
