import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { configFrom } from '../../src/config/index.js';
import { builtInPlan } from '../../src/conformance/built-in-plan.js';
import { loadTesterConfig } from '../../src/conformance/configuration.js';
import { foreignTarget } from '../../src/conformance/foreign.js';
import { startNode } from '../../src/node/index.js';
import { Q784, runScenario } from '../../src/tester/index.js';
import { scratch, tandem } from '../support/process.js';
import { gatewayFor } from './voice-rig.js';

vi.setConfig({ testTimeout: 180_000 });

test('without a gateway, 6.1.4 is inconclusive', async () => {
  const { status, stdout } = await tandem(['conform', '6.1.4', '--json'], { env: { PATH: scratch() } });
  expect(JSON.parse(stdout).tests).toMatchObject([
    { verdict: 'inconclusive', reason: expect.stringMatching(/voice path/) },
  ]);
  expect(status).toBe(0);
});

test.for([
  ['passes a sound exchange', undefined, undefined],
  ['fails one that connects at once', 'through', 'audio crosses forward before the COT'],
  ['fails one that never connects', 'open', 'no audio crosses forward'],
])('on another exchange, 6.1.4 %s', async ([_name, mode, deviation], t) => {
  const gateway = await gatewayFor(t, 192);
  const plan = builtInPlan(['a', 'b', 'continuity'], []);
  const groups = plan.groups.map((group, index) => ({ ...group, media: gateway.media('mg', 64 * index) }));
  const link = { name: 'link', role: 'ipsp', transport: 'tcp' };
  const links = [{ ...link, listen: '127.0.0.1:0', destinations: groups.map(({ pointCode }) => pointCode) }];
  const mediaGateways = [{ name: 'mg', address: gateway.address, timeout: '20s' }];
  const node = await startNode(configFrom({ ...plan, groups, links, mediaGateways }).config);
  onTestFinished(() => node.stop());
  const agent = node.exchange.core.ports.media;
  const [create, modify] = [agent.create.bind(agent), agent.modify.bind(agent)];
  if (mode) agent.create = (request) => create({ ...request, mode });
  if (mode) agent.modify = (id, settings) => modify(id, { ...settings, mode });

  const file = join(scratch(), 'tester.json');
  const roles = groups.map(({ name, pointCode, cics, media: { endpoint } }) => [
    name,
    { pointCode, cics, endpoint, number: `+999${pointCode % 10}5550123` },
  ]);
  const tester = {
    exchange: { pointCode: plan.node.pointCode },
    links: [{ ...link, connect: `127.0.0.1:${node.signalling.links()[0].local.port}`, destinations: [5000] }],
    groups: Object.fromEntries(roles),
    voice: { gateway: gateway.address },
    patience: { start: '100ms', response: mode === 'open' ? '2s' : '10s', quiet: '8s' },
  };
  writeFileSync(file, JSON.stringify(tester));
  const target = await foreignTarget(loadTesterConfig(file), false, undefined, new AbortController().signal);
  onTestFinished(() => target.close());
  expect((await target.checkSetup(['a', 'b', 'continuity'])).faults).toEqual([]);
  const scenario = Q784.find(({ id }) => id === '6.1.4');
  const { verdict, reason } = await target.lend(scenario, undefined, (environment) =>
    runScenario(scenario, environment),
  );
  expect([verdict, reason]).toEqual(deviation ? ['fail', expect.stringContaining(deviation)] : ['pass', undefined]);
  if (!deviation) expect(await gateway.connections()).toBe(0);
});
