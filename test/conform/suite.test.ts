import { describe, expect, test } from 'vitest';
import { ladderOf, Q784 } from '../../src/tester/index.js';
import { seededRandom } from '../../src/util/random.js';
import { FAULTS } from './faults.js';
import { notPassed, runAll, test784, virtualEnvironment } from './virtual-environment.js';

const VOICE_PATH = { '6.1.4': expect.stringMatching(/^inconclusive: .* needs a voice path$/) };

/** The sections of Q.784.1, each with its number of tests; 0 where the section is one test. */
const SECTIONS = `1.1:0 1.2:7 1.3.1:2 1.3.2:5 1.4:5 1.5:3 1.6.1:2 1.6.2:2 1.6.3:2 1.7.1:7 1.7.2:10 1.7.3:2 2.1:2 2.2:2
  2.3:6 2.4:5 3:8 4:1 5.1:0 5.2:11 5.3:2 6.1:5 6.2:5 6.3:1 6.4:4 6.5:5 6.6:4 7.1:3 7.2:1 7.3:6 8.1:2 8.2:3 9.1:2`;

test('the suite has the 127 numbers of Q.784.1, in order', () => {
  const numbers = SECTIONS.split(/\s+/).flatMap((entry) => {
    const [section, count] = entry.split(':');
    return count === '0' ? section : Array.from({ length: Number(count) }, (_, i) => `${section}.${i + 1}`);
  });
  expect(numbers).toHaveLength(127);
  expect(Q784.map(({ id }) => id)).toEqual(numbers);
});

describe('Tandem, in virtual time', () => {
  test("passes one test after another on one node, with the standard's timers", async () => {
    const roles = ['a', 'b', ...new Set(Q784.flatMap(({ groups = [] }) => groups))];
    const { run, exchange } = virtualEnvironment(Q784[0], { roles });
    const results = [];
    for (const scenario of Q784) results.push(await run(scenario));
    expect(notPassed(results)).toEqual(VOICE_PATH);
    expect(exchange.groups().map(({ circuits, idle }) => circuits - idle)).toEqual(roles.map(() => 0));
  });

  test.each([1, 2])('passes with short timers where messages stall and overtake each other (seed %i)', async (seed) => {
    const random = seededRandom(seed);
    const latency = () => (random() < 0.1 ? Math.floor(random() * 40 * seed) : 1);
    expect(notPassed(await runAll({ shortTimers: true, latency }))).toEqual(VOICE_PATH);
  });
});

describe('an exchange with a planted fault', () => {
  test.each(Object.entries(FAULTS))('%s', async (_, { setup, fails }) => {
    const failed = (await runAll(setup)).filter(({ verdict }) => verdict === 'fail' || verdict === 'error');
    const reasons = Object.entries(fails).map(([id, reason]) => [id, expect.stringMatching(reason)]);
    expect(Object.fromEntries(failed.map(({ id, reason }) => [id, reason]))).toEqual(Object.fromEntries(reasons));
    for (const result of failed) {
      expect(result.verdict).toBe('fail');
      expect(ladderOf(result).match(/<<< .*/g)).toEqual([`<<< ${result.reason}`]);
    }
  });
});

describe('no test passes against an exchange that', () => {
  test('is silent', async () => {
    const results = await runAll({ output: () => undefined });
    expect(new Set(results.map(({ verdict, reason }) => `${verdict}: ${reason}`))).toEqual(
      new Set(['fail: resetting the circuits: expected GRA on a/1 within 8 s, and none came']),
    );
  });

  test('falls silent when the test begins, and each finds that by its own checks', async () => {
    const results = await Promise.all(
      Q784.map((scenario) => {
        let silent = false;
        let finished = false;
        const run = async (tester) => {
          silent = true;
          await scenario.run(tester);
          finished = true;
        };
        const environment = virtualEnvironment(scenario, { output: (message) => (silent ? undefined : message) });
        return environment.run({ ...scenario, run }).then(({ id, verdict }) => ({ id, verdict, finished }));
      }),
    );
    expect(results.filter(({ verdict, finished }) => verdict !== 'fail' || finished)).toEqual([]);
  });
});

test('without an operator, tests that need one are not run, and those that need an alarm are inconclusive', async () => {
  const verdicts = notPassed(await runAll({ operator: () => undefined }));
  const ids = (start) => Object.keys(verdicts).filter((id) => verdicts[id].startsWith(start));
  expect(ids('not-run: needs the operator action')).toEqual(
    Q784.filter(({ operator }) => operator).map(({ id }) => id),
  );
  expect(ids('inconclusive')).toEqual(['1.1', '5.2.3', '6.1.4']);
  expect(ids('fail')).toEqual([]);
});

test('an exchange of type A is not asked for transit interpretation', async () => {
  const results = await runAll({ profile: { type: 'A' } }, ['1.7.1.6', '1.7.2.8'].map(test784));
  expect(Object.values(notPassed(results))).toEqual(new Array(2).fill('not-run: is for an exchange of type B'));
});
