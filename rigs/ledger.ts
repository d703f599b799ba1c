/** Offers calls that can be told apart, and holds the node's records against what the exchanges saw. */
import { encode, get, type IsupMessage } from '../src/isup/index.js';
import { iamFor, type PlacedCall, type SimulatedNode, type Treatment } from '../src/tester/load/index.js';

const numberOf = (serial: number) => `4420${String(serial).padStart(8, '0')}`;

export class Ledger {
  readonly #calls: Readonly<PlacedCall>[] = [];
  /** When each IAM reached the called exchange. */
  readonly #arrivals: number[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly random: () => number,
    private readonly meanHold: number,
  ) {}

  /** For the called exchange: a tenth is busy, and of the rest a third hangs up first. */
  readonly treat = (iam: IsupMessage): Treatment => {
    const serial = Number(get(iam, 'calledPartyNumber')?.digits.slice(4));
    this.#arrivals.push(performance.now());
    if (serial % 10 === 9) return { kind: 'reject', cause: 17 };
    const clearAfter = serial % 3 === 0 ? 1 + this.random() * this.meanHold : undefined;
    return { kind: 'answer', after: serial % 2 ? this.random() * 200 : 0, connect: serial % 7 === 0, clearAfter };
  };

  /** Open loop: the rate holds whatever the node does. */
  offer(caller: SimulatedNode, rate: number): void {
    const start = performance.now();
    this.#timer = setInterval(() => {
      while (this.#calls.length < ((performance.now() - start) * rate) / 1000) {
        const iam = encode(iamFor(`+${numberOf(this.#calls.length)}`, '+4315550100'));
        // One call in a hundred is long, and lives through several faults.
        const hold = this.random() * 2 * this.meanHold * (this.#calls.length % 100 === 1 ? 10 : 1);
        this.#calls.push(caller.exchange.place({ iam, hold }));
      }
    }, 5);
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  /** A call that is answered in a partition is known to the successor as a set-up, which it releases and records. */
  check(
    records: { id: string; called: string; answeredAt: string | null }[],
    partitions: { from: number; to: number }[] = [],
  ) {
    const answeredRecords = new Map<string, number>();
    for (const { called, answeredAt } of records) {
      if (answeredAt) answeredRecords.set(called, (answeredRecords.get(called) ?? 0) + 1);
    }
    const calls = this.#calls.map((call, serial) => ({
      call,
      called: numberOf(serial),
      records: answeredRecords.get(numberOf(serial)) ?? 0,
    }));
    const answered = calls.filter(({ call }) => call.outcome === 'answered');
    const inPartition = (time: number) => partitions.some(({ from, to }) => time >= from && time <= to);
    const unstored = new Set(answered.filter(({ call }) => inPartition(call.answeredAt)).map(({ called }) => called));
    const dropped = answered.filter(({ call, called }) => call.dropped && !unstored.has(called));
    const distinct = records.filter(({ called, answeredAt }) => answeredAt || !unstored.has(called));
    const ids = new Set<string>();
    const again = distinct.filter(({ id }) => ids.has(id) || !ids.add(id));
    return {
      offered: calls.length,
      answered: answered.length,
      records: records.length,
      dropped: dropped.length,
      withoutRecord: answered.filter(({ records }) => records === 0).length,
      recordedTwice: answered.filter(({ records }) => records > 1).length + again.length,
      /** These IAMs left before their process knew that it was cut off, so the successor may seize their circuits. */
      setupsInPartition: this.#arrivals.filter(inPartition).length,
      answeredInPartition: unstored.size,
      /** The called party answered and the node stored it, but the ANM toward the caller was lost. */
      answerNotSeen: calls.filter(({ call, records }) => call.outcome !== 'answered' && records > 0).length,
      examples: [
        ...answered.filter((each) => dropped.includes(each) || each.records !== 1),
        ...calls.filter(({ called }) => again.some((record) => record.called === called)),
      ]
        .slice(0, 5)
        .map(({ call: { cic, cause }, called, records }) => ({ called, cic, cause, records })),
    };
  }
}
