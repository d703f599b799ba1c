import { describe, expect, test } from 'vitest';
import { build, get, Msg, set } from '../../src/isup/index.js';
import { checkSetup, ladderOf, Q784, Q784_END } from '../../src/tester/index.js';
import { seededRandom } from '../../src/util/random.js';
import { runOnEndExchange } from './virtual-end-exchange.js';
import { notPassed, virtualEnvironment } from './virtual-environment.js';

const withVerdict = (results, ...verdicts) => results.filter(({ verdict }) => verdicts.includes(verdict));
const idsOf = (results) => results.map(({ id }) => id);
const on = (name, change) => (message) => (message.type === Msg[name] ? change(message) : message);
const dropping = (name) => on(name, () => undefined);
const asVersion1 = (config) => ({
  ...config,
  groups: config.groups.map((group) => ({ ...group, signalling: 'isup-v1' })),
});

test('the suite has the numbers of Q.784.1', () => {
  expect(idsOf(Q784_END)).toEqual(idsOf(Q784));
});

describe('a sound end exchange', () => {
  test('passes all that it can be asked, although messages stall and overtake each other', async () => {
    const random = seededRandom(16);
    const { check, results } = await runOnEndExchange({
      latency: () => (random() < 0.1 ? Math.floor(random() * 20) : 1),
    });
    expect(check).toMatchObject({ faults: [], remarks: [] });
    expect(notPassed(withVerdict(results, 'fail', 'error', 'inconclusive'))).toEqual({
      '6.6.1': 'inconclusive: the called party falls back',
    });
    expect(withVerdict(results, 'pass')).toHaveLength(94);
  });

  test('of version 1 passes the tests of Q.767, which one of version 2 fails', async () => {
    const tests = Q784_END.filter(({ id }) => id.startsWith('1.6.'));
    expect(notPassed((await runOnEndExchange({ end: { version: 1 }, settings: asVersion1 }, tests)).results)).toEqual(
      {},
    );
    const { results } = await runOnEndExchange({ end: { version: 1 } }, tests);
    expect(idsOf(withVerdict(results, 'fail'))).toEqual(['1.6.1.1', '1.6.1.2', '1.6.2.2']);
  });

  test('with one number and no operator fails nothing, and every other test says what it needs', async () => {
    const { results } = await runOnEndExchange({ bare: true });
    expect(notPassed(withVerdict(results, 'fail', 'error'))).toEqual({});
    expect(withVerdict(results, 'pass')).toHaveLength(45);
    expect(withVerdict(results, 'not-run').filter(({ reason }) => !/^(needs|is (written )?for) /.test(reason))).toEqual(
      [],
    );
    expect(notPassed(results)).toMatchObject({
      '1.2.4': expect.stringMatching(/^inconclusive: .* takes the operator action call/),
      '3.2': 'not-run: needs a number that is ringing, or the operator actions call and release',
      '6.2.1': 'not-run: needs the operator action call',
    });
  });

  test.each([
    ['answers at once, with CON', [[0, 'CON']]],
    [
      'is slow, and reports progress',
      [
        [3000, 'ACM'],
        [4000, 'CPG'],
        [6000, 'ANM'],
      ],
    ],
    [
      'hangs up at once',
      [
        [0, 'ACM'],
        [1, 'ANM'],
        [2, 'REL'],
      ],
    ],
    [
      'hangs up after some seconds',
      [
        [0, 'ACM'],
        [1, 'ANM'],
        [3000, 'REL'],
      ],
    ],
  ])('fails nothing where its subscriber %s', async (_, answers) => {
    const { check, results } = await runOnEndExchange({ bare: true, answers });
    expect(check.faults).toEqual([]);
    expect(notPassed(withVerdict(results, 'fail', 'error'))).toEqual({});
  });
});

const timer = (name, ms) => ({ settings: (config) => ({ ...config, timers: { ...config.timers, [name]: ms } }) });
const cleared = (parameter, values) => (message) =>
  get(message, parameter) ? set(message, parameter, values) : message;

/** Hides the UBA that follows each BLA. */
function unblockedUnseen() {
  const hidden = new Set();
  return (message) => {
    if (message.type === Msg.BLA) hidden.add(message.cic);
    return message.type === Msg.UBA && hidden.delete(message.cic) ? undefined : message;
  };
}

/** Each fault with all the tests that it must fail. */
const FAULTS = {
  'GRS has no answer': [{ output: dropping('GRA') }, '1.2.5 1.2.7 5.3.1 5.3.2'],
  'UPT has no answer': [{ output: dropping('UPA') }, '8.2.1'],
  'CFN is never sent': [{ output: dropping('CFN') }, '1.7.1.2 1.7.1.5 1.7.1.7 1.7.2.2 1.7.2.3 1.7.2.6 1.7.2.7 1.7.2.9'],
  'RSC is never sent': [{ output: dropping('RSC') }, '1.2.2 1.4.5 1.5.1 5.2.3 5.2.8 6.2.5'],
  'BLO is acknowledged, and not heeded': [
    { input: on('BLO', (blo) => [blo, build('UBL', blo.cic)]), output: unblockedUnseen() },
    '1.2.4 1.2.6 1.2.7 1.3.1.1 1.3.1.2 1.3.2.1 1.3.2.3 1.3.2.5 2.3.6',
  ],
  'SAM is ignored': [{ input: dropping('SAM') }, '2.2.2'],
  'the called party is alerted before COT': [
    { input: on('IAM', cleared('natureOfConnectionIndicators', { continuityCheck: 0 })) },
    '1.4.5 6.1.1 6.1.2 6.1.3 6.1.5',
  ],
  'a busy line gives cause 31': [
    {
      output: on('REL', (rel) =>
        get(rel, 'causeIndicators').cause === 17 ? set(rel, 'causeIndicators', { cause: 31 }) : rel,
      ),
    },
    '4.1',
  ],
  'ACM has a spare value': [{ output: on('ACM', cleared('backwardCallIndicators', { charge: 3 })) }, '2.3.1'],
  'SUS says "user" whoever suspended': [
    { output: on('SUS', cleared('suspendResumeIndicators', { networkInitiated: false })) },
    '3.5',
  ],
  'SUS ends the call': [{ input: on('SUS', ({ cic }) => build('RLC', cic)) }, '1.5.1 3.5 3.6 3.7 5.2.4'],
  'CON is taken for an unreasonable message': [{ input: on('CON', ({ cic }) => build('RES', cic)) }, '2.3.3'],
  'T7 is too short': [timer('t7', 15_000), '5.2.1'],
  'T9 is too long': [timer('t9', 200_000), '5.2.2'],
  'T1 is too long': [timer('t1', 100_000), '5.2.3'],
  'T6 is too short': [timer('t6', 2000), '5.2.4'],
  'it takes the wrong circuits for its own in a dual seizure': [
    { settings: (config) => ({ ...config, node: { ...config.node, pointCode: 1 } }) },
    '6.2.1 6.3.1 7.1.3',
  ],
};

describe('an end exchange with a planted fault', () => {
  test.each(Object.entries(FAULTS))('%s', async (_, [setup, ids]) => {
    const { check, results } = await runOnEndExchange(setup);
    expect(check.faults).toEqual([]);
    const failed = withVerdict(results, 'fail', 'error');
    expect(idsOf(failed).join(' '), JSON.stringify(notPassed(failed))).toBe(ids);
    for (const result of failed) {
      expect(result.verdict).toBe('fail');
      expect(ladderOf(result).match(/<<< .*/g)).toEqual([`<<< ${result.reason}`]);
    }
  });

  test('passes no test if it falls silent when that begins', async () => {
    let silent = false;
    const silenced = Q784_END.map((scenario) => ({
      ...scenario,
      async run(tester) {
        silent = true;
        await scenario.run(tester).finally(() => {
          silent = false;
        });
      },
    }));
    const { results } = await runOnEndExchange({ output: (message) => (silent ? undefined : message) }, silenced);
    expect(idsOf(withVerdict(results, 'pass'))).toEqual([]);
    // A call that is ordered and never comes may be the hook's fault, and a missing UPT the link's.
    expect(withVerdict(results, 'inconclusive').filter(({ reason }) => !/^no (IAM|UPT) came/.test(reason))).toEqual([]);
  });
});

describe('the check of the set-up names', () => {
  const faultsOf = async (setup) => (await runOnEndExchange(setup, Q784_END.slice(0, 1))).check.faults;
  const range = (first, last) => Array.from({ length: last - first + 1 }, (_, at) => first + at);
  const number = (digits) => ({ digits, natureOfAddress: 4 });

  test.each([
    [
      'a wrong point code',
      { input: () => undefined, output: () => undefined },
      /^exchange\.pointCode, groups\.a\.pointCode: .* from 1-244-1 \(4001\) to 2-113-0 \(5000\)/,
    ],
    [
      'too many CICs',
      { group: { cics: range(30, 70) } },
      /^groups\.a\.cics: .* not answer on the CICs 41-70, only on 30-40\. It has itself reset 1-40\.$/,
    ],
    [
      'other CICs',
      { group: { cics: range(101, 104) } },
      /^groups\.a\.cics: .* CICs 101-104\. It has itself reset 1-40\.$/,
    ],
    [
      'a number without a route',
      { group: { number: '4420123456' } },
      /^groups\.a\.number: a call to \+4420123456 was released with cause [13] /,
    ],
    [
      'a number that only rings',
      { group: { number: '99935550125' } },
      /^groups\.a\.number: .* rang, and was not answered within patience\.answer, 10 s/,
    ],
    [
      'a hook whose call does not come',
      { end: { testerNumber: number('4420123456') } },
      /^hooks\.call: .* no IAM came within 8 s/,
    ],
    [
      'a call on a circuit that is left out',
      { group: { cics: range(21, 24) } },
      /^groups\.a\.cics: the exchange calls on CIC/,
    ],
    [
      'a busy number that answers',
      { end: { numbers: { busy: number('99935550123') } } },
      /^groups\.a\.busy: .* was answered/,
    ],
    [
      'a busy number that is none',
      { end: { numbers: { busy: number('99935550126') } } },
      /^groups\.a\.busy: .* cause 1 \(unallocated/,
    ],
    [
      'a ringing number that is busy',
      { end: { numbers: { ringing: number('99935550124') } } },
      /^groups\.a\.ringing: .* cause 17/,
    ],
    [
      'a blocked circuit',
      { input: dropping('BLA'), output: on('RLC', (rlc) => (rlc.cic === 7 ? [build('BLO', 7), rlc] : rlc)) },
      /^groups\.a\.cics: .* has blocked 7\./,
    ],
  ])('%s', async (_, setup, fault) => {
    expect(await faultsOf(setup)).toEqual([expect.stringMatching(fault)]);
  });

  test.each([
    [
      'a route to the wrong group',
      (groups) => ({ b: { ...groups.b, number: groups.satellite.number } }),
      {},
      /^groups\.b\.number: .* arrived on satellite/,
    ],
    [
      'a missing route',
      (groups) => ({ a: { ...groups.a, number: '4420123456' } }),
      {},
      /^groups\.a\.number: a call from b .* released with cause/,
    ],
    [
      'an end exchange that is taken for a transit',
      () => ({}),
      { input: on('IAM', ({ cic }) => build('UPT', cic)), output: on('UPA', ({ cic }) => build('CON', cic)) },
      /got CON, and never arrived there\. If calls end at this exchange, set exchange\.kind to end/,
    ],
  ])('of a transit exchange %s', async (_, change, setup, fault) => {
    const { environment, finish } = virtualEnvironment(Q784[0], { ...setup, roles: ['a', 'b', 'satellite'] });
    const { profile } = environment;
    const wrong = { ...environment, profile: { ...profile, groups: { ...profile.groups, ...change(profile.groups) } } };
    expect((await finish(checkSetup(wrong, ['a', 'b'], 100), 'the check')).faults[0]).toMatch(fault);
  });
});

test('an exchange that does not acknowledge a needless UBL fails that test alone', async () => {
  const blocked = new Set();
  const input = (message) => {
    const { type, cic } = message;
    const range = get(message, 'rangeAndStatus')?.range ?? 0;
    if (type === Msg.GRS) blocked.clear();
    if (type === Msg.BLO || type === Msg.CGB) for (let at = 0; at <= range; at++) blocked.add(cic + at);
    return type !== Msg.UBL || blocked.delete(cic) ? message : undefined;
  };
  const { check, results } = await runOnEndExchange({ bare: true, input });
  expect(check.remarks).toEqual([expect.stringContaining('does not acknowledge UBL')]);
  expect(idsOf(withVerdict(results, 'fail', 'error'))).toEqual(['1.3.2.1']);
});

test('an exchange that misses the first resets, being still in its restart, is no fault of the set-up', async () => {
  const missed = new Set();
  const input = (message) => {
    const key = `${message.type} ${message.cic}`;
    if (![Msg.RSC, Msg.UBL].includes(message.type) || missed.has(key)) return message;
    missed.add(key);
    return undefined;
  };
  expect((await runOnEndExchange({ input }, Q784_END.slice(0, 1))).check).toMatchObject({ faults: [], remarks: [] });
});
