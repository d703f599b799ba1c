/** A target's simulated exchanges, from their start to their stop. */

import type { ForkedNode } from '../../lab/fork-node.js';
import { type Caller, SimulatedNode, type SimulatedNodeOptions } from '../../tester/load/index.js';
import { sinkFor } from '../../transport/capture-sink.js';
import { formatEndpoint, type LinkStatus } from '../../transport/index.js';
import { FileCapture } from '../../transport/pcap/index.js';
import { pause, pauseUntil } from '../../util/pause.js';
import { printable } from '../../util/printable.js';
import { readFlag } from '../flag-values.js';
import { status } from '../status-line.js';
import type { TargetFlags } from './flags.js';
import { parsePositiveDuration } from './notation.js';
import { count } from './report.js';
import type { Side, Target } from './target.js';

const DEFAULT_WAIT = 30_000;
/** For the peer to take in our acknowledgements of its own resets, and to recover between the steps of a search. */
export const SETTLING = 200;
/** For the last releases to cross a transit. */
const CLEARING = 2000;
/** What keeps a link from coming up is told once it has lasted this long. */
const PATIENCE = 1500;
const MAX_TROUBLES = 6;

function troubleOf({ state, reason }: LinkStatus, { exchange }: SimulatedNode): string {
  if (state === 'down') return `${reason ?? 'there is no association'}; check the address and the transport`;
  if (state !== 'active') return `${reason ?? 'M3UA is not active'}; check the role and the routing context`;
  if (exchange.busy === 0) return 'the peer says that the destination is unavailable; check the point codes';
  return `the reset of ${count(exchange.busy)} circuits got no answer; check the point codes, the network indicator and the CICs`;
}

type Flags = TargetFlags & { readonly pcap?: string };

export class Simulators {
  readonly all: readonly SimulatedNode[];
  readonly callers: readonly Caller[];
  #node: ForkedNode | undefined;

  /** `optionsOf` gives how each side behaves. */
  static async of(
    target: Target,
    flags: Flags,
    signal: AbortSignal,
    optionsOf: (side: Side) => Partial<SimulatedNodeOptions>,
  ): Promise<Simulators> {
    const wait = readFlag(flags, 'wait', parsePositiveDuration) ?? (flags.mode === 'answer' ? undefined : DEFAULT_WAIT);
    const capture = flags.pcap === undefined ? undefined : await FileCapture.open({ file: flags.pcap });
    const common = { resetAtStart: flags.reset, capture: capture && sinkFor(capture) };
    const all = target.sides.map((side) => new SimulatedNode({ ...side.options, ...common, ...optionsOf(side) }));
    return new Simulators(target, all, wait, capture, signal);
  }

  private constructor(
    private readonly target: Target,
    all: readonly SimulatedNode[],
    private readonly wait: number | undefined,
    private readonly capture: FileCapture | undefined,
    private readonly signal: AbortSignal,
  ) {
    this.all = all;
    this.callers = all.flatMap(
      ({ exchange }, index) => target.sides[index]?.callsOn.map((group) => ({ exchange, group })) ?? [],
    );
  }

  get busy(): number {
    return this.all.reduce((sum, { exchange }) => sum + exchange.busy, 0);
  }

  links(): LinkStatus[] {
    return this.all.flatMap((simulator) => simulator.links());
  }

  async start(): Promise<void> {
    for (const simulator of this.all) await simulator.start();
    this.#node = await this.target.startNode?.(this.links());
  }

  /** Where the peer is to connect, as lines to print. */
  listening(): string[] {
    const settings = this.#node ? [] : this.target.sides.flatMap(({ options }) => options.links);
    return this.links()
      .filter(({ name }) => settings.some((link) => link.name === name && link.listen))
      .flatMap(({ name, local }) => (local ? `Listening     on ${formatEndpoint(local)} (${name})` : []));
  }

  /** Waits for the links and the resets, and says meanwhile what is missing. */
  async ready(): Promise<boolean> {
    const { all, wait, signal } = this;
    if (wait === undefined) return true;
    const start = performance.now();
    /** Since when each trouble has lasted; Infinity once it has been told. */
    let since = new Map<string, number>();
    const look = () => {
      const now = performance.now();
      const lines = this.#troubles().map(([name, trouble]) => `Waiting for link ${name}: ${trouble}`);
      since = new Map(lines.slice(0, MAX_TROUBLES).map((line) => [line, since.get(line) ?? now]));
      for (const [line, first] of since) {
        if (now - first < PATIENCE) continue;
        since.set(line, Infinity);
        status('');
        console.error(printable(line));
      }
      return all.every(({ exchange }) => exchange.ready);
    };
    status('waiting for the links');
    const ready = await pauseUntil(look, wait, signal);
    // The peer resets its circuits too, and may pace that: a call placed before it has finished would be cut off.
    const resets = () => all.reduce((sum, { exchange }) => sum + exchange.account.resets, 0);
    for (let seen = -1; ready && seen !== resets() && performance.now() < start + wait; await pause(SETTLING, signal))
      seen = resets();
    status('');
    if (ready) return true;
    if (signal.aborted) console.error('The run was stopped before the links were ready.');
    const troubles = this.#troubles();
    for (const [name, trouble] of troubles.slice(0, MAX_TROUBLES))
      console.error(printable(`tandem: link ${name} is not ready: ${trouble}`));
    if (troubles.length > MAX_TROUBLES) console.error(`tandem: nor are ${troubles.length - MAX_TROUBLES} more`);
    return false;
  }

  /** Calls that came in are released here only where nobody else will: the peer's releases are part of the test. */
  async clear(release: boolean): Promise<void> {
    if (release) for (const { exchange } of this.all) exchange.releaseAll();
    await pauseUntil(() => this.busy === 0, CLEARING);
  }

  async stop(): Promise<void> {
    await Promise.all(this.all.map((simulator) => simulator.stop()));
    await Promise.all([this.#node?.stop(), this.capture?.close()]);
  }

  #troubles(): [link: string, trouble: string][] {
    return this.all
      .filter(({ exchange }) => !exchange.ready)
      .flatMap((simulator) =>
        simulator.links().map((link): [string, string] => [link.name, troubleOf(link, simulator)]),
      );
  }
}
