/** The latest `capacity` items. */
export class Ring<T> {
  readonly #items: T[] = [];
  #oldest = 0;

  constructor(readonly capacity: number) {}

  get size(): number {
    return this.#items.length;
  }

  /** Returns the item that made room. */
  push(item: T): T | undefined {
    if (this.#items.length < this.capacity) {
      this.#items.push(item);
      return undefined;
    }
    const dropped = this.#items[this.#oldest];
    this.#items[this.#oldest] = item;
    this.#oldest = (this.#oldest + 1) % this.capacity;
    return dropped;
  }

  /** A copy, oldest first. */
  toArray(): T[] {
    return this.#items.slice(this.#oldest).concat(this.#items.slice(0, this.#oldest));
  }
}
