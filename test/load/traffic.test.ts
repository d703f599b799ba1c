import { describe, expect, test } from 'vitest';
import { parseDistribution, parsePercent, parseWeighted } from '../../src/cli/load/notation.js';
import { configFrom } from '../../src/config/index.js';
import { decode, encode, get, Msg } from '../../src/isup/index.js';
import { erlangB } from '../../src/planning/index.js';
import { VirtualNetwork } from '../../src/simulation/index.js';
import {
  arrivalsAt,
  farEnd,
  iamFor,
  iamsOf,
  resultOf,
  SimulatedExchange,
  sampler,
  searchRate,
  seededRandom,
  Trial,
} from '../../src/tester/load/index.js';

const upTo = (last) => Array.from({ length: last }, (_, i) => i + 1);
const draws = (count, draw) => Array.from({ length: count }, draw);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const deviation = (values) => Math.sqrt(mean(values.map((value) => value ** 2)) - mean(values) ** 2);
const iam = encode(iamFor('+442079460000'));

function timesOf(profile) {
  const next = arrivalsAt({ poisson: false, ...profile }, seededRandom(1));
  const times = [];
  for (let time = next(); time < Infinity; time = next()) times.push(time);
  return times;
}

/** A trial through a real node, in virtual time: caller (2), node (1), callee (3). */
function run({
  rate,
  duration,
  poisson = false,
  hold = () => 0,
  circuits = 1000,
  treat,
  carry,
  thresholds = {},
  seed = 1,
}) {
  const network = new VirtualNetwork({ carry });
  const groups = [
    { name: 'in', pointCode: 2, cics: '1-1000' },
    { name: 'out', pointCode: 3, cics: `1-${circuits}` },
  ];
  network.addNode(
    configFrom({
      node: { name: 'n', pointCode: 1, countryCode: '43' },
      groups,
      routes: [{ prefix: '44', choices: ['out'] }],
    }).config,
  );
  const now = () => network.now;
  const [caller] = [1000, circuits].map((size, index) => {
    const pointCode = index + 2;
    const send = (to, _sls, data) => network.send(pointCode, to, data);
    const groups = [{ pointCode: 1, cics: upTo(size) }];
    const exchange = new SimulatedExchange({
      pointCode,
      groups,
      now,
      send,
      treat,
      timers: { setup: 5000, answer: 5000 },
    });
    network.attach(pointCode, exchange);
    return exchange;
  });
  network.connectAll();
  network.run(5000);
  const arrivals = arrivalsAt({ rate, duration, poisson }, seededRandom(seed));
  const trial = new Trial({ arrivals, duration, iams: () => iam, hold }, [{ exchange: caller, group: 0 }], now);
  while (trial.phase !== 'done') {
    trial.tick();
    network.run((trial.nextDeadline() ?? network.now + 10) - network.now);
  }
  return { ...resultOf(trial, thresholds, 0), leftBusy: caller.busy };
}

describe('Erlang B', () => {
  // Losses come in clusters, so the standard errors are above the binomial one. These are the deviations among 60
  // simulations of a bare loss system, with 100,000 calls each.
  test.each([
    ['exp:100s', 0.0022],
    ['100s', 0.0011],
  ])('25 erlangs of Poisson traffic on 30 circuits lose 5.3 in 100 calls, with a hold of %s', (hold, standardError) => {
    const result = run({
      rate: 0.25,
      duration: 400_000_000,
      poisson: true,
      circuits: 30,
      hold: sampler(parseDistribution(hold), seededRandom(2)),
    });
    expect(erlangB(25, 30)).toBeCloseTo(0.0526, 4);
    expect(Math.abs(result.loss - erlangB(25, 30))).toBeLessThan(3 * standardError);
    expect(result.causes).toEqual([{ cause: 34, name: 'no circuit/channel available', calls: result.lost }]);
    expect(result.timeline.length).toBeLessThan(600);
  });

  test('the same traffic, evenly spaced, loses nothing', () => {
    expect(run({ rate: 0.25, duration: 4_000_000, circuits: 30, hold: () => 100_000 })).toMatchObject({
      offered: 1000,
      lost: 0,
    });
  });
});

describe('open loop', () => {
  test('a peer that stalls for a second gets no fewer calls, and all of their waits count', () => {
    let iams = 0;
    // The 100th IAM takes a second, and holds up those behind it.
    const carry = (opc, _dpc, data) => (opc === 2 && data[2] === Msg.IAM && ++iams === 100 ? 1000 : 0);
    const result = run({ rate: 100, duration: 5000, carry, thresholds: { maxDelay: 100 } });
    expect(result).toMatchObject({ offered: 500, answered: 500, passed: false });
    expect(result.setupDelay.p50).toBe(0);
    expect(result.setupDelay.p90).toBeCloseTo(500, -1.5);
    expect(result.setupDelay.max).toBeCloseTo(1000, -1);
  });

  test('a far end in shares: busy and ringing are no loss; congestion and silence are, and silence counts as delay', () => {
    const shares = parseWeighted(['answer=60', 'busy=15', 'congested=10', 'ring=10', 'silent=5'], String);
    const treat = farEnd(shares, { kind: 'fixed', mean: 200 }, seededRandom(3));
    const result = run({ rate: 500, duration: 20_000, treat, thresholds: { maxLoss: 0.17, minAnswerRatio: 0.7 } });
    const share = (calls) => expect.closeTo(calls * 10_000, -2.5);
    expect(result.outcomes).toEqual({
      answered: share(0.6),
      rejected: share(0.25),
      'no-answer': share(0.1),
      timeout: share(0.05),
      'no-circuit': 0,
      aborted: 0,
    });
    expect(result.lost).toBe(result.outcomes.timeout + result.causes.find(({ cause }) => cause === 34).calls);
    expect(result.setupDelay.p99).toBeGreaterThanOrEqual(5000);
    expect(result.checks.map(({ name, passed }) => [name, passed])).toEqual([
      ['loss', true],
      ['answerRatio', false],
    ]);
    expect(result.leftBusy).toBe(0);
  });

  test('calls that are still held at the end are released, and are not lost', () => {
    expect(run({ rate: 10, duration: 1000, hold: () => 3_600_000 })).toMatchObject({
      answered: 10,
      lost: 0,
      leftBusy: 0,
    });
  });
});

describe('the generator owns up', () => {
  function stalled(ticks) {
    let now = 0;
    const exchange = new SimulatedExchange({
      pointCode: 1,
      groups: [{ pointCode: 2, cics: [] }],
      now: () => now,
      send() {},
    });
    const arrivals = arrivalsAt({ rate: 1000, duration: 1000, poisson: false }, Math.random);
    const trial = new Trial(
      { arrivals, duration: 1000, iams: () => iam, hold: () => 0 },
      [{ exchange, group: 0 }],
      () => now,
    );
    for (now of ticks) trial.tick();
    return trial;
  }

  test.each([
    ['on time', upTo(1000), 0.5, null],
    ['busy', upTo(1000), 0.95, 'it was busy for 95% of the time'],
    ['late', upTo(10).map((tick) => tick * 100), 0.5, expect.stringMatching(/ms late/)],
    ['behind', [1500, 2500], 0.5, 'it could not offer all of the calls in time'],
  ])('%s', (_name, ticks, utilization, bottleneck) => {
    expect(resultOf(stalled(ticks), {}, utilization).generator.bottleneck).toEqual(bottleneck);
  });
});

describe('the search', () => {
  const search = (first, max, options = {}) =>
    searchRate(first, max, async (rate) =>
      run({ rate, duration: 3000, hold: () => 1000, circuits: 300, thresholds: { maxLoss: 0 }, ...options }),
    );

  test.each([40, 900])('finds the 300 calls/s that 300 circuits carry, from %i', async (first) => {
    const { best, limit } = await search(first, 900);
    expect(best.rate).toBeGreaterThan(300 / 1.05);
    expect(best.rate).toBeLessThanOrEqual(300);
    expect(limit).toBe('peer');
  });

  test('says when it stopped at its own limit, and when no rate will do', async () => {
    expect(await search(40, 100)).toMatchObject({ best: { rate: 100 }, limit: 'max-rate' });
    expect((await search(40, 100, { treat: () => ({ kind: 'reject', cause: 41 }) })).best).toBeUndefined();
  });
});

describe('arrivals', () => {
  test('constant', () => {
    expect(timesOf({ rate: 4, duration: 1000 })).toEqual([0, 250, 500, 750]);
  });

  test('a ramp offers a quarter of its calls in its first half, and may fall', () => {
    const rising = timesOf({ startRate: 0, rate: 200, duration: 10_000 });
    expect([rising.length, rising.filter((time) => time < 4999).length]).toEqual([1000, 250]);
    expect(timesOf({ startRate: 150, rate: 50, duration: 10_000 }).filter((time) => time < 4999)).toHaveLength(625);
  });

  test('Poisson gaps deviate as much as their mean', () => {
    const gaps = timesOf({ rate: 100, duration: 400_000, poisson: true }).map(
      (time, index, all) => time - (all[index - 1] ?? 0),
    );
    expect(mean(gaps)).toBeCloseTo(10, 0.5);
    expect(deviation(gaps)).toBeCloseTo(10, 0.5);
  });
});

test.each([
  ['2s', 2000, 0],
  ['exp:2s', 2000, 2000],
  ['uniform:1s-3s', 2000, 577],
  ['lognormal:2s,1s', 2000, 1000],
])('the distribution %s', (text, expectedMean, expectedDeviation) => {
  const values = draws(50_000, sampler(parseDistribution(text), seededRandom(5)));
  expect(mean(values)).toBeCloseTo(expectedMean, -2);
  expect(deviation(values)).toBeCloseTo(expectedDeviation, -2);
});

test('the mix draws numbers by weight, and fills in every x', () => {
  const numbers = parseWeighted(['+44x0xx=3', '316'], String);
  const next = iamsOf({ numbers, services: [{ value: iamFor, weight: 1 }] }, seededRandom(7));
  const called = draws(8000, () => get(decode(next()), 'calledPartyNumber'));
  const international = called.filter(({ natureOfAddress }) => natureOfAddress === 4).map(({ digits }) => digits);
  expect(international.length).toBeCloseTo(6000, -2.5);
  expect(international.filter((digits) => !/^44\d0\d\d$/.test(digits))).toEqual([]);
  expect(new Set(international).size).toBeGreaterThan(980);
  expect(called.every(({ endOfPulsing }) => endOfPulsing)).toBe(true);
});

test('bad notation is refused', () => {
  for (const text of ['uniform:3s-1s', 'normal:1s', 'exp:', '5', '1s,2s'])
    expect(() => parseDistribution(text), text).toThrow(/write/);
  for (const text of ['0.01', '101%', '-1%', '%']) expect(() => parsePercent(text), text).toThrow(/write/);
  expect(() => parseWeighted(['a=0'], String)).toThrow('above 0');
});
