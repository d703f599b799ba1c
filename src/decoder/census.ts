const MAX_NAMES = 32;

/** Counts things by name, and lists them, the commonest first: "SCCP (12), BICC (3)". */
export class Census {
  total = 0;
  readonly #counts = new Map<string, number>();

  add(name: string): void {
    const key = this.#counts.has(name) || this.#counts.size < MAX_NAMES ? name : 'others';
    this.#counts.set(key, (this.#counts.get(key) ?? 0) + 1);
    this.total++;
  }

  isOnly(name: string): boolean {
    return this.#counts.get(name) === this.total;
  }

  toString(): string {
    const counts = [...this.#counts].sort(([, a], [, b]) => b - a);
    return counts.map(([name, count]) => `${name} (${count})`).join(', ');
  }
}
