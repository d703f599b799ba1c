/** The benchmarks reach into the source, and nothing else would show that a change has broken one. No time is judged. */
import { expect, test } from 'vitest';
import { ROOT, start } from './support/process.js';

const bench = (...args) => start(process.execPath, ['--import', 'tsx', ...args], { cwd: ROOT });

test.for([
  ['api.ts', /api\/v1\/circuits\?state=blocked +\d+/],
  ['audit.ts', /TUP and hours +[1-9]\d*/],
  ['plan-size.ts', /Ratio: \d/],
])('bench/%s runs to its figures', async ([file, figures]) => {
  const { stdout, stderr } = await bench(`bench/${file}`, '--quick').exited;
  expect(stdout + stderr).toMatch(figures);
});

test("the transit benchmark's core carries whole calls", async () => {
  const { child, exited } = bench('bench/transit/core.ts');
  child.stdin.end('10\n');
  expect(await exited).toMatchObject({ status: 0, stdout: expect.stringMatching(/^[1-9]\d*$/m) });
});

test.for([
  ['transit/measurements.ts', 'ratios'],
  ['reliability/overload.ts', 'runOverload'],
  ['reliability/records.ts', 'runRecordDelay'],
  ['reliability/recovery.ts', 'runRecovery'],
])('bench/%s, which needs a quiet machine, finds all that it imports', async ([file, name]) => {
  const program = `import { ${name} } from './bench/${file}'; console.log(typeof ${name})`;
  expect(await bench('--input-type=module', '-e', program).exited).toMatchObject({ status: 0, stdout: 'function\n' });
});
