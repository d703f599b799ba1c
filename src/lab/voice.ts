/** The lab's voice path: an osmo-mgw under all its nodes, and a tone on each circuit of the simulated exchanges. */

import type { Observer } from '../callcontrol/index.js';
import { type Config, configFrom } from '../config/index.js';
import { InputError, messageOf } from '../errors.js';
import { Msg } from '../isup/index.js';
import { formatAddress } from '../media/index.js';
import { FRAME, OsmoMgw, osmoTemplate, toneFrame } from '../media/local/index.js';
import type { TandemNode } from '../node/index.js';
import type { LabNetwork } from './network.js';
import type { NetworkTrace } from './network-tracer.js';
import { circuitKey, TimeSlots } from './time-slots.js';

const GATEWAY = 'mgw';
const MAX_ENDPOINTS = 65_000;
/** From 300 to 3,350 Hz. Circuits that share a pitch differ in phase. */
const PITCHES = 62;

/** A simulated exchange's end of a circuit. */
interface Line {
  readonly exchange: string;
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

export class LabVoice {
  /** The nodes' configurations, with media on every group. */
  readonly configs: Config[];
  /** Calls in which each end heard the other's tone, and in which one heard anything else. */
  readonly counts = { heardBothWays: 0, misheard: 0 };
  readonly #gateway: OsmoMgw;
  readonly #slots: TimeSlots;
  readonly #lines = new Map<string, Line>();
  readonly #ears = new Map<string, { readonly in: Ear | undefined; readonly out: (Ear | undefined)[] }>();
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
    this.#slots = new TimeSlots(this.configs, (circuit, payload) => {
      const frames = this.#lines.get(circuit)?.ear?.frames;
      const frame = payload.toString('latin1');
      frames?.set(frame, (frames.get(frame) ?? 0) + 1);
    });
  }

  get address(): string {
    return formatAddress(this.#gateway.address);
  }

  /** Before the nodes start. */
  async start(): Promise<void> {
    await this.#gateway.start();
    await this.#slots.open(this.#gateway.address);
  }

  /** From now on, each simulated exchange sends its tones on the circuits that it holds. */
  play({ simulated, nodes }: LabNetwork): void {
    for (const { name, node, pointCode, groups } of simulated) {
      for (const cic of groups.flatMap(({ cics }) => cics)) {
        const index = this.#lines.size;
        const hertz = 300 + 50 * (index % PITCHES);
        const line = { exchange: name, hertz, tone: toneFrame(hertz, Math.floor(index / PITCHES)), ear: undefined };
        this.#lines.set(circuitKey(node.config.node.name, pointCode, cic), line);
      }
    }
    for (const node of nodes) node.observe(this.#observerFor(node));
    let due = performance.now();
    const speak = () => {
      for (const { node, pointCode, simulator } of simulated) {
        for (const { cic } of simulator.exchange.busyCircuits()) {
          const circuit = circuitKey(node.config.node.name, pointCode, cic);
          const line = this.#lines.get(circuit);
          if (line) this.#slots.send(circuit, line.tone);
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
    await this.#slots.close();
    await this.#gateway.stop();
  }

  #observerFor({ config: { node, groups }, log }: TandemNode): Observer {
    const farEnds = new Map(groups.map(({ name, pointCode }) => [name, pointCode]));
    const listen = ({ group, cic }: { group: string; cic: number }) => {
      const circuit = circuitKey(node.name, farEnds.get(group), cic);
      this.#slots.make(circuit).catch((error) => log.warn({}, `a circuit has no audio: ${messageOf(error)}`));
      const line = this.#lines.get(circuit);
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
