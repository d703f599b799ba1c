/** A histogram without labels for prom-client's registry. Its own makes objects and strings for each observation. */
export class PlainHistogram {
  readonly #counts: Float64Array;
  #sum = 0;

  constructor(
    readonly name: string,
    readonly help: string,
    private readonly bounds: readonly number[],
  ) {
    this.#counts = new Float64Array(bounds.length + 1);
  }

  observe(value: number): void {
    let bucket = 0;
    while (bucket < this.bounds.length && value > (this.bounds[bucket] ?? 0)) bucket++;
    this.#counts[bucket] = (this.#counts[bucket] ?? 0) + 1;
    this.#sum += value;
  }

  get() {
    const { name, help, bounds } = this;
    let count = 0;
    const buckets = Array.from(this.#counts, (more, bucket) => {
      count += more;
      return { metricName: `${name}_bucket`, labels: { le: bounds[bucket] ?? '+Inf' }, value: count };
    });
    const sum = { metricName: `${name}_sum`, labels: {}, value: this.#sum };
    return {
      name,
      help,
      type: 'histogram',
      values: [...buckets, sum, { metricName: `${name}_count`, labels: {}, value: count }],
    };
  }
}
