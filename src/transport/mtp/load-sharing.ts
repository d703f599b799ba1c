/** Which of a destination's equal paths each SLS takes (Q.704 2.3). The messages of one SLS stay on one path. */
import type { Path } from './link.js';

/** An SLS that has been silent for this long may move to a path that has had less to carry. */
const SILENCE_MS = 1000;
/** The lead, in messages, that makes it move. */
const IMBALANCE = 8;
/** Old traffic counts for less each time that a path has carried this much. */
const MEMORY = 4096;

interface Share {
  readonly path: Path;
  messages: number;
}

/**
 * The SLS is the end of the CIC, and an exchange seizes the circuits of one parity first. So the even values are dealt
 * out, and then the odd ones, from the far end so that neighbouring CICs part too.
 */
const turnOf = (sls: number, values: number) => (sls % 2 === 0 ? sls / 2 : values - (sls + 1) / 2);

export class LoadSharing {
  #shares: readonly Share[] = [];
  #bySls: (Share | undefined)[] = [];
  readonly #lastUsed: number[];

  /** `left` is told of the SLS values that have left a path, one bit for each. */
  constructor(
    private readonly slsValues: number,
    private readonly left: (path: Path, slsValues: number) => void,
  ) {
    this.#lastUsed = new Array<number>(slsValues).fill(Number.NEGATIVE_INFINITY);
  }

  /** The same paths again change nothing. */
  share(paths: readonly Path[]): void {
    const [old, before] = [this.#shares, this.#bySls];
    if (paths.length === old.length && old.every(({ path }, index) => path === paths[index])) return;
    const shares = paths.map((path) => ({ path, messages: 0 }));
    this.#shares = shares;
    this.#bySls = this.#lastUsed.map((_, sls) => shares[turnOf(sls, this.slsValues) % (shares.length || 1)]);
    for (const share of old) {
      let moved = 0;
      for (const [sls, now] of this.#bySls.entries()) {
        if (before[sls] === share && now && now.path.route !== share.path.route) moved |= 1 << sls;
      }
      this.left(share.path, moved);
    }
  }

  /** For a message that is about to be sent. */
  pathFor(sls: number): Path | undefined {
    let share = this.#bySls[sls];
    if (!share || this.#shares.length === 1) return share?.path;
    const now = performance.now();
    if (now - (this.#lastUsed[sls] ?? 0) >= SILENCE_MS) share = this.#rebalance(sls, share);
    this.#lastUsed[sls] = now;
    return share.path;
  }

  countSent(sls: number): void {
    const share = this.#bySls[sls];
    if (share && ++share.messages === MEMORY) for (const each of this.#shares) each.messages >>= 1;
  }

  #rebalance(sls: number, present: Share): Share {
    const lightest = this.#shares.reduce((best, share) => (share.messages < best.messages ? share : best));
    if (present.messages - lightest.messages < IMBALANCE) return present;
    this.#bySls[sls] = lightest;
    this.left(present.path, 1 << sls);
    return lightest;
  }
}
