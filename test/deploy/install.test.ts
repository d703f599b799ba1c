/** The package as its users get it. The installs fetch the dependencies from the npm registry, or npm's cache. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { needCommand } from '../support/needs.js';
import { ROOT, scratch, start } from '../support/process.js';

const SLOW = 300_000;
const INSTALL_FLAGS = ['--prefer-offline', '--no-audit', '--no-fund', '--engine-strict'];
/** Without what `npm test` and the test runner have set. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(package|lifecycle|config_local)|NODE_ENV|GIT_)/.test(name)),
);

async function run(cwd: string, command: string, ...args: string[]) {
  const { status, stdout, stderr } = await start(command, args, { cwd, env }).exited;
  expect(status, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** The working tree without what git ignores. Packing builds, and must not do so under the other tests. */
function copyOfSources() {
  const copy = join(scratch(), 'tandem');
  const listed = execFileSync('git', ['ls-files', '-coz', '--exclude-standard'], { cwd: ROOT, encoding: 'utf8' });
  for (const file of listed.split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  }
  return copy;
}

async function install(source: string) {
  const project = join(scratch(), 'my lab');
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  await run(project, 'npm', 'install', ...INSTALL_FLAGS, source);
  return project;
}

async function expectLabToRun(project: string, tandem = join(project, 'node_modules/.bin/tandem')) {
  expect(JSON.parse(await run(project, tandem, 'lab', '--calls', '5', '--json')).answered).toBeGreaterThan(0);

  writeFileSync(
    join(project, 'node.yaml'),
    'node: { name: a, pointCode: 1, countryCode: "43" }\napi: { listen: 127.0.0.1:0 }',
  );
  const [url] = await start(tandem, ['run', 'node.yaml'], { cwd: project }).printed(/http:[^"]+/);
  const assets = (await (await fetch(url)).text()).match(/console\/[\w/.-]+/g);
  expect(assets).toContain('console/main.js');
  for (const asset of assets) expect((await fetch(url + asset)).status, asset).toBe(200);
}

const USER_PROGRAM = `
import { build, decode, encode, get } from 'tandem/isup';
import { ALL_IDLE, type Plan, Router } from 'tandem/routing';
import { SimulatedNode } from 'tandem/tester';
import { decodeM3ua, encodeM3ua, SignallingPoint } from 'tandem/transport';

const cause: number | undefined = get(decode(encode(build('REL', 1, { causeIndicators: { cause: 17 } }))), 'causeIndicators')?.cause;
const type: string = decodeM3ua(encodeM3ua({ type: 'ASPUP' })).type;
const routerOf = (plan: Plan): Router => new Router(plan);
// @ts-expect-error: the types are real, and not any
const wrong = () => new SignallingPoint('vienna');
console.log(JSON.stringify([cause, type, typeof routerOf, typeof wrong, typeof ALL_IDLE.idle, typeof SimulatedNode]));
`;

test('from npm pack: the lab runs, and the codec, M3UA, routing and tester import with types', {
  timeout: SLOW,
}, async (context) => {
  needCommand(context, 'git');
  const sources = copyOfSources();
  await run(sources, 'cp', '-R', join(ROOT, 'node_modules'), '.');
  cpSync(join(ROOT, 'dist'), join(sources, 'dist'), { recursive: true });
  const archive = (await run(sources, 'npm', 'pack', '--silent')).trim().split('\n').at(-1);
  const project = await install(join(sources, archive));
  await expectLabToRun(project);
  expect(existsSync(join(project, 'node_modules/tandem/deploy/tandem.service'))).toBe(true);

  writeFileSync(join(project, 'use.ts'), USER_PROGRAM);
  const flags = ['--strict', '--module', 'nodenext', '--target', 'es2023', '--types', 'node', 'use.ts'];
  await run(project, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags);
  expect(JSON.parse(await run(project, process.execPath, 'use.js'))).toEqual([
    17,
    'ASPUP',
    'function',
    'function',
    'function',
    'function',
  ]);
});

async function gitUrl() {
  const sources = copyOfSources();
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Sources']])
    await run(sources, 'git', ...args);
  return `git+${pathToFileURL(sources)}`;
}

test('from a git URL: it builds itself, and the lab runs', { timeout: SLOW }, async (context) => {
  needCommand(context, 'git');
  await expectLabToRun(await install(await gitUrl()));
});

test('globally from a git URL: scenarios import the tester, and the paths in the help exist', {
  timeout: SLOW,
}, async (context) => {
  needCommand(context, 'git');
  const [prefix, home] = [scratch(), scratch()];
  await run(home, 'npm', 'install', '--global', '--prefix', prefix, ...INSTALL_FLAGS, await gitUrl());
  const tandem = join(prefix, 'bin/tandem');
  await expectLabToRun(home, tandem);

  const help = await run(home, tandem, 'conform', '--help');
  const paths = help.match(/\S*\b(config|docs|examples)\/[\w/.-]*\w/g);
  expect(paths.filter((path) => !existsSync(resolve(home, path)))).toEqual([]);
  cpSync(join(prefix, 'lib/node_modules/tandem/examples/scenarios.mjs'), join(home, 'mine.mjs'));
  expect(await run(home, tandem, 'conform', '--scenario', 'mine.mjs')).toMatch(/[1-9]\d* passed/);
});

test('a build does only what is stale, and one that fails leaves the last as it was', { timeout: SLOW }, async () => {
  const sources = copyOfSources();
  symlinkSync(join(ROOT, 'node_modules'), join(sources, 'node_modules'));
  const node = (...args) => start(process.execPath, args, { cwd: sources, env });
  expect((await node('bin/tandem.js', '--version').exited).stderr).toMatch(/has not been built; run .\/scripts\/setup/);
  cpSync(join(ROOT, 'dist'), join(sources, 'dist'), { recursive: true });
  await node('scripts/build.js').exited;
  expect(await node('scripts/build.js').exited).toMatchObject({ status: 0, stderr: '' });

  writeFileSync(join(sources, 'src/new.ts'), 'export const wrong: number = "text";');
  const interrupted = node('scripts/build.js');
  await interrupted.printed(/Building Tandem…/);
  interrupted.child.kill('SIGKILL');
  await interrupted.exited;
  expect((await node('bin/tandem.js', '--version').exited).status).toBe(0);
  expect(await node('scripts/build.js').exited).toMatchObject({ status: 1, stderr: expect.stringMatching(/new\.ts/) });
  expect((await node('bin/tandem.js', '--version').exited).status).toBe(0);
  expect(existsSync(join(sources, 'dist/new.js'))).toBe(false);
});
