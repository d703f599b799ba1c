import { expect, test } from 'vitest';
import { configFrom } from '../../src/config/index.js';
import { applicable } from '../../src/node/reload.js';
import { audit, Network } from '../../src/planning/index.js';
import { networksOf } from '../../src/variant/index.js';

const node = { name: 'new-york', pointCode: '3-20-1', countryCode: '1' };
const signallingNetworks = [{ name: 'us', variant: 'ansi', pointCode: '245-16-1' }];
const load = (more) => configFrom({ node, signallingNetworks, ...more });
const m2pa = (more = {}) => ({
  name: 'a',
  protocol: 'm2pa',
  listen: '127.0.0.1:3565',
  adjacent: 5,
  destinations: [5],
  ...more,
});
const group = (more = {}) => ({
  name: 'g',
  signallingNetwork: 'us',
  pointCode: '245-16-2',
  cics: '5000-5023',
  ...more,
});

test("point codes are read in their network's notation, and ANSI is national unless it says otherwise", () => {
  const { config } = load({
    groups: [
      group(),
      { name: 'h', signallingNetwork: 'default', pointCode: 5, cics: '1-3' },
      group({ name: 'i', pointCode: 5, cics: '1-3' }),
    ],
    routes: [
      {
        prefix: '1',
        choices: [
          { group: 'g', via: ['245-16-9', 'default:2-68-1'] },
          { group: 'h', via: ['2-68-2'] },
        ],
      },
    ],
  });
  const { format, all } = networksOf(config);
  expect(config.groups.map(({ pointCode }) => format(pointCode))).toEqual(['us:245-16-2', '0-0-5', 'us:0-0-5']);
  expect(config.routes[0].treatment.choices.flatMap(({ via }) => via.map(format))).toEqual([
    'us:245-16-9',
    '2-68-1',
    '2-68-2',
  ]);
  expect(all.map(({ networkIndicator }) => networkIndicator)).toEqual(['international', 'national']);
  expect(configFrom({ node: { ...node, variant: 'china', pointCode: '10-20-30' } }).config.node.pointCode).toBe(
    0x0a_14_1e,
  );
});

test.each([
  [
    { groups: [group({ signallingNetwork: 'usa', pointCode: 1, cics: 1 })] },
    'groups[0].signallingNetwork: there is no signalling network "usa"; did you mean "us"?',
  ],
  [
    { groups: [group({ signallingNetwork: undefined, cics: 1 })] },
    'in 3-8-3 form the first part (zone) is 0 to 7, not 245',
  ],
  [{ groups: [group({ cics: '16384' })] }, 'a CIC is 0 to 16383'],
  [{ groups: [group({ signallingNetwork: 'default', pointCode: 1 })] }, 'a CIC is 0 to 4095'],
  [{ groups: [group({ pointCode: '245-16-1' })] }, "us:245-16-1 is this node's own point code"],
  [{ groups: [group({ bearers: ['384k'] })] }, '384k is not carried in variant ansi'],
  [{ groups: [group({ signalling: 'isup-v1' })] }, "groups[0].signalling: is for ITU's ISUP"],
  [
    { groups: [group({ pointCode: 5 })], links: [m2pa()] },
    'no link reaches us:0-0-5; give the group and its link the same signallingNetwork',
  ],
  [
    { signallingNetworks: [...signallingNetworks, ...signallingNetworks] },
    'signallingNetworks[1].name: "us" is the name of',
  ],
  [{ signallingNetworks: [{ name: 'default', pointCode: 1 }] }, 'is the network that the keys under node describe'],
  [{ links: [m2pa({ role: 'asp' })] }, 'links[0].role: applies only to protocol m3ua'],
  [{ links: [m2pa({ adjacent: undefined })] }, 'links[0].adjacent: is missing'],
  [
    { links: [m2pa({ protocol: undefined, role: 'sgp' })] },
    'links[0].adjacent: applies only to M2PA; add protocol: m2pa',
  ],
  [
    { links: [m2pa(), m2pa({ name: 'b', listen: '127.0.0.1:3566' })] },
    'links[1].slc: link a of the same link set has SLC 0 too',
  ],
  [{ links: [m2pa(), m2pa({ name: 'b', slc: 1 })] }, 'shares 127.0.0.1:3565 with link a; give each link its own port'],
  [{ links: [m2pa({ mtp3: { t99: '1s' } })] }, 'links[0].mtp3.t99: unknown key'],
])('%j is refused', (more, message) => {
  expect(() => load(more)).toThrow(message);
});

test('a reload may not change the networks', () => {
  expect(() => applicable(load({}).config, load({ signallingNetworks: [] }))).toThrow(
    "signallingNetworks can't change",
  );
});

test('the audit joins files by network, whatever each calls it', () => {
  const gateway = load({
    groups: [
      group({ name: 'chicago', pointCode: 7, network: 'national' }),
      { name: 'london', pointCode: 7, cics: '1-3' },
    ],
    routes: [{ prefix: '1', choices: ['chicago'] }],
  }).config;
  const chicago = (cics) =>
    configFrom({
      node: { name: 'chicago', variant: 'ansi', pointCode: 7, countryCode: '1' },
      groups: [{ name: 'new-york', network: 'national', pointCode: '245-16-1', cics }],
    }).config;
  const network = new Network([chicago('5000-5023'), gateway]);
  expect(network.centres[1].config.groups.map((each) => network.farEnd(each)?.centre.name)).toEqual([
    'chicago',
    undefined,
  ]);
  const disagreements = (cics) =>
    audit(new Network([gateway, chicago(cics)])).findings.filter(({ kind }) => kind === 'groups-disagree');
  expect(disagreements('5000-5023')).toEqual([]);
  expect(disagreements('5000-5022')).toMatchObject([{ message: expect.stringContaining('has CICs 5023') }]);
});
