import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/index.js';

const load = (gateways, ...media) =>
  parseConfig(
    `node: { name: vienna, pointCode: 100, countryCode: "43" }
mediaGateways: [${gateways}]
groups:
${media.map((keys, index) => `  - { name: g${index}, pointCode: ${index + 1}, cics: 1-31, media: { ${keys} } }`).join('\n')}`,
    'node.yaml',
  ).config;
const MG1 = '{ name: mg1, address: 127.0.0.1:2427 }';
const on = (endpoint, gateway = 'mg1') => `gateway: ${gateway}, endpoint: "${endpoint}"`;

test('two keys each are enough, and gateways may have endpoints of the same name', () => {
  const config = load(
    `${MG1}, { name: mg2, address: "mgw.example:2427" }`,
    on('ds/{cic}@gw'),
    on('ds/{cic}@gw', 'mg2'),
  );
  expect(config.mediaGateways[0]).toEqual({
    name: 'mg1',
    address: { host: '127.0.0.1', port: 2427 },
    trunkPackage: false,
    timeout: 5000,
    heartbeat: 2000,
    maxInFlight: 64,
  });
  expect(config.groups[1].media).toEqual({ gateway: 'mg2', endpoint: 'ds/{cic}@gw', law: 'a' });
});

test.each([
  [
    MG1,
    [on('ds/{cic}@gw'), on('DS/{cic+30}@gw')],
    /:5.*DS\/31@gw is the endpoint of CIC 1 and of CIC 31 of group "g0"/,
  ],
  [MG1, [on('ds/{cic/2}@gw')], /ds\/1@gw is the endpoint of CIC 3 and of CIC 2 of group "g0"/],
  [MG1, [on('ds/{cic-5}@gw')], /media.endpoint: \{cic-5\} is -4 for CIC 1/],
  [MG1, [on('ds/{cic}')], /is no endpoint/],
  [MG1, [on('ds/{cic}@gw', 'mg2')], /there is no gateway "mg2"; .*mg1/],
  ['', [on('ds/{cic}@gw')], /add it to mediaGateways/],
  [`${MG1}, { name: mg2, address: 127.0.0.1:2427 }`, [], /is the address of mediaGateways\[0\] too/],
  ['{ name: mg1, address: 127.0.0.1:0 }', [], /usual port is 2427/],
  ['{ name: mg1, address: "10.0.0.1,10.0.0.2:2427" }', [], /give one address/],
  ['{ name: mg1, address: "[::1]:2427", listen: 0.0.0.0:2727 }', [], /both be IPv4/],
])('what is wrong with media is named (%#)', (gateways, media, message) => {
  expect(() => load(gateways, ...media)).toThrow(message);
});
