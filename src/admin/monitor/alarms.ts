import type { Alarm } from '../schemas/index.js';

export const MAX_ALARMS = 500;
/** Links are down when a node starts. What clears within so many milliseconds of that leaves no entry. */
const STARTING = 10_000;

export interface Condition {
  readonly kind: string;
  readonly subject: string;
  readonly text: string;
}

interface Entry extends Condition {
  text: string;
  state: Alarm['state'];
  count: number;
  readonly firstAt: number;
  lastAt: number;
}

const keyOf = ({ kind, subject }: Condition) => `${kind} ${subject}`;

const viewOf = (entry: Entry): Alarm => ({
  ...entry,
  firstAt: new Date(entry.firstAt).toISOString(),
  lastAt: new Date(entry.lastAt).toISOString(),
});

/** One entry for each kind and subject, so that a peer that causes an alarm with every message only moves a count. */
export class AlarmList {
  readonly #entries = new Map<string, Entry>();
  readonly #changed = new Set<Entry>();
  /** The conditions that have stood since the node was first seen active, and when that was. */
  #initial: { keys: Set<string>; at: number } | undefined;

  happened(event: Condition, at: number): void {
    this.#note(event, 'event', at);
  }

  /** Raises the conditions that are new, and clears those that are missing. */
  standing(conditions: readonly Condition[], at: number, active = true): void {
    const keys = new Set(conditions.map(keyOf));
    if (active) this.#initial ??= { keys, at };
    for (const [key, entry] of this.#entries) {
      if (entry.state !== 'active' || keys.has(key)) continue;
      entry.state = 'cleared';
      entry.lastAt = at;
      this.#changed.add(entry);
      if (this.#initial?.keys.delete(key) && at - this.#initial.at < STARTING) this.#entries.delete(key);
    }
    for (const condition of conditions) {
      const entry = this.#entries.get(keyOf(condition));
      if (entry?.state === 'active') entry.text = condition.text;
      else this.#note(condition, 'active', at);
    }
  }

  /** Those that stand, then the latest first. */
  list(): Alarm[] {
    const rank = (entry: Entry) => (entry.state === 'active' ? 0 : 1);
    return [...this.#entries.values()].sort((a, b) => rank(a) - rank(b) || b.lastAt - a.lastAt).map(viewOf);
  }

  get active(): number {
    return [...this.#entries.values()].filter(({ state }) => state === 'active').length;
  }

  takeChanges(): Alarm[] {
    const changes = [...this.#changed].map(viewOf);
    this.#changed.clear();
    return changes;
  }

  /** Forgets all but those that stand, and returns how many went. */
  dismiss(): number {
    const before = this.#entries.size;
    for (const [key, { state }] of this.#entries) if (state !== 'active') this.#entries.delete(key);
    return before - this.#entries.size;
  }

  #note(condition: Condition, state: Alarm['state'], at: number): void {
    const key = keyOf(condition);
    let entry = this.#entries.get(key);
    if (!entry) {
      // Conditions are bounded by the configuration, and are never left out.
      if (this.#entries.size >= MAX_ALARMS && !this.#makeRoom() && state === 'event') return;
      entry = { ...condition, state, count: 0, firstAt: at, lastAt: at };
      this.#entries.set(key, entry);
    }
    entry.text = condition.text;
    entry.state = state;
    entry.count++;
    entry.lastAt = at;
    this.#changed.add(entry);
  }

  #makeRoom(): boolean {
    for (const [key, entry] of this.#entries) {
      if (entry.state === 'active') continue;
      this.#changed.delete(entry);
      return this.#entries.delete(key);
    }
    return false;
  }
}
