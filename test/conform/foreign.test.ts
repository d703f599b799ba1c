import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { freePorts } from '../../rigs/ports.js';
import { loadConfig } from '../../src/config/index.js';
import { loadTesterConfig } from '../../src/conformance/configuration.js';
import { firstTesterConfig } from '../../src/conformance/first-config.js';
import { hookOperator } from '../../src/conformance/hooks.js';
import { ROOT, scratch, startTandem, tandem } from '../support/process.js';

const EXAMPLES = join(ROOT, 'config/conform');

/** The example pair on free ports. Only T6 stays short, so that no other timer expires on a busy machine. */
async function examplePair() {
  const directory = scratch();
  cpSync(EXAMPLES, directory, { recursive: true });
  const [west, east, api] = await freePorts(3);
  const edit = (name, change) => {
    const file = join(directory, name);
    writeFileSync(file, change(readFileSync(file, 'utf8')));
    return file;
  };
  const adapt = (text) =>
    text
      .replace(/:(27841|27842|8784)\b/g, (_, port) => `:${{ 27841: west, 27842: east, 8784: api }[port]}`)
      .replace(/^timers:[^}]*}/m, 'timers: { t6: 600ms }')
      .replace('patience: {', 'patience: { response: 10s,');
  return { directory, edit, node: edit('node.yaml', adapt), tester: edit('tester.yaml', adapt) };
}

async function startNode(file: string) {
  await startTandem(['run', file]).printed(/"msg":"ready"/);
}

const verdicts = (stdout) =>
  Object.fromEntries(
    JSON.parse(stdout).tests.map(({ id, verdict, reason }) => [id, reason ? `${verdict}: ${reason}` : verdict]),
  );

test('the example tester knows the timers of the example node', () => {
  const { acc, ...timers } = loadTesterConfig(join(EXAMPLES, 'tester.yaml')).profile.timers;
  const node = loadConfig(join(EXAMPLES, 'node.yaml')).config.timers;
  expect(node).toMatchObject(timers);
  expect(acc).toBe(2 * node.t30);
});

test('a node in another process is tested through its links and hooks', { timeout: 180_000 }, async () => {
  const { node, tester } = await examplePair();
  await startNode(node);
  const passing = '1.1 1.3.1.2 1.4.2 1.7.2.7 2.3.4 2.4.1 5.1 5.2.4 6.1.1 6.4.3 6.6.3 7.3.1 8.1.2 8.2.2 9.1.1'.split(
    ' ',
  );
  const { status, stdout } = await tandem(['conform', tester, ...passing, '5.2.1', '--json']);
  expect(verdicts(stdout)).toEqual({
    ...Object.fromEntries(passing.map((id) => [id, 'pass'])),
    '5.2.1': 'not-run: needs the value of t7',
  });
  expect(status).toBe(0);
});

test('a person is asked where there is no hook, and a wrong exchange fails', { timeout: 120_000 }, async () => {
  const { node, tester, edit } = await examplePair();
  edit('node.yaml', (text) => text.replace('delay: 12ms', 'delay: 13ms'));
  edit('tester.yaml', (text) => text.replace(/^hooks:[\s\S]*/m, '').replace(/^ {2}echo:.*\n/m, ''));
  await startNode(node);
  const run = startTandem(['conform', tester, '--prompt', '--json', '--only', '1.1,1.2.2,1.2.6,1.4.2,2.4.1,9.1.1']);
  await run.printed(/look for an alarm on circuit 4081 of east.* y, n, or s to skip:/);
  run.child.stdin.write('what?\nn\n');
  await run.printed(/reset circuit 1 of east\. Enter when done/);
  expect((await tandem(['reset', 'east', '1', '--config', node])).status).toBe(0);
  run.child.stdin.end('\ns\n');
  const { status, stdout } = await run.exited;
  expect(verdicts(stdout)).toEqual({
    '1.1': 'fail: expected an alarm for b/4081, and none was raised',
    '1.2.2': 'pass',
    '1.2.6': 'not-run: the operator did not reset circuits 1-4 of east',
    '1.4.2': 'not-run: the operator did not start a continuity check on circuit 1 of east',
    '2.4.1': expect.stringMatching(/^fail: IAM on b\/\d+: Propagation delay counter is 36, expected 35$/),
    '9.1.1': 'not-run: needs the group echo',
  });
  expect(status).toBe(1);
});

test('links that do not come up are named', async () => {
  const { tester, edit } = await examplePair();
  edit('tester.yaml', (text) => text.replace('patience: {', 'patience: { links: 200ms,'));
  const { status, stderr } = await tandem(['conform', tester]);
  expect(stderr).toMatch(/^tandem: link west did not come up in 0\.2 s: .*\nlink east did not come up/);
  expect(status).toBe(2);
});

test.each([
  ['  echo:', '  ecko:', /tester\.yaml:\d+.*groups\.ecko.*did you mean.*echo/i],
  ['    link: west\n', '', /groups\.a\.link.*is missing; write one of west, east/],
  ['pointCode: 2-200-1', 'pointCode: 2-10-1', /groups\.b\.pointCode.*a has it too/],
  ['pointCode: 2-200-3', 'pointCode: 2-200-2', /groups\.satellite\.cics.*overlap those of version1/],
  ['"+99935550123"', '"+99915550123"', /groups\.version1\.number.*leads to a too/],
  ['destinations: [2-100-1]', 'destinations: [2-100-2]', /destinations.*must lead to the exchange; add 2-100-1/],
  ['"{cics}"', '"{cic}"', /\{cic\} is no placeholder; did you mean.*cics/i],
  ['reset: *operator', 'reset: ./reset {cics}', /hooks\.reset.*as a list/],
  ['t7: 5s', 't7: 5', /timers\.t7.*has no unit/],
])('a configuration with %j as %j is refused', async (right, wrong, message) => {
  const file = join(scratch(), 'tester.yaml');
  writeFileSync(file, readFileSync(join(EXAMPLES, 'tester.yaml'), 'utf8').replace(right, wrong));
  expect(() => loadTesterConfig(file)).toThrow(message);
});

describe('a hook', () => {
  const group = { name: 'x; touch y $(touch z) "{kind}" $&', pointCode: 4097 };
  const perform = (action, command, directory = scratch(), timeout = 30_000) =>
    hookOperator({ hooks: { [action]: command }, directory, timeout }, undefined).perform({
      ...{ action, group, cics: [3, 4, 5], kind: 'hardware', level: 0, since: 0 },
    });

  test('gets names as they are, with no shell between', async () => {
    const directory = scratch();
    const command = ['sh', '-c', 'printf "%s\\n" "$@" >args', 'sh', '{group}', '--cics={cics}', '{"at":"{pointCode}"}'];
    expect(await perform('block', command, directory)).toBe(true);
    expect(readFileSync(join(directory, 'args'), 'utf8')).toBe(`${group.name}\n--cics=3-5\n{"at":"2-0-1"}\n`);
    expect(['y', 'z'].filter((name) => existsSync(join(directory, name)))).toEqual([]);
  });

  test('says no to an alarm with status 1, and breaks the test in any other way', async () => {
    const failing = ['sh', '-c', 'echo no such group >&2; exit 1'];
    expect(await perform('alarm', failing)).toBe(false);
    await expect(perform('block', failing)).rejects.toThrow(/^the block hook .* ended with status 1: no such group$/);
    await expect(perform('alarm', ['./missing'])).rejects.toThrow(/could not be started \(.*ENOENT\)/);
    await expect(perform('reset', ['sleep', '60'], scratch(), 100)).rejects.toThrow('did not end within 100ms');
  });
});

test.each(['end', 'transit'])(
  '--init writes a configuration of the kind %s, valid with its comments taken up too',
  async (kind) => {
    const file = join(scratch(), 'tester.yaml');
    expect((await tandem(['conform', '--init', file, '--kind', kind])).status).toBe(0);
    expect(loadTesterConfig(file).exchange.kind).toBe(kind);
    expect(await tandem(['conform', '--init', file])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--force'),
    });
    writeFileSync(file, readFileSync(file, 'utf8').replace(/^( *)# ( *\w+:( |$))/gm, '$1$2'));
    expect(loadTesterConfig(file)).toMatchObject({ prompt: true, hooks: { reset: ['./operate', 'reset', '{cics}'] } });
  },
);

test.each([
  ['kind: end', 'kind: transit', /groups\.b.*is missing.*set exchange\.kind to end/],
  ['# unequipped: 99', 'unequipped: 9', /groups\.a\.unequipped.*is among the cics/],
  ['# hooks:', 'hooks: { call: [dial, "{number}"] }', /groups\.a\.testerNumber.*is missing/],
])('that of an end exchange with %j as %j is refused', (right, wrong, message) => {
  const file = join(scratch(), 'tester.yaml');
  writeFileSync(file, firstTesterConfig('end').replace(right, wrong));
  expect(() => loadTesterConfig(file)).toThrow(message);
});

test.each([
  ['+4315550123', '4315550123', 4],
  ['0815', '0815', 3],
  ['"+43 1 555-0123"', '4315550123', 4],
])("an end exchange's number %s is sent as written", (written, number, natureOfAddress) => {
  const file = join(scratch(), 'tester.yaml');
  writeFileSync(file, firstTesterConfig('end').replace('"+4315550123"', written));
  expect(loadTesterConfig(file).profile.groups.a).toMatchObject({ number, natureOfAddress });
});

test('a wrong point code is named with the one that the exchange uses, in the page too', async () => {
  const flags = 'load --mode answer --transport tcp --listen 127.0.0.1:0 --opc 2-100-1 --dpc 2-10-7 --cics 1-31';
  const [, address] = await startTandem(flags.split(' ')).printed(/Listening +on (\S+)/);
  const [file, page] = ['tester.yaml', 'report.html'].map((name) => join(scratch(), name));
  const text = firstTesterConfig('end').replace('transport: sctp', 'transport: tcp').replace('127.0.0.1:2905', address);
  writeFileSync(file, `${text}patience: { response: 2s }\n`);
  const { status, stdout, stderr } = await tandem(['conform', file, '--html', page]);
  expect(stderr).toMatch(/groups\.a\.pointCode.*its DPC is 2-10-7/);
  expect([status, stdout]).toEqual([2, expect.stringContaining('0 failed, 127 not run')]);
  expect(readFileSync(page, 'utf8')).toMatch(/Q\.784\.1.*no certificate.*The set-up is wrong/s);
});
