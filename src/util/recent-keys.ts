/** Remembers at least the last `count` keys, and at most twice as many. */
export class RecentKeys {
  #recent = new Set<string>();
  #older = new Set<string>();

  constructor(private readonly count: number) {}

  /** Whether it has been seen before. From now on it has. */
  seenBefore(key: string): boolean {
    if (this.#recent.has(key) || this.#older.has(key)) return true;
    if (this.#recent.size === this.count) [this.#older, this.#recent] = [this.#recent, new Set()];
    this.#recent.add(key);
    return false;
  }
}
