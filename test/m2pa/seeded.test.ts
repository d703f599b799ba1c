/** Seeded runs in virtual time: link failures under traffic, and damaged messages. */
import { expect, test } from 'vitest';
import { encodeM2pa, LINK_STATUSES } from '../../src/transport/m2pa/codec.js';
import { encodeManagement, MANAGEMENT_TYPES } from '../../src/transport/mtp3/messages.js';
import { seededRandom } from '../../src/util/random.js';
import { ANSI, CHINA, ITU } from '../../src/variant/index.js';
import { faultsOf, join, NO_FAULTS, pair } from './rig.js';

const SEEDS = Number(process.env.SEEDS ?? 6);
const VARIANTS = [ITU, ANSI, CHINA];

/** Links fail in every way and come back, sometimes two at once, while one of the set stays in service. */
function storm(seed, prepare = (_rig) => {}) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const delay = () => 1 + below(30);
  const options = { m2pa: { t4n: 600 } };
  const rig = pair(2 + (seed % 3), { variant: VARIANTS[seed % 3], a: options, b: options, delay });
  const { clock, a, b, wires } = rig;
  prepare(rig);
  let failures = 0;
  const sound = (wire) => wire.open && !wire.troubled && wire.ends.every(({ available }) => available);
  for (let time = 0; time < 12_000; time++) {
    expect(a.send(2, below(16)) && b.send(1, below(16))).toBe(true);
    clock.run(1);
    const index = below(wires.length);
    const wire = wires[index];
    if (random() > 0.004 || !sound(wire) || wires.filter(sound).length < 2) continue;
    failures++;
    wire.troubled = true;
    const { level2 } = wire.ends[below(2)];
    const kind = below(4);
    if (kind === 0) level2.stop('by the test');
    else if (kind === 1) {
      level2.setCondition('busy', true);
      clock.after(below(300), () => level2.setCondition('busy', false));
    } else {
      wire.cut([below(400), below(400)]);
      clock.after(400 + below(1500), () => wires.splice(index, 1, join(clock, wire.ends, delay)));
    }
    clock.after(500, () => Object.assign(wire, { troubled: false }));
  }
  clock.run(10_000);
  return { failures, faults: [faultsOf(a, b), faultsOf(b, a)], up: wires.every(sound) };
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  'seed %i: no message is lost, repeated or reordered',
  (seed) => {
    const { failures, faults, up } = storm(seed);
    expect({ faults, up }).toEqual({ faults: [NO_FAULTS, NO_FAULTS], up: true });
    expect(failures).toBeGreaterThan(2);
  },
);

test('the run notices a changeover that does not retrieve, and a changeback that does not wait', () => {
  const noRetrieval = ({ wires }) => {
    for (const { ends } of wires) ends[0].options.changeover = 'emergency';
  };
  expect(storm(1, noRetrieval).faults[0].lost).toBeGreaterThan(0);
  const noWaiting = ({ a }) => {
    const send = a.mtp3.sendManagement.bind(a.mtp3);
    a.mtp3.sendManagement = (dpc, message, link) =>
      message.type === 'CBD' ? link.set.sharing.completeChangeback(message.code) : send(dpc, message, link);
  };
  expect(storm(1, noWaiting).faults[0].reordered).toBeGreaterThan(0);
});

test.each(VARIANTS)('$name: whatever the peer sends, nothing throws, and the links recover', (variant) => {
  const random = seededRandom(4165);
  const below = (limit) => Math.floor(random() * limit);
  const pick = (list) => list[below(list.length)];
  const noise = (length) => Buffer.from(Array.from({ length }, () => below(256)));
  const damaged = (bytes) => {
    if (random() < 0.3) bytes[below(bytes.length)] = below(256);
    return random() < 0.1 ? bytes.subarray(0, below(bytes.length)) : bytes;
  };
  const quick = { m2pa: { t4n: 20, t4e: 20 }, timers: { t17: 20, t1: 20 } };
  const { clock, a, b, wires } = pair(2, { variant, a: quick, b: quick });
  for (let round = 0; round < 20_000; round++) {
    const [ours, theirs] = pick(wires).ends;
    const kind = below(20);
    if (kind === 0) {
      const numbers = { bsn: below(2 ** 24), fsn: below(4) };
      ours.level2.receive(damaged(encodeM2pa({ type: 'Link Status', status: pick(LINK_STATUSES), ...numbers })));
    } else if (kind < 4) ours.level2.receive(noise(below(40)));
    else if (kind < 10) theirs.level2.send(Buffer.of(pick([0, 1, 2, 5, below(256)])), noise(below(20)));
    else {
      const fields = {
        slc: below(3),
        fsn: below(99),
        code: below(256),
        destination: below(4),
        user: 5,
        cause: below(16),
      };
      theirs.sendOwn(0, 1, fields.slc, damaged(encodeManagement({ type: pick(MANAGEMENT_TYPES), ...fields }, variant)));
    }
    a.send(2, below(16));
    clock.run(below(20));
  }
  expect(a.warnings.length).toBeGreaterThan(1000);
  for (const { ends } of wires) ends[1].level2.stop('by the test');
  clock.run(100_000);
  expect([a.send(2, 0), b.send(1, 0)]).toEqual([true, true]);
});
