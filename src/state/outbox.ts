type Transmit = (pointCode: number, sls: number, data: Uint8Array) => void;

/** Messages that wait, in order, for the changes before them to be stored. */
export class Outbox {
  readonly #labels: number[] = [];
  readonly #messages: Uint8Array[] = [];
  #released = 0;

  constructor(private readonly transmit: Transmit) {}

  get length(): number {
    return this.#messages.length;
  }

  /** Stands for every message so far. */
  get mark(): number {
    return this.#released + this.#messages.length;
  }

  add(pointCode: number, sls: number, data: Uint8Array): void {
    this.#labels.push(pointCode * 256 + sls);
    this.#messages.push(data);
  }

  release(mark: number): void {
    const count = mark - this.#released;
    if (count <= 0) return;
    this.#released = mark;
    // Taken out first, because transmitting can make call control send more.
    const labels = this.#labels.splice(0, count);
    const messages = this.#messages.splice(0, count);
    let at = 0;
    for (const data of messages) {
      const label = labels[at++] ?? 0;
      this.transmit(Math.floor(label / 256), label % 256, data);
    }
  }
}
