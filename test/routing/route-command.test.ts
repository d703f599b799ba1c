import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/index.js';
import { scratch, startTandem, tandem } from '../support/process.js';
import { CASES, CASES_FILE, explain, PLAN_FILE } from './support.js';

const route = (words) => tandem(['route', PLAN_FILE, ...words.split(' ')]);
const results = (stdout) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('one call is explained choice by choice, with the IAM that would leave', async () => {
  const { status, stdout } = await route(
    '--from graz --called +33199001234 --service telefax-g4 --supplementary cug-oa --ipi required --busy paris',
  );
  expect(status).toBe(0);
  expect(stdout).toContain('telefax group 4, TMR 64k, ISUP required');
  expect(stdout).toMatch(/paris-tup-plus +moved +behind paris.*\[E\.172 6\.3\]/);
  expect(stdout).toMatch(/paris +removed +it has no idle circuit/);
  expect(stdout).toMatch(/closed user group with outgoing access +not supported/);
  expect(stdout).toMatch(/leave on paris-tup-plus.*digits +33199001234/s);
});

test('--json gives the same as data', async () => {
  const { stdout } = await route('--from graz --called +61255501234 --delay 71ms --json');
  expect(JSON.parse(stdout)).toMatchObject({
    groups: ['sydney-cable', 'sydney-sat', 'sydney-dcme'],
    cause: null,
    iam: { name: 'IAM' },
  });
});

test('the labelled cases pass as a batch', async () => {
  const { status, stdout } = await tandem(['route', PLAN_FILE, '--batch', CASES_FILE]);
  expect(results(stdout)).toMatchObject(CASES.map((each) => each.expect));
  expect(status).toBe(0);
});

test('a result that differs gives status 1, with its line, from a file as Windows saves it', async () => {
  const file = join(scratch(), 'calls.jsonl');
  const lines = [
    '# Österreich',
    '',
    JSON.stringify({ name: 'Köln', from: 'graz', called: '+49 221 1', expect: { cause: 34 } }),
  ];
  writeFileSync(file, `\ufeff${lines.join('\r\n')}\r\n`, 'utf16le');
  const { status, stderr } = await tandem(['route', PLAN_FILE, '--batch', file]);
  expect(stderr).toContain(`${file}:3: Köln: expected cause 34, got 3`);
  expect(status).toBe(1);
});

test('bad lines are each named, the others still run, and the status is 2', async () => {
  const { child, exited } = startTandem(['route', PLAN_FILE, '--batch', '-']);
  child.stdin.end('{"from":\n{"from":"graz","called":"+390612"}\n{"from":"graz","called":"1","expect":{"group":[]}}\n');
  const { status, stdout, stderr } = await exited;
  expect(results(stdout).map((result) => result.groups ?? result.line)).toEqual([1, ['rome-tup'], 3]);
  expect(stderr).toMatch(/standard input:1: this is not JSON.*standard input:3: expect/s);
  expect(status).toBe(2);
});

test('a bad flag gives status 2', async () => {
  const { status, stderr } = await route('--from graz --called +44 --satellites one');
  expect([status, stderr]).toEqual([2, 'tandem: --satellites takes a whole number, not "one"\n']);
});

const { config } = loadConfig(PLAN_FILE);
test.each([
  [{ from: 'grza' }, /from: there is no group "grza"; the groups are graz, /],
  [{ called: undefined }, /called: is missing/],
  [{ called: '+44x' }, /called: must be up to 32 digits/],
  [{ tmr: '56k' }, /tmr: must be one of speech, /],
  [{ busy: ['nowhere'] }, /busy: there is no group/],
  [{ at: 'Monday' }, /at: must be an ISO time/],
  [{ at: '2026-02-30T12:00Z' }, /at: there is no such time/],
  [{ satelites: 1 }, /unknown key "satelites"/],
  [{ delay: -1 }, /delay: /],
])('%j is refused', (call, message) => {
  expect(() => explain(config, { from: 'graz', ...call })).toThrow(message);
});
