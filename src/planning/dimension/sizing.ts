/**
 * Sizes the trunks in whole systems, by repeating E.175 steps III and IV. Final trunks get what the loss allowed calls
 * for, in the worst hour of each. High-usage trunks get what makes the whole network cheapest.
 */

import { circuitsFor, erlangB } from '../erlang.js';
import type { TrafficModel } from '../traffic/model.js';
import type { Trunk } from '../traffic/trunks.js';
import type { Costs } from './costs.js';
import type { Span } from './facilities.js';

/** The erlangs that one more circuit lets a large final group take at the same loss. */
const MARGINAL_CAPACITY = 0.8;
const MOST_ROUNDS = 12;
/** Of `TrafficModel.work`: some ten seconds. It is a count, so that a result does not depend on the machine. */
const SEARCH_BUDGET = 4e6;

export interface Sizing {
  /** The present value after the first estimate, and after each round of the search. */
  readonly rounds: readonly number[];
  /** The last round found nothing cheaper. False where the network is too large for the search to finish. */
  readonly stable: boolean;
}

interface Outcome {
  /** Erlang-hours lost beyond what is allowed. */
  readonly unmet: number;
  readonly cost: number;
  readonly circuits: readonly number[];
}

const isBetter = (a: Outcome, b: Outcome) =>
  Math.abs(a.unmet - b.unmet) > 1e-3 * b.unmet + 1e-9 ? a.unmet < b.unmet : a.cost < b.cost * (1 - 1e-9);

const parcelsOf = (model: TrafficModel, trunk: Trunk) => model.loadsOf(trunk).flatMap(({ parcels }) => parcels);

/** No traffic overflows from it (E.170 2.1). */
export function isFinal(model: TrafficModel, trunk: Trunk): boolean {
  return parcelsOf(model, trunk).every(({ final }) => final);
}

export class Sizer {
  readonly #finals: Trunk[];
  readonly #highUsage: Trunk[];

  constructor(
    private readonly model: TrafficModel,
    private readonly spans: ReadonlyMap<Trunk, Span>,
    private readonly costs: Costs,
  ) {
    const used = [...spans.keys()].filter((trunk) => model.loadsOf(trunk).length > 0);
    this.#finals = used.filter((trunk) => isFinal(model, trunk));
    this.#highUsage = used.filter((trunk) => !isFinal(model, trunk));
  }

  /** Leaves the sizes in the trunks, and the model solved for them. */
  run(): Sizing {
    const budget = this.model.work + SEARCH_BUDGET;
    // A search can end in a plan that no single change makes cheaper, so there are two, from different starts.
    let best = this.#search(this.#estimate(), budget);
    if (this.#highUsage.length > 0 && this.model.work < budget) {
      const other = this.#search(this.#asConfigured(), budget);
      if (isBetter(other.outcome, best.outcome)) best = other;
    }
    this.#restore(best.outcome);
    this.model.solve();
    return { rounds: best.rounds, stable: best.stable };
  }

  /** In a mesh a high-usage trunk is often the last choice of some calls. Here it is sized as a final one. */
  #estimate(): Outcome {
    const lastChoices = [...this.spans.keys()].filter((trunk) =>
      parcelsOf(this.model, trunk).some(({ final }) => final),
    );
    for (const trunk of this.spans.keys()) trunk.circuits = lastChoices.includes(trunk) ? Number.POSITIVE_INFINITY : 0;
    this.#settle(lastChoices);
    this.#estimateHighUsage(this.#highUsage.filter((trunk) => !lastChoices.includes(trunk)));
    return this.#settle(lastChoices);
  }

  #asConfigured(): Outcome {
    const { circuitsPerSystem } = this.costs;
    for (const trunk of this.spans.keys()) trunk.circuits = 0;
    for (const trunk of this.#highUsage) {
      const systems = Math.round(trunk.group.cics.length / circuitsPerSystem);
      trunk.circuits = Math.min(systems, this.#systems(trunk).most) * circuitsPerSystem;
    }
    for (const trunk of this.#finals) trunk.circuits = Number.POSITIVE_INFINITY;
    return this.#settle(this.#finals);
  }

  #search(start: Outcome, budget: number): Sizing & { outcome: Outcome } {
    let outcome = start;
    const rounds = [outcome.cost];
    let stable = false;
    while (!stable && this.model.work < budget) {
      const before = outcome;
      for (const trunk of this.#highUsage) if (this.model.work < budget) outcome = this.#improve(trunk, outcome);
      rounds.push(outcome.cost);
      stable = outcome === before && this.model.work < budget;
    }
    return { outcome, rounds, stable };
  }

  /** Sizes the final trunks for the others as they are. */
  #settle(finals: readonly Trunk[], trial?: { pinned: Trunk; toBeat: Outcome }): Outcome {
    const { model } = this;
    model.solve();
    for (let round = 0; round < MOST_ROUNDS; round++) {
      // Trunks that thin each other's traffic could shrink and grow in turn for ever, so later they only grow.
      const resized = finals.filter((trunk) => this.#sizeFinal(trunk, round < MOST_ROUNDS / 3));
      if (resized.length === 0) break;
      model.solve();
    }
    // Relief only adds to the cost, so a trial that can no longer win is given up.
    const ceiling = trial?.toBeat.unmet === 0 ? trial.toBeat.cost : Number.POSITIVE_INFINITY;
    while (this.#cost() < ceiling && this.#relieve(trial?.pinned)) model.solve();
    const streams = model.hours.flatMap((hour) => hour.streams);
    return {
      unmet: streams.reduce((sum, { erlangs, loss }) => sum + erlangs * Math.max(0, loss - this.costs.loss), 0),
      cost: this.#cost(),
      circuits: model.trunks.map(({ circuits }) => circuits),
    };
  }

  #cost(): number {
    return [...new Set(this.spans.values())].reduce((sum, span) => sum + span.select().cost, 0);
  }

  #systems(trunk: Trunk): { now: number; most: number } {
    const span = this.spans.get(trunk);
    const now = span?.systemsOf(trunk) ?? 0;
    return { now, most: now + (span?.spare ?? 0) };
  }

  #sizeFinal(trunk: Trunk, mayShrink: boolean): boolean {
    const { loss, circuitsPerSystem } = this.costs;
    const loads = this.model.loadsOf(trunk).sort((a, b) => b.offered - a.offered);
    const suffices = (systems: number) => loads.every((load) => load.finalLoss(systems * circuitsPerSystem) <= loss);
    let { now: systems, most } = this.#systems(trunk);
    while (systems < most && !suffices(systems)) systems++;
    while (mayShrink && systems > 0 && suffices(systems - 1)) systems--;
    const before = trunk.circuits;
    trunk.circuits = systems * circuitsPerSystem;
    return trunk.circuits !== before;
  }

  /**
   * Losses add up along a path. Where a pair loses too much, the trunk that refuses most of its calls grows: a last
   * choice if one can. A pair that has just gained from another's relief waits for the next prediction.
   */
  #relieve(pinned: Trunk | undefined): boolean {
    const { loss: allowed, circuitsPerSystem } = this.costs;
    const failing = this.model.hours.flatMap((hour) =>
      hour.streams.filter(({ loss }) => loss > allowed).map((stream) => ({ hour, stream })),
    );
    const grown = new Set<Trunk>();
    for (const { hour, stream } of failing.sort((a, b) => b.stream.loss - a.stream.loss)) {
      const culprits: { trunk: Trunk; final: boolean; refused: number }[] = [];
      let helped = false;
      hour.follow(stream, ({ load: { trunk }, final, loss }, erlangs) => {
        helped ||= grown.has(trunk);
        const { now, most } = this.#systems(trunk);
        const refused = (erlangs * loss) / stream.erlangs;
        if (trunk !== pinned && now < most && refused > allowed / 10) culprits.push({ trunk, final, refused });
      });
      const [worst] = culprits.sort((a, b) => Number(b.final) - Number(a.final) || b.refused - a.refused);
      if (!worst || helped) continue;
      worst.trunk.circuits += circuitsPerSystem;
      grown.add(worst.trunk);
    }
    return grown.size > 0;
  }

  /** The classic rule: one more system pays while it carries its erlangs more cheaply than the overflow path would. */
  #estimateHighUsage(trunks: readonly Trunk[]): void {
    const { circuitsPerSystem } = this.costs;
    const costPerCircuit = (trunk: Trunk) => {
      const span = this.spans.get(trunk);
      const systems = Math.max(1, span?.systems ?? 0);
      return (span?.select(systems).cost ?? 0) / systems / circuitsPerSystem;
    };
    const worth = new Map<Trunk, number>();
    const peaks = new Map<Trunk, number>();
    for (const { loads } of this.model.hours) {
      const hourly = new Map<Trunk, number>();
      for (const { trunk, parcels } of loads.values()) {
        for (const { source, erlangs, loss } of parcels) {
          if (source)
            hourly.set(source.trunk, (hourly.get(source.trunk) ?? 0) + erlangs * (1 - loss) * costPerCircuit(trunk));
        }
      }
      for (const { trunk, offered } of loads.values()) {
        if (offered <= (peaks.get(trunk) ?? 0)) continue;
        peaks.set(trunk, offered);
        worth.set(trunk, (hourly.get(trunk) ?? 0) / offered / MARGINAL_CAPACITY);
      }
    }
    for (const trunk of trunks) {
      const span = this.spans.get(trunk);
      const peak = peaks.get(trunk) ?? 0;
      const overflow = (systems: number) => peak * erlangB(peak, systems * circuitsPerSystem);
      const total = (systems: number) =>
        (span?.select(span.systems + systems).cost ?? 0) + overflow(systems) * (worth.get(trunk) ?? 0);
      let best = 0;
      for (let systems = 1; systems <= this.#systems(trunk).most && overflow(systems - 1) > 1e-3; systems++) {
        if (total(systems) < total(best)) best = systems;
      }
      trunk.circuits = best * circuitsPerSystem;
    }
  }

  /** Lumpy costs can hide a cheaper size behind a dearer one. So beside the near sizes: those at which the facilities change. */
  #sizesToTry(trunk: Trunk): number[] {
    const { now, most } = this.#systems(trunk);
    const span = this.spans.get(trunk);
    const facilitiesAt = (systems: number) =>
      span
        ?.select(span.systems - now + systems)
        .picks.map(({ facility }) => facility.name)
        .join();
    const peak = Math.max(...this.model.loadsOf(trunk).map(({ offered }) => offered));
    const enough = Math.ceil(circuitsFor(peak, this.costs.loss) / this.costs.circuitsPerSystem);
    const steps = Array.from({ length: Math.max(now, enough) }, (_, systems) => systems).filter(
      (systems) => facilitiesAt(systems) !== facilitiesAt(systems + 1),
    );
    return [...new Set([now + 1, now - 1, now + 2, now - 2, enough, ...steps])].filter(
      (each) => each >= 0 && each <= most && each !== now,
    );
  }

  #improve(trunk: Trunk, start: Outcome): Outcome {
    let best = start;
    for (const systems of this.#sizesToTry(trunk)) {
      this.#restore(start);
      trunk.circuits = systems * this.costs.circuitsPerSystem;
      const outcome = this.#settle(this.#finals, { pinned: trunk, toBeat: best });
      if (isBetter(outcome, best)) best = outcome;
    }
    this.#restore(best);
    return best;
  }

  #restore({ circuits }: Outcome): void {
    for (const [index, trunk] of this.model.trunks.entries()) trunk.circuits = circuits[index] ?? 0;
  }
}
