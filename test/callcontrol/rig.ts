import { expect } from 'vitest';
import { configFrom } from '../../src/config/index.js';
import { build, decode, encode, get, messageName } from '../../src/isup/index.js';
import { VirtualNetwork } from '../../src/simulation/index.js';

export const NODE = 100;
export const PEERS = { a: 1, b: 2, c: 3 };
export const SECOND = 1000;
export const MINUTE = 60 * SECOND;

const ACKNOWLEDGEMENTS = { GRS: 'GRA', RSC: 'RLC', REL: 'RLC', BLO: 'BLA', UBL: 'UBA', CGB: 'CGBA', CGU: 'CGUA' };

/** A node (point code 100, so it controls the even circuits) with calls from `a` going to `b`, or else to `c`. */
export function settings({ a = {}, b = {}, c = {}, node = {}, ...rest } = {}) {
  const group = (name, keys) => ({ name, pointCode: PEERS[name], cics: '1-31', hunting: 'lowest', ...keys });
  return configFrom({
    node: { name: 'vienna', pointCode: NODE, countryCode: '43', ...node },
    groups: [group('a', a), group('b', b), group('c', c)],
    routes: [
      { prefix: '44', choices: ['b', 'c'] },
      { prefix: '33', choices: ['a'] },
    ],
    ...rest,
  }).config;
}

/** One of the node's neighbours, played by the test. */
function neighbour(network, pointCode) {
  const inbox = [];
  network.attach(pointCode, { transfer: (_opc, data) => inbox.push(decode(data)) });
  const peer = {
    sendBytes(bytes) {
      network.send(pointCode, NODE, bytes);
      network.run();
    },
    send: (name, cic, values = {}, extra = []) => peer.sendBytes(encode(build(name, cic, values, extra))),
    call: (cic, values = {}, extra = []) =>
      peer.send('IAM', cic, { calledPartyNumber: { natureOfAddress: 4, digits: '442079460000' }, ...values }, extra),
    release: (cic, cause = 16, values = {}) =>
      peer.send('REL', cic, { causeIndicators: { cause, location: 4 }, ...values }),
    take() {
      network.run();
      return inbox.splice(0);
    },
    /** Asserts that exactly these have come since the last look, such as 'IAM 1' or 'REL 1 #16', and gives them. */
    got(...expected) {
      const messages = peer.take();
      const line = (message) => {
        const cause = get(message, 'causeIndicators');
        return `${messageName(message.type)} ${message.cic}${cause ? ` #${cause.cause}` : ''}`;
      };
      expect(messages.map(line)).toEqual(expected);
      return messages;
    },
    /** Answers all that has come and awaits an acknowledgement, until no more does. */
    acknowledge() {
      for (let messages = peer.take(); messages.length > 0; messages = peer.take()) {
        for (const message of messages) {
          const name = ACKNOWLEDGEMENTS[messageName(message.type)];
          if (name === 'GRA') peer.send(name, message.cic, { rangeAndStatus: get(message, 'rangeAndStatus') });
          else if (name) peer.send(name, message.cic, {}, name === 'RLC' ? [] : message.params);
        }
      }
    },
  };
  return peer;
}

const plainNode = (network, config) => network.addNode(config, { changed() {} });

/** The node among its three neighbours, in virtual time. Unless `reset` is false, its circuits are in service. */
export function rig(options = {}, { reset = true, addNode = plainNode } = {}) {
  const network = new VirtualNetwork({ start: Date.UTC(2026, 0, 5) });
  const [a, b, c] = Object.values(PEERS).map((pointCode) => neighbour(network, pointCode));
  const [records, alarms, store] = [[], [], new Map()];
  const links = (up) => {
    for (const pointCode of Object.values(PEERS)) network.setLink(NODE, pointCode, up);
  };
  const boot = (config) => {
    const exchange = addNode(network, config);
    exchange.observe({ callEnded: (record) => records.push(record), alarm: (alarm) => alarms.push(alarm.kind) });
    return exchange;
  };

  const self = {
    network,
    a,
    b,
    c,
    records,
    alarms,
    node: boot(settings(options)),
    wait: (time) => network.run(time),
    circuit: (group, cic) => self.node.circuits(group).find((circuit) => circuit.cic === cic),
    /** An answered call from `a` on this CIC; gives its CIC at `b`. */
    answered(cic = 1, values = {}) {
      a.call(cic, values);
      const [{ cic: out }] = b.take();
      b.send('ACM', out);
      b.send('ANM', out);
      a.got(`ACM ${cic}`, `ANM ${cic}`);
      return out;
    },
    stored() {
      for (const change of self.node.takeChanges()) store.set(`${change.pointCode}/${change.cic}`, change);
      return [...store.values()];
    },
    /** A crash, and after `downtime` a start from what was stored. */
    restart(downtime = 0, newOptions = options) {
      const stored = structuredClone(self.stored());
      links(false);
      network.attach(NODE, { transfer() {} });
      network.run(downtime);
      self.node = boot(settings(newOptions));
      self.node.restore(stored);
      links(true);
    },
    expectQuiet() {
      for (const peer of [a, b, c]) peer.got();
      expect(self.node.groups().filter(({ idle, circuits }) => idle !== circuits)).toEqual([]);
      expect(self.node.nextDeadline()).toBeUndefined();
      expect(self.node.counters.activeCalls).toBe(0);
    },
  };
  links(true);
  if (reset) for (const peer of [a, b, c]) peer.acknowledge();
  return self;
}
