import { expect } from 'vitest';
import { configFrom } from '../../src/config/index.js';
import { build, decode, encode, get, messageName } from '../../src/isup/index.js';
import { VirtualNetwork } from '../../src/simulation/index.js';
import { networksOf } from '../../src/variant/index.js';

export const US = { name: 'us', variant: 'ansi', pointCode: 1 };

/** In the default network the node has the higher point code, and in `us` the lower. Both have an exchange 2. */
export function gatewayConfig(more = {}) {
  const ansi = { signallingNetwork: 'us', network: 'national', cics: '5000-5029', hunting: 'lowest' };
  return configFrom({
    node: { name: 'new-york', pointCode: 100, countryCode: '1' },
    signallingNetworks: [US],
    groups: [
      { name: 'london', pointCode: 2, cics: '1-30', hunting: 'lowest' },
      { name: 'chicago', pointCode: 2, ...ansi },
      { name: 'denver', pointCode: '245-16-3', ...ansi },
      { name: 'paris', pointCode: 3, cics: '1-30', hunting: 'lowest' },
    ],
    routes: [
      { prefix: '44', choices: ['london'] },
      { prefix: '1312', choices: ['chicago', 'denver'] },
      { prefix: '1303', choices: ['denver'] },
      { prefix: '52', choices: ['chicago', 'london'] },
    ],
    ...more,
  }).config;
}

/** The node among its neighbours, in virtual time, with its circuits in service. */
export function gateway(config = gatewayConfig()) {
  const network = new VirtualNetwork();
  const networks = networksOf(config);
  const self = { network, records: [], alarms: [], reasons: [], wait: (time) => network.run(time) };
  self.boot = (settings = config) => {
    self.node = network.addNode(settings, { changed() {} });
    const explain = (_, steps) => self.reasons.push(...steps.map(({ reason }) => reason));
    self.node.observe({
      callEnded: (record) => self.records.push(record),
      alarm: (alarm) => self.alarms.push(alarm),
      trace: () => ({ message() {}, routed: explain, edited: explain, ended() {} }),
    });
  };
  self.boot();
  for (const { name, pointCode } of config.groups) {
    const { variant } = networks.of(pointCode);
    const inbox = [];
    network.attach(pointCode, { transfer: (_opc, data) => inbox.push(data) });
    const sendBytes = (bytes) => {
      network.send(pointCode, networks.ownIn(pointCode), bytes);
      network.run();
    };
    const send = (type, cic, values = {}, extra = []) =>
      sendBytes(encode(build(type, cic, values, extra, variant), variant));
    const take = () => inbox.splice(0).map((bytes) => ({ ...decode(bytes, variant), bytes }));
    self[name] = {
      ...{ send, sendBytes, take },
      call: (cic, digits, values = {}, extra = []) => {
        const calledPartyNumber = { digits: digits.replace('+', ''), natureOfAddress: digits[0] === '+' ? 4 : 3 };
        send('IAM', cic, { calledPartyNumber, ...values }, extra);
      },
      /** Asserts that exactly these have come since the last look, such as 'IAM 1' or 'REL 1 #16', and gives them. */
      got(...expected) {
        network.run();
        const messages = take();
        const causeOf = (message) => get(message, 'causeIndicators')?.cause;
        const line = (message) => `${messageName(message.type, variant)} ${message.cic} #${causeOf(message)}`;
        expect(messages.map((message) => line(message).replace(' #undefined', ''))).toEqual(expected);
        return messages;
      },
    };
  }
  network.connectAll();
  network.run();
  self.resets = {};
  for (const { name } of config.groups) {
    const resets = self[name].take().map((grs) => ({ cic: grs.cic, ...get(grs, 'rangeAndStatus') }));
    for (const { cic, range } of resets) self[name].send('GRA', cic, { rangeAndStatus: { range } });
    self.resets[name] = resets;
  }
  return self;
}
