import { expect, test } from 'vitest';
import { barChart, lineChart } from '../../src/util/chart.js';
import { htmlPage, htmlTable, tiles } from '../../src/util/html.js';
import { ladder } from '../../src/util/ladder.js';

test("users' text stays text in every part of a page", () => {
  const text = '"><script>';
  const series = [text, text].map((name) => ({ name, points: [[1, 2]] }));
  const parts = [
    text,
    htmlTable([text], [[text]]),
    tiles([[text, text]]),
    lineChart(series, { x: text, y: text }),
    barChart([{ label: text, values: [1, 2] }], { series: [text, text] }),
  ];
  const page = htmlPage(text, parts);
  expect(page).not.toContain('<script');
  expect(page).toContain('&#34;&#62;&#60;script&#62;');
});

test('a line has a gap where a value is missing, and empty charts have no NaN', () => {
  const points = [
    [0, 0],
    [1, undefined],
    [2, 5],
    [4, 10],
  ];
  expect(lineChart([{ name: 'a', points }], { x: 'x', y: 'y' }).markup).toContain('d="M46 212h0M276 119h0L506 26h0"');
  expect(
    lineChart([{ name: 'a', points: [] }], { x: 'x', y: 'y' }).markup + barChart([{ label: 'a', values: [0] }]).markup,
  ).not.toMatch(/NaN|Infinity/);
});

test('a ladder', () => {
  const steps = [
    { from: 'a', to: 'b', label: 'IAM', detail: '\x1b[2J', at: 10 },
    { from: 'b', label: 'routes', at: 10.5 },
    { from: 'c', to: 'a', label: 'REL', at: 2010 },
  ];
  expect(ladder(steps).split('\n')).toEqual([
    '         a             b             c',
    ' 0.0 ms  ├──── IAM ───>│             │  \ufffd[2J',
    ' 0.5 ms  │             ●             │  routes',
    '2.00 s   │<───────────────── REL ────┤',
  ]);
});
