import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { freePort } from '../../rigs/ports.js';
import { readCapture } from '../../src/transport/pcap/index.js';
import { scratch, startTandem, tandem } from '../support/process.js';
import { ANSWERED, BUSY, CRANKED_BACK, startRig } from './rig.js';

// Each test starts many processes, which a busy machine makes slow.
vi.setConfig({ testTimeout: 180_000 });

/** Runs a command that must succeed, and gives what it printed. */
const commandsAt =
  (url: string) =>
  async (line: string, ...more: string[]) => {
    const { status, stdout, stderr } = await tandem([...line.split(' '), ...more], {
      env: { ...process.env, TANDEM_API: url },
    });
    expect([status, stderr], line).toEqual([0, '']);
    return stdout;
  };

test('an operator finds why a call was rerouted', async () => {
  const { url, complete } = await startRig();
  const run = commandsAt(url);
  await complete();
  await complete(CRANKED_BACK);
  const status = await run('status');
  expect(status).toMatch(/Calls +0 up; 2 offered, 2 answered, 1 cranked back/);
  expect(status).toMatch(/^london +active +ipsp +tcp/m);
  expect(status).toMatch(/^london-cable +2-68-1 +15 +15 +0 +0$/m);

  const [, row, end] = (await run('calls --rerouted')).split('\n');
  expect([row, end]).toEqual([expect.stringContaining('graz > london-cable (34) > paris'), '']);
  const file = join(scratch(), 'call.pcap');
  const trace = await run(`trace ${row.split(' ')[0]} --pcap`, file);
  expect(trace).toMatch(/REL.*cause 34[\s\S]*Why rerouted to paris[\s\S]*london-satellite +removed/);
  expect(trace).toContain('digits 442079460034 -> 2079460034');
  expect(readCapture(readFileSync(file)).messages).toHaveLength(13);
});

test('an operator acts on circuits, calls, links and routes', async () => {
  const { url, api, place } = await startRig();
  const run = commandsAt(url);
  await Promise.all([run('block london-cable 3-5 9'), run('faulty london-cable 12')]);
  expect(await run('circuits london-cable')).toMatch(
    /^london-cable +3-5 +idle +blocked here \(maintenance\)\n.* 6-8 +idle\n[\s\S]* 12 +idle +faulty/m,
  );
  expect(await run('query london-cable 3-4')).toMatch(/^ +3 +idle, locally blocked.* idle, remotely blocked/m);
  await run('unblock london-cable all');
  expect((await api.get('circuits?state=blocked')).total).toBe(0);

  const call = await place();
  const { items } = JSON.parse(await run('calls --live --json'));
  await run(`release ${items[0].id} --cause 41`);
  await expect.poll(() => call.cause).toBe(41);

  await run('control add call-gap --prefix +33 --interval 2s --percent 50% --for 1h --note', 'a\u001b[2Jb');
  await Promise.all([run('control add skip --group london-cable'), run('link down paris')]);
  const [controls, explained, alarms] = await Promise.all([
    run('controls'),
    run(`explain --from graz --called ${ANSWERED}`),
    run('alarms'),
  ]);
  expect(controls).toMatch(/call-gap for \+33, one call in 2000 ms, 50%.* a\ufffd\[2Jb/);
  expect(explained).toMatch(/london-cable +removed +.*control 2[\s\S]*Routed to london-satellite\n/);
  expect(alarms).toMatch(/active +link-down +paris/);
  await run('control remove 2');
  expect((await api.get('controls')).total).toBe(1);
});

test('an operator makes the node act as a congested exchange, and ends it', async () => {
  const { url, api, place } = await startRig();
  const run = commandsAt(url);
  const standing = async () => (await api.get('alarms?state=active')).items.map(({ text }) => text);
  await run('congest 2 --percent 100');
  expect((await place()).cause).toBe(42);
  await api.ok('PUT', 'congestion', { level: 1 });
  expect((await place()).outcome).toBe('answered');
  expect(await standing()).toEqual(['the node sends congestion level 1, which is set by hand']);
  for (const body of [{ level: 3 }, { level: 0, percent: 5 }, { percent: 5 }]) {
    const { status, body: problem } = await api.send('PUT', 'congestion', body);
    expect([status, JSON.stringify(problem)]).toEqual([400, expect.stringContaining('level')]);
  }
  expect((await api.get('status')).overloadLevel).toBe(1);
  await run('congest 0');
  expect([(await api.get('status')).overloadLevel, await standing()]).toEqual([0, []]);
});

test('trace and events follow what happens, and say when the node has gone', async () => {
  const { url, api, node, complete } = await startRig();
  const trace = startTandem(['trace', '--number', BUSY, '--count', '1', '--api', url]);
  const events = startTandem(['events', '--api', url]);
  await Promise.all([trace.printed(/Tracing/), events.printed(/Following/)]);
  await complete();
  await complete(BUSY);
  const { status, stdout } = await trace.exited;
  expect([status, stdout.match(/^Call \S+ to \S+/gm)]).toEqual([0, [expect.stringContaining(BUSY)]]);
  await api.post('groups/paris/reset', { cics: 2 });
  await events.printed(/change +reset CIC 2 of paris/);
  await node.stop();
  expect(await events.exited).toMatchObject({ status: 1, stderr: expect.stringContaining('ended the stream') });
});

test('a wrong command has status 2, and a node that is away status 1', async () => {
  const listen = `127.0.0.1:${await freePort()}`;
  const { configPath } = await startRig((config) => Object.assign(config.api, { listen, token: 'sesame' }));
  const cases = [
    [`status --json --config ${configPath}`, 0, /^$/],
    [`status --api ${listen}`, 2, /TANDEM_API_TOKEN/],
    [`block paris --config ${configPath}`, 2, /cics/],
    [`block paris 99 --config ${configPath}`, 2, /no CIC 99/],
    [`calls --limit many --config ${configPath}`, 2, /whole number/],
    [`status --api 127.0.0.1:${await freePort()}`, 1, /no node answers at/],
  ];
  const results = await Promise.all(cases.map(([line]) => tandem(line.split(' '))));
  expect(results.map(({ status, stderr }) => [status, stderr])).toEqual(
    cases.map(([, status, error]) => [status, expect.stringMatching(error)]),
  );
});
