/**
 * Sizes the groups in whole systems, by repeating E.175 steps III and IV. Final groups get what the loss allowed calls
 * for, in the worst hour of each. High-usage groups get what makes the whole network cheapest.
 */

import { circuitsFor, erlangB } from '../erlang.js';
import type { TrafficModel } from '../traffic/model.js';
import type { StudiedGroup } from '../traffic/studied-groups.js';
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

const parcelsOf = (model: TrafficModel, studied: StudiedGroup) =>
  model.loadsOf(studied).flatMap(({ parcels }) => parcels);

/** No traffic overflows from it (E.170 2.1). */
export function isFinal(model: TrafficModel, studied: StudiedGroup): boolean {
  return parcelsOf(model, studied).every(({ final }) => final);
}

export class Sizer {
  readonly #finals: StudiedGroup[];
  readonly #highUsage: StudiedGroup[];

  constructor(
    private readonly model: TrafficModel,
    private readonly spans: ReadonlyMap<StudiedGroup, Span>,
    private readonly costs: Costs,
  ) {
    const used = [...spans.keys()].filter((studied) => model.loadsOf(studied).length > 0);
    this.#finals = used.filter((studied) => isFinal(model, studied));
    this.#highUsage = used.filter((studied) => !isFinal(model, studied));
  }

  /** Leaves the sizes in the groups, and the model solved for them. */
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

  /** In a mesh a high-usage group is often the last choice of some calls. Here it is sized as a final one. */
  #estimate(): Outcome {
    const lastChoices = [...this.spans.keys()].filter((studied) =>
      parcelsOf(this.model, studied).some(({ final }) => final),
    );
    for (const studied of this.spans.keys())
      studied.circuits = lastChoices.includes(studied) ? Number.POSITIVE_INFINITY : 0;
    this.#settle(lastChoices);
    this.#estimateHighUsage(this.#highUsage.filter((studied) => !lastChoices.includes(studied)));
    return this.#settle(lastChoices);
  }

  #asConfigured(): Outcome {
    const { circuitsPerSystem } = this.costs;
    for (const studied of this.spans.keys()) studied.circuits = 0;
    for (const studied of this.#highUsage) {
      const systems = Math.round(studied.settings.cics.length / circuitsPerSystem);
      studied.circuits = Math.min(systems, this.#systems(studied).most) * circuitsPerSystem;
    }
    for (const studied of this.#finals) studied.circuits = Number.POSITIVE_INFINITY;
    return this.#settle(this.#finals);
  }

  #search(start: Outcome, budget: number): Sizing & { outcome: Outcome } {
    let outcome = start;
    const rounds = [outcome.cost];
    let stable = false;
    while (!stable && this.model.work < budget) {
      const before = outcome;
      for (const studied of this.#highUsage) if (this.model.work < budget) outcome = this.#improve(studied, outcome);
      rounds.push(outcome.cost);
      stable = outcome === before && this.model.work < budget;
    }
    return { outcome, rounds, stable };
  }

  /** Sizes the final groups for the others as they are. */
  #settle(finals: readonly StudiedGroup[], trial?: { pinned: StudiedGroup; toBeat: Outcome }): Outcome {
    const { model } = this;
    model.solve();
    for (let round = 0; round < MOST_ROUNDS; round++) {
      // Groups that thin each other's traffic could shrink and grow in turn for ever, so later they only grow.
      const resized = finals.filter((studied) => this.#sizeFinal(studied, round < MOST_ROUNDS / 3));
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
      circuits: model.studiedGroups.map(({ circuits }) => circuits),
    };
  }

  #cost(): number {
    return [...new Set(this.spans.values())].reduce((sum, span) => sum + span.select().cost, 0);
  }

  #systems(studied: StudiedGroup): { now: number; most: number } {
    const span = this.spans.get(studied);
    const now = span?.systemsOf(studied) ?? 0;
    return { now, most: now + (span?.spare ?? 0) };
  }

  #sizeFinal(studied: StudiedGroup, mayShrink: boolean): boolean {
    const { loss, circuitsPerSystem } = this.costs;
    const loads = this.model.loadsOf(studied).sort((a, b) => b.offered - a.offered);
    const suffices = (systems: number) => loads.every((load) => load.finalLoss(systems * circuitsPerSystem) <= loss);
    let { now: systems, most } = this.#systems(studied);
    while (systems < most && !suffices(systems)) systems++;
    while (mayShrink && systems > 0 && suffices(systems - 1)) systems--;
    const before = studied.circuits;
    studied.circuits = systems * circuitsPerSystem;
    return studied.circuits !== before;
  }

  /**
   * Losses add up along a path. Where a pair loses too much, the group that refuses most of its calls grows: a last
   * choice if one can. A pair that has just gained from another's relief waits for the next prediction.
   */
  #relieve(pinned: StudiedGroup | undefined): boolean {
    const { loss: allowed, circuitsPerSystem } = this.costs;
    const failing = this.model.hours.flatMap((hour) =>
      hour.streams.filter(({ loss }) => loss > allowed).map((stream) => ({ hour, stream })),
    );
    const grown = new Set<StudiedGroup>();
    for (const { hour, stream } of failing.sort((a, b) => b.stream.loss - a.stream.loss)) {
      const culprits: { studied: StudiedGroup; final: boolean; refused: number }[] = [];
      let helped = false;
      hour.follow(stream, ({ load: { studied }, final, loss }, erlangs) => {
        helped ||= grown.has(studied);
        const { now, most } = this.#systems(studied);
        const refused = (erlangs * loss) / stream.erlangs;
        if (studied !== pinned && now < most && refused > allowed / 10) culprits.push({ studied, final, refused });
      });
      const [worst] = culprits.sort((a, b) => Number(b.final) - Number(a.final) || b.refused - a.refused);
      if (!worst || helped) continue;
      worst.studied.circuits += circuitsPerSystem;
      grown.add(worst.studied);
    }
    return grown.size > 0;
  }

  /** The classic rule: one more system pays while it carries its erlangs more cheaply than the overflow path would. */
  #estimateHighUsage(studiedGroups: readonly StudiedGroup[]): void {
    const { circuitsPerSystem } = this.costs;
    const costPerCircuit = (studied: StudiedGroup) => {
      const span = this.spans.get(studied);
      const systems = Math.max(1, span?.systems ?? 0);
      return (span?.select(systems).cost ?? 0) / systems / circuitsPerSystem;
    };
    const worth = new Map<StudiedGroup, number>();
    const peaks = new Map<StudiedGroup, number>();
    for (const { loads } of this.model.hours) {
      const hourly = new Map<StudiedGroup, number>();
      for (const { studied, parcels } of loads.values()) {
        for (const { source, erlangs, loss } of parcels) {
          if (source)
            hourly.set(
              source.studied,
              (hourly.get(source.studied) ?? 0) + erlangs * (1 - loss) * costPerCircuit(studied),
            );
        }
      }
      for (const { studied, offered } of loads.values()) {
        if (offered <= (peaks.get(studied) ?? 0)) continue;
        peaks.set(studied, offered);
        worth.set(studied, (hourly.get(studied) ?? 0) / offered / MARGINAL_CAPACITY);
      }
    }
    for (const studied of studiedGroups) {
      const span = this.spans.get(studied);
      const peak = peaks.get(studied) ?? 0;
      const overflow = (systems: number) => peak * erlangB(peak, systems * circuitsPerSystem);
      const total = (systems: number) =>
        (span?.select(span.systems + systems).cost ?? 0) + overflow(systems) * (worth.get(studied) ?? 0);
      let best = 0;
      for (let systems = 1; systems <= this.#systems(studied).most && overflow(systems - 1) > 1e-3; systems++) {
        if (total(systems) < total(best)) best = systems;
      }
      studied.circuits = best * circuitsPerSystem;
    }
  }

  /** Lumpy costs can hide a cheaper size behind a dearer one. So beside the near sizes: those at which the facilities change. */
  #sizesToTry(studied: StudiedGroup): number[] {
    const { now, most } = this.#systems(studied);
    const span = this.spans.get(studied);
    const facilitiesAt = (systems: number) =>
      span
        ?.select(span.systems - now + systems)
        .picks.map(({ facility }) => facility.name)
        .join();
    const peak = Math.max(...this.model.loadsOf(studied).map(({ offered }) => offered));
    const enough = Math.ceil(circuitsFor(peak, this.costs.loss) / this.costs.circuitsPerSystem);
    const steps = Array.from({ length: Math.max(now, enough) }, (_, systems) => systems).filter(
      (systems) => facilitiesAt(systems) !== facilitiesAt(systems + 1),
    );
    return [...new Set([now + 1, now - 1, now + 2, now - 2, enough, ...steps])].filter(
      (each) => each >= 0 && each <= most && each !== now,
    );
  }

  #improve(studied: StudiedGroup, start: Outcome): Outcome {
    let best = start;
    for (const systems of this.#sizesToTry(studied)) {
      this.#restore(start);
      studied.circuits = systems * this.costs.circuitsPerSystem;
      const outcome = this.#settle(this.#finals, { pinned: studied, toBeat: best });
      if (isBetter(outcome, best)) best = outcome;
    }
    this.#restore(best);
    return best;
  }

  #restore({ circuits }: Outcome): void {
    for (const [index, studied] of this.model.studiedGroups.entries()) studied.circuits = circuits[index] ?? 0;
  }
}
