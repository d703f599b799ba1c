import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { load } from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { explainCall } from '../../src/callcontrol/explain/index.js';
import { jsonSchema, loadConfig, parseConfig } from '../../src/config/index.js';
import { audit, Network } from '../../src/planning/index.js';
import { Router } from '../../src/routing/index.js';
import { ROOT, scratch, tandem } from '../support/process.js';
import { fileWith } from './support.js';

const example = (name) => join(ROOT, 'config', name);
const CALLS = {
  'transit.yaml': [
    [{ from: 'graz', called: '+61255501234', busy: ['sydney-cable'] }, ['sydney-sat']],
    [{ from: 'graz', called: '+33199001234' }, ['paris', 'london-cable']],
    [{ from: 'graz', called: '+33899001234' }, []],
  ],
  'behind-stp.yaml': [[{ from: 'graz', called: '+442079460000' }, ['london', 'paris']]],
  'ansi-gateway.yaml': [
    [{ from: 'london', called: '+13125550123' }, ['chicago']],
    [{ from: 'chicago', called: '+442079460000' }, ['london']],
  ],
  'interop/yate.yaml': [[{ from: 'paris', called: '+442079460000' }, ['yate']]],
  'plmn-gateway.yaml': [
    [{ from: 'fixed', called: '+43664991234567' }, ['mobile']],
    [{ from: 'mobile', called: '+442079460000' }, ['isc']],
  ],
  'carrier-selection.yaml': [
    [{ from: 'local', called: '+442079460000', tns: '1002' }, ['carrier-b']],
    [{ from: 'local', called: '+442079460000', tns: '1001' }, ['london']],
    [{ from: 'business', called: '+442079460000' }, ['carrier-c', 'carrier-b']],
  ],
};

test.for(Object.entries(CALLS))('%s loads without a warning, and routes as its comments say', ([name, calls]) => {
  const { config, warnings } = loadConfig(example(name));
  expect([...warnings, ...audit(new Network([config])).findings]).toEqual([]);
  for (const [call, groups] of calls) expect(explainCall(new Router(config), call, { now: 0 }).groups).toEqual(groups);
});

describe('the JSON Schema', () => {
  test('is current (`npx vitest run test/config -u` writes it again)', async () => {
    await expect(`${JSON.stringify(jsonSchema(), null, 2)}\n`).toMatchFileSnapshot(example('tandem.schema.json'));
  });

  test('lets a validator take the examples, and refuse a slip', () => {
    const valid = new Ajv({ strict: false }).compile(jsonSchema());
    for (const name of [...Object.keys(CALLS), 'network/vienna.yaml']) {
      const written = load(readFileSync(example(name), 'utf8'));
      expect(valid(written), `${name}: ${JSON.stringify(valid.errors)}`).toBe(true);
      expect(valid({ ...written, groups: [{ ...written.groups[0], satelite: true }] })).toBe(false);
    }
  });

  test('has no key of ours that the reference page leaves out', () => {
    const page = readFileSync(join(ROOT, 'docs/configuration.md'), 'utf8');
    const { properties } = jsonSchema();
    const { node, groups, routes } = properties;
    const keys = [properties, node.properties, groups.items.properties, routes.items.properties].flatMap(Object.keys);
    expect(keys.filter((key) => !page.includes(`\`${key}\``))).toEqual([]);
  });
});

describe('commands', () => {
  test('what init writes passes check, and is not overwritten', async () => {
    const cwd = scratch();
    const flags = ['--name', 'a: #b', '--point-code', '2-68-1', '--country-code', '44'];
    expect((await tandem(['init', ...flags], { cwd })).status).toBe(0);
    const again = await tandem(['init'], { cwd });
    expect(again).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
    const checked = await tandem(['check', 'tandem.yaml'], { cwd });
    expect(checked).toMatchObject({ status: 0, stdout: expect.stringContaining('a: #b (2-68-1) has 2 groups') });
    expect(checked.stdout).toContain('0 errors, 0 warnings');
    const uncommented = readFileSync(join(cwd, 'tandem.yaml'), 'utf8').replace(/^# (redis|cdr):/gm, '$1:');
    expect(parseConfig(uncommented).config.cdr).toBeDefined();
  });

  test('check gives the problems of every file, as text and as JSON, with status 2', async () => {
    const files = ['node: 1', '\nnode: { name: a, pointCode: 1 }'].map((text) => fileWith('a.yaml', text));
    const { status, stdout, stderr } = await tandem(['check', '--json', ...files]);
    expect(status).toBe(2);
    expect(stderr).toContain(`${files[1]}:2: node.countryCode: is missing`);
    expect(JSON.parse(stdout)).toMatchObject({
      ok: false,
      problems: [
        { file: files[0], line: 1, key: 'node' },
        { file: files[1], line: 2, key: 'node.countryCode' },
      ],
    });
  });
});
