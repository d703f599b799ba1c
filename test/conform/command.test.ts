import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { select } from '../../src/conformance/selection.js';
import { Q784 } from '../../src/tester/index.js';
import { needCommand } from '../support/needs.js';
import { ROOT, scratch, start, startTandem, tandem } from '../support/process.js';

const conform = (...args: string[]) => tandem(['conform', ...args]);

test('Tandem passes all 127 tests, over M3UA on SCTP', { timeout: 240_000 }, async (context) => {
  needCommand(context, 'osmo-mgw');
  const [pcap, junit, html] = ['run.pcap', 'new/junit.xml', 'report.html'].map((name) => join(scratch(), name));
  const { status, stdout, stderr } = await conform('--json', '--pcap', pcap, '--junit', junit, '--html', html);
  const report = JSON.parse(stdout);
  const others = report.tests.filter(({ verdict }) => verdict !== 'pass');
  expect(others.map(({ id, verdict, ladder = '' }) => `${id} ${verdict}${ladder}`)).toEqual([]);
  expect(report).toMatchObject({ total: 127, passed: 127, target: expect.stringContaining('M3UA on SCTP') });
  expect([status, stderr]).toEqual([0, '']);
  expect(readFileSync(junit, 'utf8').match(/<testcase /g)).toHaveLength(127);
  expect(readFileSync(junit, 'utf8')).toContain('tests="127" failures="0" errors="0" skipped="0"');
  expect(readFileSync(html, 'utf8').match(/<details/g)).toHaveLength(127);

  needCommand(context, 'tshark');
  const fields = ['frame.protocols', 'isup.message_type', '_ws.malformed'].flatMap((field) => ['-e', field]);
  const frames = execFileSync('tshark', ['-r', pcap, '-T', 'fields', ...fields], {
    encoding: 'utf8',
    stdio: 'pipe',
    maxBuffer: 1e8,
  })
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
  expect(frames).toHaveLength(report.tests.at(-1).frames[1]);
  expect(frames.filter(([protocols, , malformed]) => !protocols.includes('sctp:m3ua') || malformed)).toEqual([]);
  const withFot = report.tests.filter(({ frames: [first, last] }) =>
    frames.slice(first - 1, last).some(([, type]) => type === '8'),
  );
  expect(withFot.map(({ id }) => id)).toEqual(['6.4.1', '6.4.2', '6.4.3', '6.4.4']);
});

test('the example scenarios have the right types, and pass', async () => {
  const options = '--ignoreConfig --noEmit --allowJs --checkJs --strict --skipLibCheck --module nodenext --types node';
  const tsc = start(join(ROOT, 'node_modules/.bin/tsc'), [...options.split(' '), 'examples/scenarios.mjs'], {
    cwd: ROOT,
  });
  expect(await tsc.exited).toMatchObject({ status: 0, stdout: '' });
  const { status, stdout } = await conform('--scenario', join(ROOT, 'examples/scenarios.mjs'), '--transport', 'tcp');
  expect(stdout).toMatch(/^3 tests in .*: 3 passed, 0 failed$/m);
  expect(status).toBe(0);
});

function moduleOf(source: string) {
  const file = join(scratch(), 'own.mjs');
  writeFileSync(file, source);
  return file;
}

test('a failure gives status 1, and its ladder', async () => {
  const run = 'async run(t) { t.a.circuit(7).send("BLO"); await t.a.circuit(7).expect("UBA"); }';
  const { status, stdout } = await conform('--scenario', moduleOf(`export default { id: 'x', title: 'X', ${run} };`));
  expect(stdout).toMatch(/^x +FAIL +X\n +expected UBA on a\/7, got BLA\n/m);
  expect(stdout).toMatch(/<─+ BLA 7 ─+┤ +<<< expected UBA/);
  expect(status).toBe(1);
});

test('an interrupt ends the run, and the reports are still written', async () => {
  const junit = join(scratch(), 'junit.xml');
  const run = 'async run(t) { console.log("waiting"); await t.wait(600000); }';
  const file = moduleOf(`export default ['x', 'y'].map((id) => ({ id, title: id, ${run} }));`);
  const { child, printed, exited } = startTandem(['conform', '--scenario', file, '--jobs', '1', '--junit', junit]);
  await printed(/waiting/);
  child.kill('SIGINT');
  expect((await exited).status).toBe(1);
  expect(readFileSync(junit, 'utf8').match(/not run: interrupted/g)).toHaveLength(2);
});

describe('selection', () => {
  const ids = (only, skip = []) => select(Q784, only, skip).map(({ id }) => id);

  test('a number stands for what is below it, and not for what merely starts alike', () => {
    expect(ids(['5.2.1'])).toEqual(['5.2.1']);
    expect(ids(['9, 2.2', '9.1.1'])).toEqual(['2.2.1', '2.2.2', '9.1.1', '9.1.2']);
    expect(ids(['5.2.10-5.3'], ['5.3.1'])).toEqual(['5.2.10', '5.2.11', '5.3.2']);
  });

  test('what selects nothing is refused', () => {
    expect(() => ids(['1.9'])).toThrow('"1.9" is no test');
    expect(() => ids([''])).toThrow('is no test');
    expect(() => ids(['3.4-3.1'])).toThrow('is no range');
    expect(() => ids(['3'], ['3'])).toThrow('--skip leaves no test to run');
  });

  test('--list shows what each test needs', async () => {
    const { stdout } = await conform('6.1.5', '--list');
    expect(stdout).toMatch(/^6\.1\.5 .* \[continuity, breakPath, mendPath, t24, t25, t26\]\n$/);
  });
});

test.each([
  [() => ['--jobs', '0'], /--jobs must be a whole number from 1 to 64/],
  [() => ['--prompt'], /--prompt is for another exchange/],
  [() => ['tester.yaml', '--jobs', '2'], /--jobs is for the built-in node/],
  [() => ['--html', scratch()], /--html .* cannot be written: it is a directory/],
  [() => ['tester.yaml', '--junit', './tester.yaml'], /names this file twice/],
  [() => ['--scenario', moduleOf('export default {')], /own\.mjs: cannot be loaded/],
  [() => ['--scenario', moduleOf('export default { id: "x", title: "" }')], /scenario 1: run: must be a function/],
])('wrong usage gives status 2 (%#)', async (args, message) => {
  expect(await conform(...args())).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});
