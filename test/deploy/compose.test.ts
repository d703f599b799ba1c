/** No Docker engine is needed: the compose file's own commands and configuration run as plain processes. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CORE_SCHEMA, mergeTag, load as parse } from 'js-yaml';
import { expect, test, vi } from 'vitest';
import { readRecords } from '../../rigs/node.js';
import { freePorts } from '../../rigs/ports.js';
import { clientOf, until } from '../admin/rig.js';
import { needCommand, onPath } from '../support/needs.js';
import { ROOT, scratch, start, startTandem } from '../support/process.js';

vi.setConfig({ testTimeout: 180_000 });

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const { services } = parse(read('docker-compose.yml'), { schema: CORE_SCHEMA.withTags(mergeTag) });

test('docker-compose accepts the file, with each profile', (context) => {
  needCommand(context, 'docker-compose');
  const args = ['--profile', 'standby', '--profile', 'monitoring', '--profile', 'voice', 'config', '--services'];
  const names = execFileSync('docker-compose', args, { cwd: ROOT, encoding: 'utf8' }).trim().split('\n');
  expect(names.sort()).toEqual(['grafana', 'neighbours', 'node', 'prometheus', 'redis', 'standby', 'voice', 'worker']);
});

test('no container runs as root or publishes beyond loopback, and every file that is named exists', () => {
  const dockerfile = read('Dockerfile');
  expect(dockerfile.split(/^FROM /m).at(-1)).toMatch(/^USER node$/m);
  const files = [...dockerfile.matchAll(/^COPY (?!--from)(.+) \S+$/gm)].flatMap(([, sources]) => sources.split(' '));
  for (const file of files) expect(read('.dockerignore').split('\n')).toContain(`!${file}`);
  for (const [name, { build, user, ports = [], volumes = [], healthcheck }] of Object.entries(services)) {
    if (!build) expect(user, name).toMatch(/^(?!root$|0$)\w+$/);
    for (const port of ports) expect(port, name).toMatch(/^127\.0\.0\.1:/);
    if (name !== 'neighbours') expect(healthcheck, name).toBeDefined();
    files.push(...volumes.filter((volume) => volume.startsWith('./')).map((volume) => volume.split(':')[0]));
  }
  expect(files.filter((file) => !existsSync(join(ROOT, file)))).toEqual([]);
});

test('its services carry calls, write records, pass their health checks and survive a takeover', async (context) => {
  needCommand(context, 'redis-server');
  const home = scratch();
  const [redis, graz, london, paris, ...apiPorts] = await freePorts(6);
  const env = { ...process.env, TANDEM_API_TOKEN: /:-(.+)\}/.exec(services.node.environment.TANDEM_API_TOKEN)[1] };

  /** Host names become loopback, and ports and paths become the test's own. Nothing else changes. */
  const launch = async (name: string, apiPort = apiPorts[0]) => {
    const etc = join(home, name);
    const here = {
      '//redis:': '//127.0.0.1:',
      'neighbours:': '127.0.0.1:',
      '0.0.0.0:': '127.0.0.1:',
      '/etc/tandem': etc,
      '/var/lib/tandem': home,
      '/data': home,
      ...{ 6379: redis, 2905: graz, 2906: london, 2907: paris, 8080: apiPort },
    };
    const pattern = new RegExp(Object.keys(here).join('|'), 'g');
    const local = (text: string) => text.replace(pattern, (found) => here[found]);
    mkdirSync(etc);
    writeFileSync(join(etc, 'node.yaml'), local(read('deploy/node/node.yaml')));
    const { build, command, healthcheck } = services[name];
    const args = command.map(local);
    const started = build ? startTandem(args, { env }) : start(args[0], [...args.slice(1), '--bind', '127.0.0.1']);
    await started.printed(/"msg":"(ready|stand)|Ready to accept|Listening/i);
    if (healthcheck) {
      const [, program, ...rest] = healthcheck.test.map(local);
      expect((await start(program, rest).exited).status, `the health check of ${name}`).toBe(0);
    }
    return started;
  };
  await launch('redis');
  const [node] = await Promise.all([launch('node'), launch('worker'), launch('neighbours')]);
  await launch('standby', apiPorts[1]);
  const [first, second] = apiPorts.map((port) => clientOf(`http://127.0.0.1:${port}/`, env.TANDEM_API_TOKEN));
  await until('answered calls', async () => (await first.get('status')).calls.answered > 2);
  await until('records', () => readRecords(join(home, 'cdr')).length > 0);

  const dashboard = JSON.parse(read('deploy/grafana/tandem.json'));
  const charted = dashboard.panels.flatMap(({ targets }) => targets.flatMap(({ expr }) => expr.match(/tandem_\w+/g)));
  const served = (await first.get('/metrics')).match(/^tandem_\w+/gm);
  expect(charted.filter((metric) => !served.includes(metric))).toEqual([]);
  const scraped = parse(read('deploy/prometheus.yml')).scrape_configs[0].static_configs[0].targets;
  expect(scraped).toEqual(parse(read('deploy/node/node.yaml')).api.hosts.map((host) => `${host}:8080`));

  expect((await second.get('status')).role).toBe('standby');
  node.child.kill('SIGKILL');
  await until('calls through the standby', async () => (await second.get('status')).calls.answered > 0);
});

test('the voice service switches audio, and passes its health check', async (context) => {
  const { build, command, healthcheck } = services.voice;
  needCommand(context, build.args.MORE_PACKAGES);
  const [port] = await freePorts(1);
  const local = (text: string) => text.replace('0.0.0.0:', '127.0.0.1:').replace('8080', `${port}`);
  const lab = startTandem([...command.map(local), '--rate', '5']);
  await lab.printed(/answered.*; graz heard [\w-]+'s tone/);
  const [, program, ...rest] = healthcheck.test.map(local);
  const { status } = await start(program, rest).exited;
  lab.child.kill('SIGTERM');
  expect([status, (await lab.exited).status]).toEqual([0, 0]);
});

test("the systemd unit's commands start, reload and stop a node", async () => {
  const unit = read('deploy/tandem.service');
  const file = join(scratch(), 'node.yaml');
  writeFileSync(file, 'node: { name: vienna, pointCode: 2-100-1, countryCode: "43" }\n');
  const commandsOf = (key: string) => [...unit.matchAll(new RegExp(`^${key}=(.+)$`, 'gm'))].map(([, line]) => line);
  const run = (line: string, pid?: number) => {
    const [program, ...args] = line.replace('/etc/tandem/node.yaml', file).replace('$MAINPID', `${pid}`).split(' ');
    return args[0] === 'tandem' ? startTandem(args.slice(1)) : start('sh', ['-c', 'kill "$@"', program, ...args]);
  };
  const node = run(commandsOf('ExecStart')[0]);
  await node.printed(/"msg":"ready"/);
  for (const line of commandsOf('ExecReload')) expect((await run(line, node.child.pid).exited).status, line).toBe(0);
  await node.printed(/"msg":"reloaded"/);
  node.child.kill('SIGTERM');
  expect((await node.exited).status).toBe(0);
  // Not every machine that builds Tandem has systemd.
  if (onPath('systemd-analyze')) {
    const { stderr } = await start('systemd-analyze', ['verify', join(ROOT, 'deploy/tandem.service')]).exited;
    expect(stderr).not.toContain('tandem.service');
  }
});
