/** The lab's voice path: an osmo-mgw under all its nodes, and a tone on each circuit of the simulated exchanges. */

import type { Observer } from '../callcontrol/index.js';
import { type Config, configFrom } from '../config/index.js';
import { InputError } from '../errors.js';
import { Msg } from '../isup/index.js';
import { endpointTemplate, formatAddress } from '../media/index.js';
import { FRAME, MgcpClient, OsmoMgw, osmoTemplate, TimeSlot, toneFrame } from '../media/local/index.js';
import type { LabNetwork } from './network.js';
import type { NetworkTrace } from './network-tracer.js';

const GATEWAY = 'mgw';
const MAX_ENDPOINTS = 4000;
/** From 300 to 3,350 Hz. Circuits that share a pitch differ in phase. */
const PITCHES = 62;

/** A simulated exchange's end of a circuit. */
interface Line {
  readonly exchange: string;
  readonly slot: TimeSlot;
  readonly hertz: number;
  readonly tone: Buffer;
  /** Of the latest call on it. */
  ear: Ear | undefined;
}

/** What a line got during one call: each different frame, and how often. */
interface Ear {
  readonly line: Line;
  readonly frames: Map<string, number>;
}

export interface Heard {
  readonly by: string;
  /** The tones of the call's other ends, byte for byte: after a crankback there may be several. Times are milliseconds. */
  readonly tones: readonly { readonly exchange: string; readonly hertz: number; readonly time: number }[];
  /** The time of anything else. */
  readonly other: number;
}

const keyOf = (node: number, far: number, cic: number) => `${node} ${far} ${cic}`;

export class LabVoice {
  /** The nodes' configurations, with media on every group. */
  readonly configs: Config[];
  /** Calls in which each end heard the other's tone, and in which one heard anything else. */
  readonly counts = { heardBothWays: 0, misheard: 0 };
  readonly #gateway: OsmoMgw;
  readonly #slots = new Map<string, TimeSlot>();
  readonly #lines = new Map<string, Line>();
  readonly #ears = new Map<string, { readonly in: Ear | undefined; readonly out: (Ear | undefined)[] }>();
  #client: MgcpClient | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(configs: readonly Config[]) {
    let endpoints = 0;
    const withMedia = (group: Config['groups'][number]) => {
      const offset = endpoints + 1 - (group.cics[0] ?? 0);
      endpoints = offset + (group.cics.at(-1) ?? 0);
      return { ...group, media: { gateway: GATEWAY, endpoint: osmoTemplate(offset), law: 'a' as const } };
    };
    const groups = configs.map((config) => config.groups.map(withMedia));
    if (endpoints > MAX_ENDPOINTS) {
      throw new InputError(`--voice: the groups span ${endpoints} CICs, and the lab's gateway takes ${MAX_ENDPOINTS}`);
    }
    this.#gateway = new OsmoMgw(Math.max(endpoints, 1));
    const { mediaGateways } = configFrom({
      node: { name: 'lab', pointCode: 1, countryCode: '1' },
      mediaGateways: [{ name: GATEWAY, address: this.address }],
    }).config;
    this.configs = configs.map((config, index) => ({ ...config, mediaGateways, groups: groups[index] ?? [] }));
  }

  get address(): string {
    return formatAddress(this.#gateway.address);
  }

  /** Before the nodes start. A circuit between two nodes passes on what it gets. */
  async start(): Promise<void> {
    await this.#gateway.start();
    this.#client = await MgcpClient.open(this.#gateway.address);
    for (const { node, groups } of this.configs) {
      for (const { pointCode, cics, media } of groups) {
        const nameOf = endpointTemplate(media?.endpoint ?? '');
        for (const cic of cics) {
          const slot = await TimeSlot.open(this.#client, nameOf(cic));
          const farEnd = keyOf(pointCode, node.pointCode, cic);
          slot.onAudio = (frame) => this.#slots.get(farEnd)?.send(frame);
          this.#slots.set(keyOf(node.pointCode, pointCode, cic), slot);
        }
      }
    }
  }

  /** From now on, each simulated exchange sends its tones on the circuits that it holds. */
  play({ simulated, nodes }: LabNetwork): void {
    for (const { name, node, pointCode, groups } of simulated) {
      for (const cic of groups.flatMap(({ cics }) => cics)) {
        this.#addLine(keyOf(node.config.node.pointCode, pointCode, cic), name);
      }
    }
    for (const node of nodes) node.observe(this.#observerFor(node.config));
    let due = performance.now();
    const speak = () => {
      for (const { pointCode: own, simulator } of simulated) {
        for (const { pointCode, cic } of simulator.exchange.busyCircuits()) {
          const line = this.#lines.get(keyOf(pointCode, own, cic));
          line?.slot.send(line.tone);
        }
      }
      due = Math.max(due + FRAME.milliseconds, performance.now());
      this.#timer = setTimeout(speak, due - performance.now());
    };
    speak();
  }

  /** What the simulated exchanges at a call's ends heard. Ask once for each call, when it has ended. */
  heardIn({ records }: NetworkTrace): Heard[] {
    const caller = this.#ears.get(records[0]?.id ?? '')?.in;
    const called = records.flatMap(({ id }) => this.#ears.get(id)?.out ?? []);
    for (const { id } of records) this.#ears.delete(id);
    const last = called.at(-1);
    const heard = [caller && heardBy(caller, called), last && heardBy(last, [caller])].filter(
      (each) => each !== undefined,
    );
    if (heard.filter(({ tones }) => tones.length > 0).length === 2) this.counts.heardBothWays++;
    if (heard.some(({ other }) => other > 0)) this.counts.misheard++;
    return heard;
  }

  async stop(): Promise<void> {
    clearTimeout(this.#timer);
    for (const slot of this.#slots.values()) slot.close();
    this.#client?.close();
    await this.#gateway.stop();
  }

  #addLine(key: string, exchange: string): void {
    const slot = this.#slots.get(key);
    if (!slot) return;
    const index = this.#lines.size;
    const hertz = 300 + 50 * (index % PITCHES);
    const line: Line = { exchange, slot, hertz, tone: toneFrame(hertz, Math.floor(index / PITCHES)), ear: undefined };
    slot.onAudio = (payload) => {
      const frame = payload.toString('latin1');
      line.ear?.frames.set(frame, (line.ear.frames.get(frame) ?? 0) + 1);
    };
    this.#lines.set(key, line);
  }

  #observerFor({ node, groups }: Config): Observer {
    const farEnds = new Map(groups.map(({ name, pointCode }) => [name, pointCode]));
    const listen = ({ group, cic }: { group: string; cic: number }) => {
      const line = this.#lines.get(keyOf(node.pointCode, farEnds.get(group) ?? -1, cic));
      if (line) line.ear = { line, frames: new Map() };
      return line?.ear;
    };
    return {
      trace: (call) => {
        const ears = { in: listen({ group: call.inGroup, cic: call.inCic }), out: [] as (Ear | undefined)[] };
        this.#ears.set(call.id, ears);
        return {
          message(direction, _pointCode, data) {
            const attempt = call.attempts.at(-1);
            if (direction === 'out' && data[2] === Msg.IAM && attempt) ears.out.push(listen(attempt));
          },
          routed() {},
          ended() {},
        };
      },
    };
  }
}

function heardBy({ line, frames }: Ear, others: readonly (Ear | undefined)[]): Heard {
  const lines = new Set(others.flatMap((ear) => ear?.line ?? []));
  const tones = [...lines].flatMap(({ exchange, hertz, tone }) => {
    const count = frames.get(tone.toString('latin1'));
    return count ? { exchange, hertz, time: count * FRAME.milliseconds } : [];
  });
  const all = [...frames.values()].reduce((sum, count) => sum + count * FRAME.milliseconds, 0);
  return { by: line.exchange, tones, other: tones.reduce((rest, { time }) => rest - time, all) };
}
