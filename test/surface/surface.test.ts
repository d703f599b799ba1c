/** A program that was written against a release keeps working. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  cicOf,
  decode,
  describe,
  describeText,
  encode,
  encodedLength,
  messageName,
  parameterName,
} from '../../src/isup/index.js';
import { iamFor, SimulatedExchange, SimulatedNode, Station } from '../../src/tester/index.js';
import { formatPointCode, parsePointCode } from '../../src/transport/index.js';
import { ROOT, start } from '../support/process.js';

const released = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/released-surface.json'), 'utf8'));

test('every released export, command, flag, key, route and metric is still there', async () => {
  const { stdout } = await start(process.execPath, ['test/surface/surface.js', ROOT], { cwd: ROOT }).exited;
  const present = JSON.parse(stdout);
  expect(Object.keys(released)).toEqual(Object.keys(present));
  for (const [part, lines] of Object.entries(released)) {
    expect(lines.length, part).toBeGreaterThan(20);
    const kept = new Set(present[part]);
    expect(
      lines.filter((line) => !kept.has(line)),
      part,
    ).toEqual([]);
  }
});

test('functions that took one argument can still be handed to map', () => {
  const iams = [iamFor('+441'), iamFor('+442')];
  const each = (list, operation) => expect(list.map(operation)).toEqual(list.map((item) => operation(item)));
  for (const operation of [encode, encodedLength, describe, describeText]) each(iams, operation);
  for (const operation of [decode, cicOf])
    each(
      iams.map((iam) => encode(iam)),
      operation,
    );
  for (const operation of [messageName, parameterName, formatPointCode]) each([1, 6], operation);
  each(['2-100-1', '2-68-1'], parsePointCode);
});

test("the tester's earlier names work", () => {
  expect(Station).toBe(SimulatedNode);
  const sent = [];
  const trunks = [2, 3].map((pointCode) => ({ pointCode, cics: [1] }));
  const send = (pointCode) => sent.push(pointCode);
  const exchange = new SimulatedExchange({ pointCode: 1, trunks, resetAtStart: false, now: () => 0, send });
  exchange.resume(3);
  exchange.place({ iam: encode(iamFor('+441')), hold: 0, trunk: 1 });
  expect(sent).toEqual([3]);
});
