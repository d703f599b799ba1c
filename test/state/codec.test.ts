import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeCircuit, encodeCircuit, fieldOf } from '../../src/state/circuit-codec.js';
import { packCircuit, packRecord, unpackCircuits, unpackRecords } from '../../src/state/journal-codec.js';
import { Packer } from '../../src/state/packing.js';
import { anyCircuit, anyRecord, damage } from './arbitraries.js';

const packer = new Packer();
const entryOf = (pack, items) => {
  for (const item of items) pack(packer, item);
  return packer.take();
};
const KINDS = [
  ['circuits', anyCircuit, packCircuit, unpackCircuits],
  ['records', anyRecord, packRecord, unpackRecords],
];

test('every circuit comes back from the checkpoint as it was, and a value that is cut short has no call', () => {
  const property = fc.property(anyCircuit, fc.nat(), (stored, cut) => {
    const value = encodeCircuit(stored);
    expect(decodeCircuit(fieldOf(stored), value)).toEqual(stored);
    const [own] = value.split('\t');
    expect(decodeCircuit(fieldOf(stored), own.slice(0, cut % own.length))?.call).toBeUndefined();
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.for(KINDS)('packed %s come back as they were, however many slabs later', ([, arbitrary, pack, unpack]) => {
  const batches = fc.sample(fc.array(arbitrary), { seed: 1, numRuns: 300 });
  const entries = batches.map((batch) => entryOf(pack, batch));
  expect(Buffer.concat(entries).length).toBeGreaterThan(512 * 1024);
  expect(entries.map((entry) => [...unpack(entry)])).toEqual(batches);
});

test('a media text that is larger than a slab', () => {
  const circuit = { pointCode: 1, cic: 2, state: 'idle', flags: 0, bearer: 'ü'.repeat(300_000) };
  expect([...unpackCircuits(entryOf(packCircuit, [circuit, circuit]))]).toEqual([circuit, circuit]);
});

test.for(KINDS)('damaged %s are read or refused, and never past their end', ([, arbitrary, pack, unpack]) => {
  let refused = 0;
  const property = fc.property(arbitrary, damage, (item, harm) => {
    const entry = entryOf(pack, [item]);
    expect(() => [...unpack(entry.subarray(0, -1))]).toThrow(RangeError);
    try {
      Array.from(unpack(harm(entry)));
    } catch (error) {
      expect(error).toBeInstanceOf(RangeError);
      refused++;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect(refused).toBeGreaterThan(100);
});
