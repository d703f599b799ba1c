import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { build, Cause, cicOf, decode, describe as describeMessage, encode, get, Tmr } from '../../src/isup/index.js';
import { SimulatedExchange } from '../../src/tester/load/index.js';

const iamOf = (values = {}) => encode(build('IAM', 0, { calledPartyNumber: { digits: '4420' }, ...values }));
const iam = iamOf();
const upTo = (last, first = 1) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** An exchange at point code 2, whose far end, point code 1, is played by the test. */
function facing(cics = upTo(4), options = {}) {
  const clock = { now: 0 };
  const sent = [];
  const exchange = new SimulatedExchange({
    pointCode: 2,
    groups: [{ pointCode: 1, cics }],
    resetAtStart: false,
    now: () => clock.now,
    send: (_to, _sls, data) => sent.push(decode(data)),
    ...options,
  });
  exchange.resume(1);
  return {
    exchange,
    sent,
    said: () => sent.splice(0).map((message) => `${message.cic} ${describeMessage(message).summary}`),
    hear: (name, cic, values?) => exchange.transfer(1, encode(build(name, cic, values))),
    wait(ms) {
      clock.now += ms;
      exchange.tick();
    },
  };
}

describe('calls', () => {
  test("a caller answers the far end's requests, and takes OLM as a refusal", () => {
    const { exchange, sent, hear } = facing([2]);
    const call = exchange.place({ iam, hold: 100 });
    hear('INR', 2);
    hear('IDR', 2);
    hear('FAR', 2, { facilityIndicator: 2 });
    hear('OLM', 2);
    expect(sent.map((message) => describeMessage(message).name)).toEqual(['IAM', 'INF', 'IRS', 'FRJ', 'REL']);
    expect(call).toMatchObject({ outcome: 'rejected', cause: 42 });
  });

  test('a placed call is held from answer, released, and reported', () => {
    const events = [];
    const { exchange, said, hear, wait } = facing([2], {
      settled: () => events.push('settled'),
      ended: () => events.push('ended'),
    });
    const call = exchange.place({ iam, hold: 100 });
    wait(7);
    hear('ACM', 2);
    hear('ANM', 2);
    wait(99);
    expect(said()).toEqual(['2 IAM +4420']);
    wait(1);
    expect(said()).toEqual(['2 REL cause 16 normal call clearing']);
    expect(events).toEqual(['settled']);
    hear('RLC', 2);
    expect(events).toEqual(['settled', 'ended']);
    expect(call).toMatchObject({ outcome: 'answered', alertedAt: 7, dropped: false });
    expect(exchange.busy).toBe(0);
  });

  test.each([
    [{ kind: 'answer' }, ['1 ACM', '1 ANM']],
    [{ kind: 'answer', connect: true }, ['1 CON']],
    [{ kind: 'reject', cause: 17 }, ['1 REL cause 17 user busy']],
    [{ kind: 'ring' }, ['1 ACM']],
    [{ kind: 'silent' }, []],
  ])('treats a call as told: %o', (treatment, expected) => {
    const { said, hear } = facing([1], { treat: () => treatment });
    hear('IAM', 1);
    expect(said()).toEqual(expected);
  });

  test('holds ACM back until a continuity check has passed', () => {
    const { said, hear } = facing();
    hear('IAM', 1, { natureOfConnectionIndicators: { continuityCheck: 1 } });
    expect(said()).toEqual([]);
    hear('COT', 1, { continuityIndicators: { successful: true } });
    expect(said()).toEqual(['1 ACM', '1 ANM']);
  });

  test('follows an IAM that announces a continuity check with COT', () => {
    const { exchange, said } = facing([2]);
    exchange.place({ iam: iamOf({ natureOfConnectionIndicators: { continuityCheck: 2 } }), hold: 0 });
    expect(said()).toEqual(['2 IAM +4420', '2 COT successful']);
  });

  test('names each way in which a call fails', () => {
    const { exchange, hear, wait } = facing(upTo(3));
    const calls = upTo(4).map((cic) => exchange.place({ iam, hold: 0, cic }));
    hear('REL', 1, { causeIndicators: { cause: Cause.userBusy } });
    hear('ACM', 2);
    wait(60_000);
    expect(calls.map(({ outcome }) => outcome)).toEqual(['rejected', 'no-answer', 'timeout', 'no-circuit']);
    expect(calls[0].cause).toBe(17);
  });

  test('a multirate call takes its time slots, around slot 16', () => {
    const { exchange } = facing(upTo(31).filter((cic) => cic !== 16));
    const wide = iamOf({ transmissionMediumRequirement: Tmr.unrestricted384k });
    expect(upTo(6).map(() => exchange.place({ iam: wide, hold: 0 }).cic)).toEqual([1, 7, 13, 20, 26, undefined]);
    expect(exchange.busy).toBe(30);
  });
});

describe('dual seizure', () => {
  test('the higher point code keeps an even circuit', () => {
    const { exchange, said, hear } = facing();
    exchange.place({ iam, hold: 0, cic: 2 });
    hear('IAM', 2);
    expect(said()).toEqual(['2 IAM +4420']);
    expect(exchange.account).toMatchObject({ dualSeizures: 1, seizedTwice: 0, received: 0 });
  });

  test('and gives an odd one up without REL, to try again', () => {
    const { exchange, said, hear } = facing();
    exchange.place({ iam, hold: 0, cic: 1 });
    hear('IAM', 1);
    expect(said()).toEqual(['1 IAM +4420', '1 ACM', '1 ANM', '2 IAM +4420']);
  });
});

describe('the account', () => {
  test('counts an IAM on a circuit in a call, and resets the circuit', () => {
    const { exchange, said, hear } = facing();
    hear('IAM', 1);
    hear('IAM', 1);
    expect(said().at(-1)).toBe('1 RSC');
    expect(exchange.account.seizedTwice).toBe(1);
    expect(exchange.busyCircuits()).toEqual([{ pointCode: 1, cic: 1, state: 'resetting' }]);
  });

  test.each([
    ['RSC', {}, 1],
    ['GRS', { rangeAndStatus: { range: 3 } }, 1],
    ['CGB', { circuitGroupSupervisionMessageType: 1, rangeAndStatus: { range: 3 } }, 1],
    ['CGB', { circuitGroupSupervisionMessageType: 0, rangeAndStatus: { range: 3 } }, 0],
    ['REL', { causeIndicators: { cause: 41 } }, 1],
    ['REL', { causeIndicators: { cause: 16 } }, 0],
  ])('an answered call that meets %s %o: %i dropped', (name, values, dropped) => {
    const { exchange, hear } = facing();
    exchange.place({ iam, hold: Infinity, cic: 1 });
    hear('CON', 1);
    hear(name, 1, values);
    expect(exchange.account.dropped).toBe(dropped);
  });
});

describe('supervision', () => {
  test('resets at the start by runs of CICs, and obeys the status of the GRA', () => {
    const { exchange, said, hear } = facing([...upTo(34), 40], { resetAtStart: true });
    expect(said()).toEqual(['1 GRS range 30', '32 GRS range 2', '40 RSC']);
    hear('GRA', 1, { rangeAndStatus: { status: upTo(31).map(() => true) } });
    hear('GRA', 32, { rangeAndStatus: { status: [true, false, true] } });
    expect(exchange.ready).toBe(false);
    hear('RLC', 40);
    expect(exchange.ready).toBe(true);
    expect(upTo(3).map(() => exchange.place({ iam, hold: 0 }).cic)).toEqual([40, 33, undefined]);
  });

  test('a call in set-up leaves a circuit that is blocked', () => {
    const { exchange, said, hear } = facing();
    exchange.place({ iam, hold: 0, cic: 2 });
    hear('BLO', 2);
    expect(said().slice(1)).toEqual(['2 BLA', '2 REL cause 31 normal, unspecified', '4 IAM +4420']);
  });

  test('answers a query with each state', () => {
    const { exchange, sent, hear } = facing(upTo(5));
    hear('IAM', 1);
    exchange.place({ iam, hold: Infinity, cic: 2 });
    hear('CON', 2);
    exchange.place({ iam, hold: 0, cic: 3 });
    hear('BLO', 4);
    hear('CGB', 4, { circuitGroupSupervisionMessageType: 1, rangeAndStatus: { status: [false, true, true] } });
    expect(get(sent.at(-1), 'rangeAndStatus').status).toEqual([false, true, false]);
    hear('CQM', 1, { rangeAndStatus: { range: 5 } });
    expect([...sent.at(-1).params[1].value]).toEqual([0x04, 0x08, 0x00, 0x0e, 0x2c, 0x03]);
  });

  test.each(['GRS', 'CGB', 'CGU'])('discards a %s with a range of 0 or over 31', (name) => {
    const { said, hear } = facing();
    for (const range of [0, 32]) hear(name, 1, { rangeAndStatus: { range } });
    expect(said()).toEqual([]);
  });

  test('repeats REL, at once when the far end is back, and resets in the end', () => {
    const { exchange, said, hear, wait } = facing([2]);
    exchange.place({ iam, hold: 0 });
    hear('CON', 2);
    said();
    exchange.pause(1);
    wait(5000);
    expect(said()).toEqual([]);
    exchange.resume(1);
    expect(said()).toEqual(['2 REL cause 16 normal call clearing']);
    for (let i = 0; i < 13; i++) wait(5000);
    expect(said().slice(-3)).toEqual(['2 REL cause 16 normal call clearing', '2 RSC', '2 RSC']);
    hear('RLC', 2);
    expect(exchange.busy).toBe(0);
  });
});

test('two exchanges that call each other, losing messages, end with every circuit idle and every call reported', () => {
  const requests = [iam, iam, iamOf({ transmissionMediumRequirement: Tmr.unrestricted2x64k })];
  const step = fc.record({ side: fc.nat(1), action: fc.nat(9), value: fc.nat(50) });
  let dualSeizures = 0;
  fc.assert(
    fc.property(fc.array(step, { minLength: 100, maxLength: 300 }), fc.boolean(), (steps, lossy) => {
      let now = 0;
      const inbox = [[], []];
      const sides = [0, 1].map(
        (side) =>
          new SimulatedExchange({
            pointCode: side,
            groups: [{ pointCode: 1 - side, cics: upTo(4) }],
            now: () => now,
            send: (to, _sls, data) => inbox[to].push(data),
          }),
      );
      const deliver = (side) => inbox[side].length > 0 && sides[side].transfer(1 - side, inbox[side].shift());
      for (const side of [0, 1]) sides[side].resume(1 - side);
      for (const { side, action, value } of steps) {
        now += 5;
        sides[side].tick();
        if (action < 2) sides[side].place({ iam: requests[value % 3], hold: value });
        else if (action === 2 && lossy && value < 15) inbox[side].shift();
        else deliver(side);
      }
      for (let round = 0; round < 40; round++, now += 5000) {
        for (const exchange of sides) exchange.tick();
        while (inbox[0].length + inbox[1].length > 0) for (const side of [0, 1]) deliver(side);
      }
      for (const { busy, account } of sides) {
        expect(busy).toBe(0);
        expect(account.ended).toBe(account.placed);
        if (!lossy) expect(account).toMatchObject({ seizedTwice: 0, dropped: 0 });
        dualSeizures += account.dualSeizures;
      }
    }),
    { seed: 764, numRuns: 300 },
  );
  expect(dualSeizures).toBeGreaterThan(100);
});

test('no bytes make it throw, or send on a circuit that it lacks', () => {
  const message = fc.tuple(fc.nat(6), fc.nat(0x35), fc.array(fc.nat(5), { maxLength: 12 }));
  fc.assert(
    fc.property(fc.array(message, { maxLength: 60 }), (messages) => {
      const { exchange, sent } = facing();
      exchange.place({ iam, hold: 10 });
      for (const [cic, type, rest] of messages) exchange.transfer(1, Uint8Array.of(cic, 0, type, ...rest));
      expect(sent.filter((reply) => !upTo(4).includes(cicOf(encode(reply))))).toEqual([]);
      expect(exchange.busy).toBe(exchange.busyCircuits().length);
    }),
    { seed: 763, numRuns: 500 },
  );
});
