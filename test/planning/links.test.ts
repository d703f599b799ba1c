import { expect, test } from 'vitest';
import { configFrom } from '../../src/config/index.js';
import { audit, Network } from '../../src/planning/index.js';
import { problemsOf } from '../config/support.js';

const AT = '127.0.0.1:2905';

function nodeOf(pointCode, far, link, more = {}) {
  return configFrom({
    node: { name: 'abc'[pointCode - 1], pointCode, countryCode: 40 + pointCode, ...more.node },
    api: more.api,
    links: [link].flat().map((each, index) => ({
      name: `l${index}`,
      destinations: [far],
      ...(each.protocol ? { adjacent: far } : { role: 'ipsp' }),
      ...each,
    })),
    groups: [{ name: 'g', pointCode: far, cics: 1 }],
  }).config;
}

function findingsOf(...configs) {
  return audit(new Network(configs), configs)
    .findings.filter(({ kind }) => ['links-disagree', 'ports-clash', 'not-joined'].includes(kind))
    .map(({ severity, message }) => `${severity}: ${message}`);
}

const [listens, connects] = [(more = {}) => ({ listen: AT, ...more }), (more = {}) => ({ connect: AT, ...more })];
const m2pa = (slc, port) =>
  [{ listen: `127.0.0.1:${port}` }, { connect: `127.0.0.1:${port}` }].map((end) => ({ ...end, protocol: 'm2pa', slc }));

test.for([
  ['a pair that fits', listens(), connects()],
  ['any address, reached by name', { listen: '0.0.0.0:2905' }, { connect: 'vienna:2905' }],
  [
    'an ASP and its gateway',
    listens({ role: 'sgp', routingContext: [1, 2] }),
    connects({ role: 'asp', routingContext: 2 }),
  ],
  ['two ASPs of a transfer point', connects({ role: 'asp' }), { connect: '127.0.0.1:2906', role: 'asp' }],
  ['two IPSPs of a transfer point', connects(), connects()],
  ['a link set in another order', [m2pa(0, 3565)[0], m2pa(1, 3566)[0]], [m2pa(1, 3566)[1], m2pa(0, 3565)[1]]],
  ['both listen', listens(), { listen: '127.0.0.1:2906' }, /^error: .* both listen; let one connect/],
  ['both connect', connects(), { connect: '127.0.0.1:2906' }, /^error: .* both connect/],
  [
    'ports',
    listens(),
    { connect: '127.0.0.1:2906' },
    /^error: b's link l0 connects to 127.0.0.1:2906, and a's .* listens on/,
  ],
  ['loopback', listens(), { connect: '192.0.2.1:2905' }, /^error: .* connects to 192.0.2.1/],
  ['addresses', { listen: '192.0.2.2:2905' }, { connect: '192.0.2.1:2905' }, /^warning: .* connects to 192.0.2.1/],
  ['transports', listens({ transport: 'tcp' }), connects(), /transport: tcp, and .* transport: sctp$/],
  ['roles', listens(), connects({ role: 'asp' }), /needs role: ipsp, not asp/],
  [
    'contexts',
    listens({ routingContext: 1 }),
    connects({ routingContext: 2 }),
    /asks for routingContext: 2, .* serves 1/,
  ],
  ['who initiates', listens(), connects({ initiate: false }), /neither .* sends ASP Up/],
  ['exchanges', listens({ exchange: 'double' }), connects(), /exchange: double, .* exchange: single/],
  ['protocols', listens({ protocol: 'm2pa' }), connects(), /protocol: m2pa, .* protocol: m3ua/],
  ['link codes', m2pa(0, 3565)[0], m2pa(1, 3565)[1], /slc: 0, .* slc: 1/],
  ['a link too many', listens(), [connects(), { connect: '127.0.0.1:2906' }], /^warning: b's link l1 has no other end/],
])('%s', ([, ours, theirs, expected]) => {
  expect(findingsOf(nodeOf(1, 2, ours), nodeOf(2, 1, theirs))).toEqual(
    expected ? [expect.stringMatching(expected)] : [],
  );
});

test('network indicators that differ', () => {
  const national = nodeOf(2, 1, connects(), { node: { networkIndicator: 'national' } });
  expect(findingsOf(nodeOf(1, 2, listens()), national)).toEqual([expect.stringMatching(/networkIndicator: national/)]);
});

test('ports clash on one machine alone, and nodes that are not joined are named', () => {
  const api = { listen: '127.0.0.1:8080' };
  expect(findingsOf(nodeOf(1, 8, listens(), { api }), nodeOf(2, 9, listens(), { api }))).toEqual([
    expect.stringMatching(/^error: a's link l0 and b's link l0 both listen on 127.0.0.1:2905/),
    expect.stringMatching(/^error: a's api and b's api both listen/),
    expect.stringMatching(/^warning: no circuit group joins b to a/),
  ]);
  const apart = [
    nodeOf(1, 2, { listen: '0.0.0.0:2905' }, { api }),
    nodeOf(2, 1, { connect: '192.0.2.1:2905' }, { api }),
  ];
  expect(findingsOf(...apart)).toEqual([]);
});

test('transport: udp is told that it means sctp-udp', () => {
  expect(problemsOf(() => nodeOf(1, 2, listens({ transport: 'udp' })))).toEqual([
    expect.stringContaining('did you mean "sctp-udp"?'),
  ]);
});
