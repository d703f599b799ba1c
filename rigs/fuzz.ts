/** Sends a running node damaged messages on one link, while calls cross it on two others. */
import { build, encode, withCic } from '../src/isup/index.js';
import { iamFor, SimulatedExchange, seededRandom } from '../src/tester/load/index.js';
import { type Association, connect, decodeM3ua, encodeM3ua } from '../src/transport/index.js';
import { CALLEE, CALLER, NODE, Rig } from './node.js';
import { freePort } from './ports.js';
import { startRedis, until } from './redis.js';
import { MEGABYTE, probed, usageOf } from './usage.js';

const [FUZZER, BEHIND] = [3, 4];
const CIRCUITS = 120;
const BATCH = 250;

const dataMessage = (data: Uint8Array, opc = FUZZER) =>
  encodeM3ua({ type: 'DATA', protocolData: { opc, dpc: NODE, si: 5, ni: 0, mp: 0, sls: 0, data } });

const REL = encode(build('REL', 0, { causeIndicators: { cause: 31, location: 0 } }));
const ISUP = [
  encode(iamFor('+3312345', '+4315550100', { propagationDelayCounter: 100, hopCounter: 10 })),
  REL,
  ...(['GRS', 'CQM'] as const).map((name) => encode(build(name, 0, { rangeAndStatus: { range: 7 } }))),
  // CGB and CGU of eight circuits, SAM, COT, CPG, SUS, and an unknown message with compatibility information.
  ...['18000102077f', '1900010207ff', '020200020021', '0501', '2c0100', '0d0100', 'e00138018200'].map((hex) =>
    Buffer.from(`0000${hex}`, 'hex'),
  ),
];
const affected = { affected: [CALLER, CALLEE, FUZZER].map((pointCode) => ({ mask: 0, pointCode })) };
const M3UA = [
  ...(['DUNA', 'DAVA', 'DAUD', 'SCON', 'DRST'] as const).map((type) => encodeM3ua({ type, ...affected })),
  ...(['ASPAC', 'ASPAC_ACK', 'BEAT'] as const).map((type) => encodeM3ua({ type })),
  // These claim to come from the exchanges whose calls must not suffer.
  ...[CALLER, CALLEE].map((opc) => dataMessage(withCic(REL, 1), opc)),
];

function damage(original: Uint8Array, random: () => number, from: number): Uint8Array {
  const below = (limit: number) => Math.floor(random() * limit);
  let bytes = Buffer.from(original);
  do {
    const at = from + below(bytes.length - from);
    const kind = below(10);
    if (kind < 4) bytes[at] ^= 1 << below(8);
    else if (kind < 7) bytes[at] = [0, 1, 0x7f, 0x80, 0xff, below(256)][below(6)];
    else if (kind < 8) bytes = bytes.subarray(0, Math.max(1, at));
    else {
      const noise = Buffer.from(Array.from({ length: 1 + below(kind === 8 ? 4 : 300) }, () => below(256)));
      bytes = Buffer.concat([bytes.subarray(0, at), noise, bytes.subarray(at)]);
    }
  } while (random() < 0.4 || bytes.equals(original));
  return bytes;
}

/** An exchange that holds real calls with the node, so that damage meets circuits in every state. */
class Fuzzer {
  sent = 0;
  associations = 0;
  readonly exchange: SimulatedExchange;
  #association: Association | undefined;
  #echoed = '';

  constructor(
    private readonly port: number,
    private readonly random: () => number,
  ) {
    this.exchange = new SimulatedExchange({
      pointCode: FUZZER,
      groups: [{ pointCode: NODE, cics: Array.from({ length: CIRCUITS }, (_, index) => index + 1) }],
      now: () => this.sent,
      timers: { setup: 1000, answer: 1000, repeat: 1000 },
      send: (_pointCode, _sls, data) => {
        if (random() < 0.3) this.#send(dataMessage(damage(data, random, 2)));
        else this.#association?.send(1, dataMessage(data));
      },
    });
    this.exchange.resume(NODE);
  }

  #send(damaged: Uint8Array): void {
    this.#association?.send(1, damaged);
    this.sent++;
  }

  /** Resolves when the node has read it all, or has dropped the association. */
  async batch(): Promise<void> {
    const { random } = this;
    const pick = <T>(list: readonly T[]) => list[Math.floor(random() * list.length)];
    const association = this.#association ?? (await this.#connect());
    association.send(0, encodeM3ua({ type: 'ASPAC' }));
    this.exchange.tick();
    for (let count = 0; count < BATCH; count++) {
      const kind = random();
      const cic = 1 + Math.floor(random() * (CIRCUITS + 5));
      if (kind < 0.05) this.exchange.place({ iam: ISUP[0], hold: random() * 1000 });
      else if (kind < 0.15) this.#send(dataMessage(damage(Uint8Array.of(cic, 0, random() * 70, 1, 0), random, 2)));
      else if (kind < 0.65) this.#send(dataMessage(damage(withCic(pick(ISUP), cic), random, 2)));
      else if (kind < 0.85) this.#send(damage(dataMessage(withCic(pick(ISUP), cic)), random, 0));
      else this.#send(damage(pick(M3UA), random, 0));
    }
    const mark = `mark ${this.sent}`;
    association.send(1, encodeM3ua({ type: 'BEAT', heartbeatData: Buffer.from(mark) }));
    await until('the node to answer', () => this.#echoed === mark || this.#association !== association);
  }

  async #connect(): Promise<Association> {
    const association = await connect({ transport: 'sctp-udp', remote: { hosts: ['127.0.0.1'], port: this.port } });
    this.associations++;
    this.#association = association;
    association.attach({
      message: (_stream, bytes) => {
        const { type, protocolData, heartbeatData } = decodeM3ua(bytes);
        if (protocolData) this.exchange.transfer(NODE, protocolData.data);
        else if (type === 'BEAT') association.send(0, encodeM3ua({ type: 'BEAT_ACK', heartbeatData }));
        else if (type === 'ASPDN_ACK') association.send(0, encodeM3ua({ type: 'ASPUP' }));
        else if (heartbeatData && `${Buffer.from(heartbeatData)}`.startsWith('mark'))
          this.#echoed = `${Buffer.from(heartbeatData)}`;
      },
      drain() {},
      restart() {},
      close: () => {
        this.#association = undefined;
      },
    });
    association.send(0, encodeM3ua({ type: 'ASPUP' }));
    return association;
  }

  stop(): void {
    this.#association?.abort();
  }
}

export async function runFuzz({ messages, seed }: { messages: number; seed: number }) {
  const redis = await startRedis();
  const rig = new Rig(CIRCUITS, false);
  const port = await freePort();
  const fuzzer = new Fuzzer(port, seededRandom(seed));
  try {
    await rig.start({ redis: { url: redis.url, timeout: '10s' } });
    const behind = await rig.addStation(BEHIND);
    const listen = `127.0.0.1:${port}`;
    const damaged = { name: 'damaged', role: 'ipsp', transport: 'sctp-udp', listen, destinations: [FUZZER] };
    rig.write({
      links: [...rig.config.links, damaged, rig.linkTo('behind', behind, BEHIND)],
      groups: [...rig.config.groups, rig.groupTo('damaged', FUZZER), rig.groupTo('behind', BEHIND)],
      routes: [
        { prefix: '44', choices: ['east'], when: { from: ['west'] } },
        { prefix: '3', choices: ['behind'] },
      ],
    });
    const node = await rig.run([], ['--expose-gc', ...probed()]);
    const held = rig.caller.exchange.place({ iam: encode(iamFor('+4420')), hold: Number.POSITIVE_INFINITY, cic: 1 });
    const start = performance.now();
    const others = [held];
    const fuzzTo = async (count: number) => {
      while (fuzzer.sent < count && node.alive) {
        if (rig.caller.exchange.busy < 20) others.push(rig.call(undefined, 0));
        await fuzzer.batch();
      }
      return usageOf(node);
    };
    const early = await fuzzTo(messages / 4);
    const late = await fuzzTo(messages);
    await until('the other calls', () => others.every(({ outcome }) => outcome));
    const seconds = Math.round((performance.now() - start) / 1000);
    const result = {
      messages: fuzzer.sent,
      seconds,
      associations: fuzzer.associations,
      callsFromDamagedLink: behind.exchange.account.received,
      malformedPassedOn: behind.exchange.account.malformed,
      otherCalls: others.length,
      otherCallsHarmed: others.filter(({ outcome, cause }) => outcome !== 'answered' || cause !== undefined).length,
      logLines: node.lines.length,
      heapMegabytes: [early, late].map(({ heap }) => Math.round((10 * heap) / MEGABYTE) / 10),
      residentMegabytes: [early, late].map(({ rss }) => Math.round(rss / MEGABYTE)),
      errors: [
        node.stderr,
        ...node.lines.filter(({ level, alarm }) => level === 'error' || /internal/.test(alarm)),
      ].filter(Boolean),
    };
    const flood = result.logLines > 200 + 30 * seconds;
    const growth = late.heap - early.heap > 8 * MEGABYTE;
    return { passed: !flood && !growth && result.errors.length + result.otherCallsHarmed === 0, ...result };
  } finally {
    fuzzer.stop();
    await Promise.all([rig.stop(), redis.stop()]);
  }
}
