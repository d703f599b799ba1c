import type { CircuitId } from '../callcontrol/index.js';

/** A map from circuits, at the cost of an array's element for each. */
export class CircuitTable<T> {
  size = 0;
  readonly #usual = new Map<number, (T | undefined)[]>();
  readonly #networks = new Map<string | undefined, Map<number, (T | undefined)[]>>([[undefined, this.#usual]]);

  has(id: CircuitId): boolean {
    return this.#row(id)[id.cic] !== undefined;
  }

  set(id: CircuitId, value: T): void {
    const row = this.#row(id);
    while (row.length <= id.cic) row.push(undefined);
    if (row[id.cic] === undefined) this.size++;
    row[id.cic] = value;
  }

  *ids(): Generator<CircuitId> {
    for (const [network, rows] of this.#networks) {
      for (const [pointCode, row] of rows) {
        for (let cic = 0; cic < row.length; cic++) if (row[cic] !== undefined) yield { network, pointCode, cic };
      }
    }
  }

  /** Gives the values and lets go of them, so that a large state is not held twice. */
  *drain<R>(as: (id: CircuitId, value: T) => R): Generator<R> {
    for (const [network, rows] of this.#networks) {
      for (const [pointCode, row] of rows) {
        rows.delete(pointCode);
        for (let cic = 0; cic < row.length; cic++) {
          const value = row[cic];
          if (value !== undefined) yield as({ network, pointCode, cic }, value);
        }
      }
    }
    this.size = 0;
  }

  #row({ network, pointCode }: CircuitId): (T | undefined)[] {
    let rows = network === undefined ? this.#usual : this.#networks.get(network);
    if (!rows) {
      rows = new Map();
      this.#networks.set(network, rows);
    }
    let row = rows.get(pointCode);
    if (!row) {
      row = [];
      rows.set(pointCode, row);
    }
    return row;
  }
}
