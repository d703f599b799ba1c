/** What the rest of the node relies on, held directly. */
import { expect, test } from 'vitest';
import { createExchange } from '../../src/callcontrol/index.js';
import { CALL_TRANSITIONS, CIRCUIT_TRANSITIONS, transition } from '../../src/callcontrol/model/transitions.js';
import { cicOf, get } from '../../src/isup/index.js';
import { Controls, Router } from '../../src/routing/index.js';
import { NODE, PEERS, rig, SECOND, settings } from './rig.js';

test('the SLS of every message is the low four bits of its CIC', () => {
  const config = settings({ b: { cics: '1-15,17-31,4095' } });
  const sent = [];
  const send = (_pointCode, sls, data) => sent.push([cicOf(data), sls]);
  const exchange = createExchange(config, { now: () => 0, send, router: new Router(config), callIdPrefix: '' });
  exchange.resume(PEERS.b);
  for (const cic of [2, 15, 18, 28]) exchange.block('b', [cic]);
  expect(sent).toEqual([
    [1, 1],
    [17, 1],
    [4095, 15],
    [2, 2],
    [15, 15],
    [18, 2],
    [28, 12],
  ]);
});

test('a congestion level is for the adjacent exchange alone', () => {
  const { a, b, answered } = rig();
  b.release(answered(), 16, { automaticCongestionLevel: 2 });
  expect(get(a.got('REL 1 #16')[0], 'automaticCongestionLevel')).toBeUndefined();
});

test('a REL that a congested node only passes on carries its level', () => {
  const { a, b, answered, node } = rig();
  const cic = answered();
  node.setAdmission({ level: 1, refuse: 0, refusePriority: false });
  b.release(cic, 16);
  expect(get(a.got('REL 1 #16')[0], 'automaticCongestionLevel')).toBe(1);
});

test('a control holds for numbers that start with its prefix, not for those that have it elsewhere', () => {
  const controls = new Controls(() => 0);
  controls.add({ kind: 'code-block', prefix: '33' });
  const { a, b, c, network } = rig();
  const config = settings();
  network.setLink(NODE, PEERS.a, false);
  network.setLink(NODE, PEERS.b, false);
  network.addNode(config, { router: new Router(config, { controls }) });
  network.connectAll();
  for (const peer of [a, b, c]) peer.acknowledge();
  a.call(1, { calledPartyNumber: { natureOfAddress: 4, digits: '4433' } });
  b.got('IAM 1');
  b.call(2, { calledPartyNumber: { natureOfAddress: 4, digits: '3344' } });
  b.got('REL 2 #34');
});

test('a transition that the tables lack is refused, and every state can be reached and left', () => {
  expect(() => transition(CIRCUIT_TRANSITIONS, 'outgoing', 'incoming')).toThrow('from outgoing to incoming');
  expect(() => transition(CALL_TRANSITIONS, 'answered', 'collecting')).toThrow('from answered to collecting');
  for (const table of [CIRCUIT_TRANSITIONS, CALL_TRANSITIONS]) {
    expect([...new Set(table.flatMap(({ to }) => to))].sort()).toEqual(table.map(({ from }) => from).sort());
  }
});

test('the bearer may complete a continuity check later, by an event', () => {
  const { a, b, c, network, wait } = rig();
  for (const pointCode of Object.values(PEERS)) network.setLink(NODE, pointCode, false);
  const node = network.addNode(settings({ b: { continuityCheck: true } }), { bearer: { checkContinuity() {} } });
  network.connectAll();
  for (const peer of [a, b, c]) peer.acknowledge();
  const tone = (cic) => node.bearerEvent({ kind: 'continuity', pointCode: PEERS.b, cic });

  a.call(1);
  wait(SECOND);
  b.got('IAM 1');
  tone(1);
  tone(1);
  expect(get(b.got('COT 1')[0], 'continuityIndicators').successful).toBe(true);

  node.checkContinuity('b', [5]);
  wait(2 * SECOND);
  tone(5);
  b.got('CCR 5', 'COT 5');
  node.checkContinuity('b', [5]);
  tone(5);
  b.got('CCR 5', 'REL 5 #31');
});
