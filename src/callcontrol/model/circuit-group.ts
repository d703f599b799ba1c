import type { Bearer } from '../../isup/index.js';
import type { CircuitGroupSettings } from '../settings.js';
import type { AdjacentExchange } from './adjacent-exchange.js';
import type { Circuit, Usage } from './circuit.js';
import { type IdleCircuits, idleCircuits } from './hunting.js';
import { circuitsNeeded, isMultirateStart, multirateCics } from './multirate.js';

/** A circuit group at run time. */
export class CircuitGroup {
  readonly circuits: Circuit[] = [];
  idle = 0;
  busy = 0;
  private readonly pool: IdleCircuits;
  /** The positions that a multirate call may take, by its number of circuits. */
  private readonly positions = new Map<number, Circuit[][]>();
  private continuityCredit = 0;

  constructor(
    readonly settings: CircuitGroupSettings,
    readonly adjacent: AdjacentExchange,
  ) {
    this.pool = idleCircuits(settings.hunting, adjacent.variant.maxCic);
  }

  /** Keeps the counts and the idle circuits in step with a circuit that has changed. */
  count(circuit: Circuit, usage: Usage = circuit.usage): void {
    if (usage === circuit.counted) return;
    if (circuit.counted === 'idle') {
      this.idle--;
      this.pool.remove(circuit);
    } else if (circuit.counted === 'busy') this.busy--;
    circuit.counted = usage;
    if (usage === 'idle') {
      this.idle++;
      this.pool.add(circuit);
    } else if (usage === 'busy') this.busy++;
  }

  /** The circuit that a call of this bearer would signal on. */
  hunt(bearer: Bearer): Circuit | undefined {
    const count = circuitsNeeded(bearer);
    if (count === 1) return this.pool.first();
    if (this.idle < count) return undefined;
    return this.positionsOf(count).find((span) => span.every((circuit) => circuit.counted === 'idle'))?.[0];
  }

  /** The circuits of a multirate call that starts at `first`, where this group has them all. */
  span(first: Circuit, count: number): Circuit[] | undefined {
    const circuits = multirateCics(first.cic, count)?.map((cic) => this.adjacent.circuit(cic));
    return circuits?.every((circuit): circuit is Circuit => circuit?.group === this) ? circuits : undefined;
  }

  /** True for exactly the configured share of the calls that ask. */
  takeContinuityCheck(): boolean {
    this.continuityCredit += this.settings.continuityCheck;
    if (this.continuityCredit < 100) return false;
    this.continuityCredit -= 100;
    return true;
  }

  private positionsOf(count: number): Circuit[][] {
    let spans = this.positions.get(count);
    if (!spans) {
      const starts = this.circuits.filter(({ cic }) => isMultirateStart(cic, count));
      if (this.settings.hunting === 'highest') starts.reverse();
      if (this.settings.hunting === 'controlled-first') {
        const rank = ({ cic }: Circuit) => (this.adjacent.weControl(cic, count) ? 0 : 1);
        starts.sort((a, b) => rank(a) - rank(b));
      }
      spans = starts.map((first) => this.span(first, count)).filter((span) => span !== undefined);
      this.positions.set(count, spans);
    }
    return spans;
  }
}
