import { describe, expect, test } from 'vitest';
import { Msg } from '../../src/isup/index.js';
import {
  htmlReport,
  jsonReport,
  junitReport,
  ladderOf,
  oneOf,
  Q784,
  resultText,
  scenario,
} from '../../src/tester/index.js';
import { runVirtual, test784, virtualEnvironment } from './virtual-environment.js';

const own = (run, more = {}) => scenario({ id: 'own', title: 'Own', run, ...more });
const outcome = async (run, setup = {}, more = {}) => {
  const { verdict, reason } = await runVirtual(own(run, more), setup);
  return `${verdict}: ${reason}`;
};

describe('expectations', () => {
  test.each([
    [{ hopCounter: oneOf(7, 9) }, 'Hop counter is 8, expected 7 or 9'],
    [{ hopCounter: null }, 'Hop counter is present, and should not be'],
    [{ redirectingNumber: {} }, 'Redirecting number is missing'],
    [{ calledPartyNumber: { digits: '1' } }, 'Called party number: digits is 99925550123, expected 1'],
    [{ accessTransport: Uint8Array.of(0xa2) }, 'Access transport is 0xa1, expected 0xa2'],
  ])('%j', async (expected, deviation) => {
    const values = { hopCounter: 9, accessTransport: Uint8Array.of(0xa1) };
    expect(await outcome((t) => t.call(t.a, t.b, { values, expect: expected }))).toBe(`fail: IAM on b/1: ${deviation}`);
  });

  test('a message that the scenario does not expect fails it in the end', async () => {
    expect(await outcome(async (t) => t.a.idleCircuit().send('RSC'))).toBe('fail: RLC on a/1 came unexpected');
  });

  test('a timer runs from when the exchange has had the message that starts it', async () => {
    const run = async (t) => {
      const t35 = t.timer('t35');
      delays.push(3000);
      const circuit = await t.dial(t.a, t.b, { values: { calledPartyNumber: { digits: '9', endOfPulsing: false } } });
      await circuit.expect('REL', {}, t35);
      circuit.send('RLC');
    };
    const delays = [];
    expect(await outcome(run, { latency: () => delays.pop() ?? 1 })).toBe('pass: undefined');
  });

  test('silence is not taken on trust', async () => {
    const run = async (t) => {
      t.a.circuit(3).sendRaw([Msg.UPT, 0]);
      await t.a.circuit(3).expectNothing();
    };
    expect(await outcome(run)).toBe('fail: expected nothing on a/3, got UPA');
  });

  test('a call that is left up, or a circuit that is left blocked, is found', async () => {
    expect(await outcome(async (t) => void (await (await t.call(t.a, t.b)).answer()))).toBe(
      'fail: proving the circuits idle: a call on a/1 did not reach b',
    );
    const block = async (t) => {
      await t.operator.perform('block', t.b.circuit(2));
      await t.b.circuit(2).expect('BLO');
      t.b.circuit(2).send('BLA');
    };
    expect(await outcome(block)).toBe('fail: proving the circuits idle: the exchange still has b/2 blocked');
  });

  test('whatever goes to an exchange of Q.767 must be known there', async () => {
    const settings = (config) => ({ ...config, groups: config.groups.map((g) => ({ ...g, signalling: 'isup-v2' })) });
    expect((await runVirtual(test784('1.6.1.2'), { settings })).reason).toBe(
      'IAM on version1/1 carries Propagation delay counter, which Q.767 does not allow there',
    );
  });
});

test("a scenario's own mistakes say nothing about the exchange", async () => {
  expect(await outcome(async (t) => t.peer('echo'))).toMatch(/^error: .* must list it under groups$/);
  expect(await outcome(async (t) => t.a.idleCircuit().sendRaw('0c 2'))).toBe('error: "0c 2" is not octets in hex');
  expect(await outcome(async (t) => t.a.idleCircuit().send('XYZ'))).toBe('error: Q.763 has no message named XYZ');
  expect(await outcome(async () => {}, { profile: { timers: {} } }, { groups: ['toString'], timers: ['t7'] })).toBe(
    'not-run: needs the group toString, the value of t7',
  );
});

describe('a scenario that ends early leaves the exchange as it found it', () => {
  const mess = (end) =>
    own(async (t) => {
      await (await t.call(t.a, t.b)).answer();
      t.b.circuit(9).send('CGB', { circuitGroupSupervisionMessageType: 1, rangeAndStatus: { range: 2 } });
      await t.b.circuit(9).expect('CGBA');
      await t.operator.perform('breakPath', t.a.circuit(4));
      await t.operator.perform('block', t.a.circuit(5));
      await t.operator.perform('reset', t.b.circuit(20));
      await t.b.circuit(20).expect('RSC');
      await end(t);
    });
  const expectClean = async ({ exchange, run }) => {
    expect((await run(test784('3.3'))).verdict).toBe('pass');
    expect(exchange.groups().map(({ idle }) => idle)).toEqual([40, 40]);
    expect(exchange.circuits('a').filter(({ faulty }) => faulty)).toEqual([]);
    expect(exchange.nextDeadline()).toBeUndefined();
  };

  test('by a deviation', async () => {
    const environment = virtualEnvironment(mess((t) => t.check(false, 'wrong')));
    expect(await environment.run()).toMatchObject({ verdict: 'fail', reason: 'wrong' });
    await expectClean(environment);
  });

  test('by an interrupt', async () => {
    const interrupt = new AbortController();
    const environment = virtualEnvironment(mess((t) => t.wait(10_000)));
    environment.after(5000, () => interrupt.abort());
    expect(await environment.run(undefined, interrupt.signal)).toMatchObject({
      verdict: 'not-run',
      reason: 'interrupted',
    });
    await expectClean(environment);
  });
});

test('an operator who takes minutes over each order fails no test', async () => {
  for (const each of Q784.filter(({ id, operator }) => operator || ['1.1', '1.2.5', '5.2.3'].includes(id))) {
    const think = () => new Promise((done) => environment.after(100_000, done));
    const perform = (real) => async (request) => {
      await think();
      return real.perform(request).finally(think);
    };
    const environment = virtualEnvironment(each, { operator: (real) => ({ can: real.can, perform: perform(real) }) });
    expect(await environment.run()).toMatchObject({ id: each.id, verdict: 'pass', reason: undefined });
  }
});

describe('reports', () => {
  const NASTY = '</pre><script>"a" & \u001b[2J\ufffe]]>';
  const failing = () =>
    runVirtual(
      own(
        async (t) => {
          t.note(NASTY);
          const call = await t.call(t.a, t.b);
          call.outgoing.send('CON');
          await call.incoming.expect('ACM');
        },
        { title: NASTY },
      ),
    );
  const reportOf = (result) => ({ target: NASTY, startedAt: 0, duration: 1500, results: [result] });

  test('the ladder folds chores, and marks the first deviation', async () => {
    expect(
      ladderOf(await failing())
        .split('\n')
        .toSpliced(2, 1),
    ).toEqual([
      '         a         exchange          b',
      ' 0.0 ms  │             ●             │  (resetting the circuits)',
      ' 6.0 ms  ├─── IAM 1 ──>│             │  +99925550123 ST',
      ' 8.0 ms  │             ├─── IAM 1 ──>│  +99925550123 ST',
      ' 8.0 ms  │             │<── CON 1 ───┤',
      '10.0 ms  │<── CON 1 ───┤             │  <<< expected ACM on a/1, got CON',
    ]);
  });

  test("a scenario's words stay text", async () => {
    const report = reportOf(await failing());
    expect(htmlReport(report)).not.toContain('<script');
    expect(resultText(report.results[0])).not.toContain('\u001b');
    const junit = junitReport(report);
    for (const forbidden of ['<script', '\u001b', '\ufffe', ']]>', '& ']) expect(junit).not.toContain(forbidden);
    expect(junit).toContain('<failure message="expected ACM on a/1, got CON">');
    expect(junit).toContain('tests="1" failures="1" errors="0" skipped="0" time="1.500"');
  });

  test('JSON has the bytes of the message that deviates', async () => {
    const [{ messages }] = jsonReport(reportOf(await failing())).tests;
    expect(messages.filter(({ deviates }) => deviates)).toEqual([
      { at: expect.any(Number), direction: 'received', group: 'a', hex: '010007160400', deviates: true },
    ]);
  });
});
