import { expect, test } from 'vitest';
import { Msg } from '../../src/isup/index.js';
import { storm } from './storm.js';

test.each([1, 2, 3, 4, 5])('4,000 calls in a storm leave every circuit in order (seed %i)', (seed) => {
  const { faults, placed, ...happened } = storm({ seed, calls: 4000 });
  expect(faults).toEqual([]);
  expect(placed).toBe(4000);
  expect(happened.answered).toBeGreaterThan(1000);
  for (const name of ['crankbacks', 'repeatAttempts', 'dualSeizures']) expect(happened[name]).toBeGreaterThan(10);
});

test.each([1, 2])('set-ups that a crash kept out of the store end clean at both ends (seed %i)', (seed) => {
  const { faults, setupsLost } = storm({ seed, calls: 4000, lostSetups: true });
  expect(faults).toEqual([]);
  expect(setupsLost).toBeGreaterThan(3);
});

/** Plants a fault in how every exchange takes its messages. */
const mishearing = (change) => (exchange) => {
  const transfer = exchange.transfer.bind(exchange);
  exchange.transfer = (opc, data) => transfer(opc, change(Buffer.from(data), opc));
};

test.each([
  [
    'answers that land on the next circuit',
    mishearing((data, opc) => (data[2] === Msg.ANM && opc < 100 ? data.fill(data[0] + 1, 0, 1) : data)),
    /got the answer to call/,
  ],
  [
    'an RLC that is never heard',
    mishearing((data) => (data[2] === Msg.RLC && data[0] === 2 ? data.fill(Msg.UPA, 2, 3) : data)),
    /still has a timer/,
  ],
  [
    'changes that are not reported',
    (exchange) => {
      const takeChanges = exchange.takeChanges.bind(exchange);
      exchange.takeChanges = () => takeChanges().filter(({ cic }) => cic !== 5);
    },
    /stored undefined/,
  ],
])('the storm finds %s', (_name, tamper, fault) => {
  expect(storm({ seed: 1, calls: 500, tamper }).faults).toContainEqual(expect.stringMatching(fault));
});
