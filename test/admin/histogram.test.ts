import { Histogram, Registry } from 'prom-client';
import { expect, test } from 'vitest';
import { PlainHistogram } from '../../src/admin/monitor/histogram.js';

test("the plain histogram reads as prom-client's, on its bounds too", async () => {
  const buckets = [0.001, 0.25, 1, 30];
  const [ours, theirs] = [new Registry(), new Registry()];
  const plain = new PlainHistogram('time', 'Help', buckets);
  ours.registerMetric(plain);
  const histogram = new Histogram({ name: 'time', help: 'Help', buckets, registers: [theirs] });
  expect(await ours.metrics()).toBe(await theirs.metrics());
  for (const value of [0, ...buckets, 0.002, 0.26, 0.26, 31])
    for (const each of [plain, histogram]) each.observe(value);
  expect(await ours.metrics()).toBe(await theirs.metrics());
});
