import fc from 'fast-check';

const record = (model) => fc.record(model, { noNullPrototype: true });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.string({ minLength: 250, maxLength: 260 }));
const time = fc.oneof(
  fc.integer({ min: 0, max: 4e12 }),
  fc.integer({ min: 1_799_999_000_000, max: 1_800_001_000_000 }),
);
const [cic, cause] = [fc.nat(16_383), fc.nat(127)];
const id = { network: maybe(text), pointCode: fc.nat(2 ** 24 - 1), cic };
const cics = maybe(fc.array(cic, { minLength: 2, maxLength: 30 }));

const data = {
  ...{ id: text, called: text, calling: maybe(text), presentation: text, inGroup: text, inCic: cic },
  ...{ destination: maybe(text), overflowed: fc.boolean(), bearer: maybe(text), satellites: fc.nat(3) },
  ...{ delay: fc.nat(70_000).map((tenths) => tenths / 10), startedAt: time, addressCompleteAt: maybe(time) },
  attempts: fc.array(record({ group: text, cic, left: maybe(text), cause: maybe(cause) }), { maxLength: 4 }),
};
const call = record({
  ...{ ...data, answeredAt: time, suspendedAt: maybe(time), backwardIndicators: maybe(fc.nat(0xffff)) },
  ...{ out: record(id), inCics: cics, outCics: cics },
});

export const anyCircuit = fc.oneof(
  ...[
    { state: fc.constantFrom('idle', 'unknown', 'busy') },
    { state: fc.constant('busy'), call },
    { state: fc.constant('busy'), setup: record({ ...data, answeredAt: fc.constant(undefined) }) },
    { state: fc.constant('releasing'), release: record({ cause, at: time }) },
  ].map((kind) => record({ ...id, flags: fc.integer({ min: 1, max: 255 }), bearer: maybe(text), ...kind })),
);

const count = fc.nat(999_999_999);
const counts = maybe(
  record({ packetsSent: count, packetsReceived: maybe(count), packetsLost: maybe(count), jitter: maybe(count) }),
);

export const anyRecord = record({
  ...{ ...data, answeredAt: maybe(time), releasedAt: time, cause, location: fc.nat(15), releasedBy: text },
  media: maybe(record({ in: counts, out: counts })),
});

/** A function that gives a copy with a few bytes changed, and perhaps cut short. */
export const damage = fc
  .tuple(fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 }), maybe(fc.nat()))
  .map(([changes, cut]) => (bytes: Buffer) => {
    const copy = Buffer.from(bytes);
    for (const [at, value] of changes) copy[at % copy.length] = value;
    return copy.subarray(0, cut && cut % copy.length);
  });
