import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fileWith } from '../config/support.js';
import { scratch, tandem } from '../support/process.js';
import { COSTS, EXAMPLE, plainConfigs, TRAFFIC } from './support.js';

const HOSTILE = '=<script>&"';

/** Two nodes, of which the first has a name that a page or a spreadsheet could take for code. */
const filesOf = (routes) =>
  plainConfigs({ az: {} }, routes, { a: { node: { name: HOSTILE } } }).map((plain) =>
    fileWith('node.json', JSON.stringify(plain)),
  );

async function json(...args) {
  const { status, stdout, stderr } = await tandem([...args, '--json']);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

describe('check', () => {
  test('passes the example', async () => {
    expect(await json('check', ...EXAMPLE)).toMatchObject({ ok: true, findings: [], hierarchical: false });
  });

  test('prints a fault with its path and clause, marks it in the picture, and ends with status 1', async () => {
    const svg = join(scratch(), 'network.svg');
    const { status, stdout } = await tandem([
      'check',
      ...filesOf({ a: [{ prefix: '5', choices: ['z'] }] }),
      '--svg',
      svg,
    ]);
    expect(status).toBe(1);
    expect(stdout).toContain('error: dead end (E.171 5.2.1): z releases the call with cause 3');
    expect(stdout).toContain(`path: ${HOSTILE} -[z]-> z\n  for:  +5`);
    const picture = readFileSync(svg, 'utf8');
    expect(picture).toContain('on a faulty path');
    expect(picture).toContain('=&#60;script&#62;&#38;&#34;');
    expect(picture).not.toMatch(/<script|NaN/);
  });

  test('does not draw over a configuration', async () => {
    const files = filesOf({});
    expect((await tandem(['check', '--svg', ...files])).status).toBe(2);
    expect(JSON.parse(readFileSync(files[0], 'utf8')).node.name).toBe(HOSTILE);
  });
});

describe('plan', () => {
  test('circuits', async () => {
    expect(await json('plan', 'circuits', '--traffic', '100', '--loss', '0.01')).toMatchObject({ circuits: 117 });
    expect((await json('plan', 'circuits', '--traffic', '2', '--circuits', '2')).loss).toBeCloseTo(0.4, 12);
  });

  test('transit-list as CSV, in which no cell is a formula', async () => {
    const { stdout } = await tandem(['plan', 'transit-list', ...filesOf({ a: ['z'] }), '--csv']);
    expect(stdout).toBe(`destination,terminating ISC,transit ISC,route type,terrestrial possible,restrictions
36,z,"'=<script>&""",DIR,YES,NO
`);
  });

  test('network plans the example to its loss, shares all of the cost, and writes a report', async () => {
    const html = join(scratch(), 'plan.html');
    const result = await json('plan', 'network', ...EXAMPLE, '--traffic', TRAFFIC, '--costs', COSTS, '--html', html);
    expect(result).toMatchObject({ met: true, stable: true });
    expect(Math.max(...result.pairs.map(({ lossAsConfigured }) => lossAsConfigured))).toBeGreaterThan(0.03);
    expect(Math.max(...result.pairs.map(({ loss }) => loss))).toBeLessThan(0.01);
    expect(result.administrations.reduce((sum, { total }) => sum + total, 0)).toBeCloseTo(result.presentValue, 2);
    const page = readFileSync(html, 'utf8');
    expect(page).toContain(Math.round(result.presentValue).toLocaleString('en'));
    expect(page.match(/<svg/g)).toHaveLength(5);
    expect(page).not.toMatch(/NaN|undefined/);
  });

  test('simulate takes the planned sizes with --costs, and compares schemes with --overload', async () => {
    const traffic = fileWith('traffic.csv', `from,to,8\n"${HOSTILE.replace('"', '""')}",z,40`);
    const costs = fileWith('costs.yaml', 'facilities: [{ name: cable, extension: 1 }]');
    const html = join(scratch(), 'schemes.html');
    const command = ['plan', 'simulate', ...filesOf({ a: ['z'] }), '--traffic', traffic, '--calls', '1000'];
    const { schemes } = await json(...command, '--costs', costs, '--overload', 'z=2', '--html', html);
    expect(schemes.map(({ scheme }) => scheme)).toEqual(['fixed', 'crankback', 'state-dependent']);
    // 80 E lose 28% on the 60 circuits that are planned for 40 E, and would lose 63% on the configured 30.
    expect(Math.abs(schemes[0].total.loss - 0.28)).toBeLessThan(0.08);
    expect(readFileSync(html, 'utf8')).not.toContain('<script');
  });

  const simulate = ['simulate', ...EXAMPLE, '--traffic', TRAFFIC];
  test.for([
    [['circuits', '--traffic', '100', '--loss', '0'], '--loss: no number of circuits'],
    [['circuits', '--loss', '1%'], 'give two of'],
    [[...simulate, '--overload', 'sidney=3'], 'did you mean "sydney"'],
    [[...simulate, '--date', '2026-02-30'], '--date: "2026-02-30" is no day'],
  ])('bad flags %#', async ([args, message]) => {
    expect(await tandem(['plan', ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});
