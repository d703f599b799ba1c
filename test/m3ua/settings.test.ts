import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/index.js';

const load = (...links) =>
  parseConfig(
    [
      'node: { name: vienna, pointCode: 2-100-1, countryCode: "43" }',
      'links:',
      ...links.map((keys, index) => `  - { name: link-${index}, ${keys} }`),
    ].join('\n'),
  ).config.links;

const SGP = 'role: sgp, listen: "127.0.0.1:2905", destinations: [1]';
const ASP = 'role: asp, connect: "127.0.0.1:2905", destinations: [1]';

test('one value stands for a list, and times have units', () => {
  expect(
    load(`${SGP}, routingContext: 4, allow: 10.0.0.0/8, recoveryTimeout: 1s`, `${ASP}, routingContext: [1, 2]`),
  ).toMatchObject([
    { routingContexts: [4], allow: ['10.0.0.0/8'], recoveryTimeout: 1000 },
    { routingContexts: [1, 2] },
  ]);
});

test.each([
  [[`${SGP}, allow: [10.0.0.1, peer]`], /allow.*"peer" is no peer address/],
  [[`${SGP}, allow: 10.0.0.0/40`], /allow.*is no peer address/],
  [[`${SGP}, routingContext: -1`], /routingContext.*whole number/],
  [[`${ASP}, allow: 10.0.0.1`], /allow.*applies only to a link that listens/],
  [[`${SGP}, aspId: 1`], /aspId.*peerAspId/],
  [[`${ASP}, peerRoutingContext: 1`], /peerRoutingContext\b.*exchange: double/],
  [[`${ASP}, heartbeat: 1ms`], /heartbeat.*too short/],
  [[`${ASP}, register: true, routingContext: [1, 2]`], /register.*one routing key/],
  [[ASP.replace('2905', '0')], /connect.*port 0/],
  [[`${SGP}, routingKeys: [{ routingContext: 1, destinations: [1] }]`], /1 is no context of this link/],
  [[`${SGP}, routingContext: 1, routingKeys: [{ routingContext: 1, destinations: [2] }]`], /0-0-2 is no destination/],
  [[SGP, SGP.replace('[1]', '[2]')], /:4:.*shares 127.0.0.1:2905 with link link-0; tell their peers apart/],
  [[SGP, `${SGP}, sctp: { streams: 4 }`], /give both the same engine and sctp/],
  [[`${SGP}, trafficMode: override`, `${SGP}, trafficMode: broadcast`], /give both one mode/],
  [[`${SGP}, priority: high`, SGP], /priority.*whole number/],
])('%j is refused', (links, message) => expect(() => load(...links)).toThrow(message));

test('links may share a listener where their peers can be told apart, or need not be', () => {
  expect(load(SGP, SGP, `${SGP.replace('[1]', '[2]')}, peerAspId: 2`)).toHaveLength(3);
});
