export type FaultKind =
  | 'circular-routing'
  | 'too-many-circuits'
  | 'two-satellites'
  | 'dead-end'
  | 'groups-disagree'
  | 'links-disagree'
  | 'ports-clash'
  | 'not-joined'
  | 'never-chosen'
  | 'indirect-first';

/** An exchange on a path, with the group that the call leaves it by. */
export interface Hop {
  readonly node: string;
  readonly group?: string;
}

export interface Finding {
  readonly severity: 'error' | 'warning';
  readonly kind: FaultKind;
  readonly clause: string;
  readonly message: string;
  readonly path: readonly Hop[];
  /** The first few that it concerns. */
  readonly destinations: string[];
  destinationCount: number;
  /** A call that shows it, with the keys of a `tandem route --batch` line for the first node of the path. */
  readonly example?: { from: string; tmr: string; ipi: string; at?: string };
}

export type Observation = Omit<Finding, 'destinations' | 'destinationCount'>;

const LISTED_DESTINATIONS = 20;
/** Past this many of one kind, a further finding is only noted as left out. */
const MOST_OF_A_KIND = 200;

/** Gathers findings. One fault shows on many calls, and is reported once. */
export class Findings {
  readonly #found = new Map<string, { finding: Finding; counted: readonly string[] | undefined }>();
  readonly #counts = new Map<string, number>();
  truncated = false;

  /** `identity` is equal for all sightings of a fault, and `describe` runs for the first alone. */
  add(kind: FaultKind, severity: Finding['severity'], identity: string, names: readonly string[], describe: Describe) {
    const sort = `${severity} ${kind}`;
    const key = `${sort} ${identity}`;
    let entry = this.#found.get(key);
    if (!entry) {
      const count = this.#counts.get(sort) ?? 0;
      this.truncated ||= count === MOST_OF_A_KIND;
      if (count === MOST_OF_A_KIND) return;
      this.#counts.set(sort, count + 1);
      entry = { finding: { severity, kind, ...describe(), destinations: [], destinationCount: 0 }, counted: undefined };
      this.#found.set(key, entry);
    }
    if (entry.counted === names) return;
    entry.counted = names;
    const { finding } = entry;
    finding.destinations.push(...names.slice(0, LISTED_DESTINATIONS - finding.destinations.length));
    finding.destinationCount += names.length;
  }

  /** Errors first. */
  list(): Finding[] {
    const all = [...this.#found.values()].map(({ finding }) => finding);
    return all.sort((a, b) => a.severity.localeCompare(b.severity) || a.kind.localeCompare(b.kind));
  }
}

type Describe = () => Omit<Observation, 'kind' | 'severity'>;
