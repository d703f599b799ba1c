import fc from 'fast-check';
import { expect, test } from 'vitest';
import { build, encode, Msg, Param, Tmr } from '../../src/isup/index.js';
import { MINUTE, rig } from './rig.js';

const bearers = ['speech', '64k', '2x64k', '384k'];
const cic = fc.integer({ min: 0, max: 8 });
const value = fc.oneof(
  { weight: 9, arbitrary: fc.uint8Array({ maxLength: 6 }) },
  fc.uint8Array({ minLength: 100, maxLength: 110 }),
);
const code = fc.oneof(fc.constantFrom(...Object.values(Param)), fc.constantFrom(0x08, 0x29, 0x38, 0x39, 0xf4));
const extras = fc.array(fc.record({ code, value }), { maxLength: 3 });
const often = ['IAM', 'IAM', 'IAM', 'ACM', 'ANM', 'REL', 'RLC', 'SGM'];
const name = fc.oneof(fc.constantFrom(...often), fc.constantFrom(...Object.keys(Msg)));
const tmr = fc.constantFrom(Tmr.speech, Tmr.speech, Tmr.unrestricted2x64k, Tmr.unrestricted384k);
const damage = fc.oneof(fc.constant([]), fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 }));
const step = fc.record({ from: fc.constantFrom('a', 'b', 'c'), name, cic, extras, tmr, damage, wait: fc.nat(3) });

function bytesOf({ from, name, cic, extras, tmr, damage }) {
  const calledPartyNumber = { natureOfAddress: 4, digits: from === 'a' ? '4420' : '3310' };
  const values = name === 'IAM' ? { calledPartyNumber, transmissionMediumRequirement: tmr } : {};
  let bytes;
  try {
    bytes = encode(build(name, cic, values, extras));
  } catch {
    bytes = encode(build(name, cic, values));
  }
  for (const [at, octet] of damage) bytes[at % bytes.length] = octet;
  return bytes;
}

test('any messages in any order, whole or damaged, leave an exchange that a reset puts in order', () => {
  const groups = { a: { bearers }, b: { bearers, continuityCheck: '50%' }, c: { signalling: 'tup', network: 'plmn' } };
  fc.assert(
    fc.property(fc.array(step, { minLength: 40, maxLength: 80 }), fc.constantFrom('A', 'B'), (steps, exchangeType) => {
      const r = rig({ ...groups, node: { exchangeType } });
      for (const each of steps) {
        r[each.from].sendBytes(bytesOf(each));
        r.wait(each.wait ** 3 * 100);
      }
      expect(r.node.counters.activeCalls).toBe([...r.node.calls()].length);

      for (const peer of [r.a, r.b, r.c]) peer.send('GRS', 1, { rangeAndStatus: { range: 30 } });
      for (const peer of [r.a, r.b, r.c]) peer.acknowledge();
      r.wait(MINUTE);
      r.expectQuiet();
      expect(r.records).toHaveLength(r.node.counters.calls);
    }),
    { seed: 764, numRuns: 300 },
  );
});
