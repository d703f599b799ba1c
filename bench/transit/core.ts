/** Decoding, routing, call control and encoding, without sockets. It reads a time, and prints the calls that it made. */

import { createInterface } from 'node:readline';
import { createExchange } from '../../dist/callcontrol/index.js';
import { loadConfig } from '../../dist/config/index.js';
import { cicOf, Msg } from '../../dist/isup/index.js';
import { Router } from '../../dist/routing/index.js';
import { scratch } from './processes.js';
import { ACM, ANM, IAMS, ORDINARY, REL, RLC, resetAck, west, writeConfig } from './scenario.js';

const { config } = loadConfig(writeConfig(scratch(), ORDINARY, {}));
const resets: [number, Uint8Array][] = [];
let [sent, lastPointCode, lastCic] = [0, 0, 0];

const exchange = createExchange(config, {
  now: Date.now,
  router: new Router(config),
  callIdPrefix: 'bench-',
  send(pointCode, _sls, data) {
    sent++;
    if (data[2] === Msg.GRS || data[2] === Msg.RSC) resets.push([pointCode, data]);
    if (data[2] !== Msg.IAM) return;
    lastPointCode = pointCode;
    lastCic = cicOf(data);
  },
});

function give(opc: number, cic: number, message: Uint8Array): void {
  message[0] = cic;
  message[1] = cic >> 8;
  exchange.transfer(opc, message);
}

for (const { pointCode } of config.groups) exchange.resume(pointCode);
for (const [pointCode, reset] of resets) give(pointCode, cicOf(reset), resetAck(reset));

let placed = 0;
function call(): void {
  const [from, cic] = [west(placed % ORDINARY.peers), 1 + (placed % ORDINARY.cics)];
  give(from, cic, IAMS[placed++ % IAMS.length] as Buffer);
  give(lastPointCode, lastCic, ACM);
  give(lastPointCode, lastCic, ANM);
  give(from, cic, REL);
  give(lastPointCode, lastCic, RLC);
}

console.log('{"msg":"ready"}');
for await (const line of createInterface(process.stdin)) {
  const [end, placedBefore, sentBefore] = [performance.now() + Number(line), placed, sent];
  while (performance.now() < end) {
    for (let i = 0; i < 1000; i++) call();
    exchange.tick();
  }
  const calls = placed - placedBefore;
  if (exchange.counters.answered !== placed || sent - sentBefore !== 5 * calls) throw new Error('a call went wrong');
  console.log(calls);
}
