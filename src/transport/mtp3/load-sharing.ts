/** Which link of a set each SLS takes (Q.704 2.3), what waits while that changes, and changeback (6). */

import { FIRST_USER_PART } from '../mtp/numbers.js';
import { Timer } from './clock.js';
import type { Mtp3Link } from './link.js';
import type { LinkSet } from './link-set.js';
import { decodeManagement, SI_MANAGEMENT } from './messages.js';
import { decodeMsu, type Msu } from './msu.js';

const SLS_VALUES = 32;
/** What waits for a changeover or a changeback. The user hears of congestion at an eighth of it. */
const HELD_LIMIT = 65_536;

interface Changeback {
  readonly from: Mtp3Link;
  readonly values: readonly number[];
  readonly timer: Timer;
}

export class LoadSharing {
  /** An SLS gets its link with its first message, so that whatever values are in use spread evenly. */
  readonly #links = new Array<Mtp3Link | undefined>(SLS_VALUES).fill(undefined);
  readonly #returning = new Uint8Array(SLS_VALUES);
  /** By their code. */
  readonly #changebacks = new Map<number, Changeback>();
  #lastCode = 0;
  #held: Msu[] = [];

  constructor(private readonly set: LinkSet) {}

  get congested(): boolean {
    if (this.#held.length > HELD_LIMIT / 8) return true;
    for (const { level2 } of this.set.links) if (level2.congested) return true;
    return false;
  }

  /** False: too much is held already. */
  send(msu: Msu): boolean {
    const link = this.#links[msu.sls] ?? this.#assign(msu.sls);
    if (link?.available && this.#returning[msu.sls] === 0) {
      link.counts.sent++;
      link.send(msu);
    } else if (this.#held.length < HELD_LIMIT) this.#held.push({ ...msu, data: Buffer.from(msu.data) });
    else return false;
    return true;
  }

  /** The link's SLS values are free to go elsewhere, behind the messages that were retrieved from it. */
  divert(link: Mtp3Link, retrieved: readonly Buffer[]): void {
    const { point } = this.set;
    const traffic: Msu[] = [];
    for (const msu of retrieved.flatMap((bytes) => decodeMsu(bytes, point.variant) ?? [])) {
      if (msu.si >= FIRST_USER_PART) traffic.push(msu);
      if (msu.si !== SI_MANAGEMENT) continue;
      // Another link's changeover may depend on it. A CBD means something only on the link that it was sent on.
      const message = decodeManagement(Buffer.from(msu.data), msu.sls, point.variant);
      if (message && message.type !== 'CBD') point.sendManagement(msu.dpc, message);
    }
    link.counts.sent -= traffic.length;
    for (const sls of this.#valuesOn(link)) this.#links[sls] = undefined;
    this.#held = traffic.concat(this.#held);
  }

  /** Sends what no longer has to wait. */
  release(): void {
    for (const msu of this.#held.splice(0)) this.send(msu);
  }

  /** Takes back what is held for one destination, or for all. */
  retrieve(dpc?: number): Msu[] {
    const wanted = (msu: Msu) => dpc === undefined || msu.dpc === dpc;
    const retrieved = this.#held.filter(wanted);
    this.#held = this.#held.filter((msu) => !wanted(msu));
    return retrieved;
  }

  /** A link that has become available takes its share from the others. */
  changeBack(restored: Mtp3Link): void {
    const shares = this.set.links
      .filter((link) => link.available && link !== restored)
      .map((from) => ({
        from,
        staying: this.#valuesOn(from).filter((sls) => !this.#returning[sls]),
        values: [] as number[],
      }));
    for (let taken = this.#valuesOn(restored).length; ; taken++) {
      const [largest] = shares.sort((a, b) => b.staying.length - a.staying.length);
      if (!largest || largest.staying.length <= taken + 1) break;
      largest.values.push(...largest.staying.splice(-1));
    }
    for (const { from, values } of shares) if (values.length > 0) this.#declare(restored, from, values);
  }

  /** CBA, or the end of waiting for it. */
  completeChangeback(code: number): void {
    const changeback = this.#changebacks.get(code);
    if (!changeback) return;
    this.#end(code, changeback);
    for (const sls of changeback.values) this.#links[sls] = undefined;
    this.release();
  }

  /** The values that were leaving this link stay with it, and go with its changeover. */
  cancelChangebacks(link: Mtp3Link): void {
    for (const [code, changeback] of this.#changebacks) if (changeback.from === link) this.#end(code, changeback);
  }

  /** The CBD follows the last diverted message on its link, so its CBA says that all have arrived (6.3). */
  #declare(restored: Mtp3Link, from: Mtp3Link, values: readonly number[]): void {
    const { point, adjacent } = this.set;
    do this.#lastCode = (this.#lastCode + 1) & 0xff;
    while (this.#changebacks.has(this.#lastCode));
    const code = this.#lastCode;
    const timer = new Timer(point.clock);
    this.#changebacks.set(code, { from, values, timer });
    for (const sls of values) this.#returning[sls] = 1;
    const declare = () => point.sendManagement(adjacent, { type: 'CBD', slc: restored.slc, code }, from);
    timer.start(restored.timers.t4, () => {
      timer.start(restored.timers.t5, () => {
        restored.options.warn('changeback', 'changeback without CBA: the adjacent point did not answer');
        this.completeChangeback(code);
      });
      declare();
    });
    declare();
  }

  #end(code: number, { timer, values }: Changeback): void {
    timer.stop();
    this.#changebacks.delete(code);
    for (const sls of values) this.#returning[sls] = 0;
  }

  #valuesOn(link: Mtp3Link): number[] {
    return this.#links.flatMap((other, sls) => (other === link ? sls : []));
  }

  #assign(sls: number): Mtp3Link | undefined {
    const candidates = this.set.links.filter(({ available }) => available);
    const loads = candidates.map((link) => this.#valuesOn(link).length);
    this.#links[sls] = candidates[loads.indexOf(Math.min(...loads))];
    return this.#links[sls];
  }
}
