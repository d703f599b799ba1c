/**
 * A group that is offered random traffic and the overflow of one other group. Overflow comes only while that group is
 * full, so it is taken as random traffic that is switched on and off (Kuczura's interrupted Poisson process). The
 * chain of switch state and busy circuits is solved exactly, level by level, with reservation.
 */

export interface Bursts {
  /** The share of the time that the overflow is on. */
  readonly on: number;
  /** The rates of switching on and off added up, per holding time. */
  readonly pace: number;
}

export const STEADY: Bursts = { on: 0.5, pace: 1 };

/** Bursts with this mean and peakedness. While they are on, they bring the equivalent random traffic. */
export function burstsOf(mean: number, peakedness: number): Bursts {
  return { on: mean / (mean * peakedness + 3 * peakedness * (peakedness - 1)), pace: mean + 3 * peakedness - 1 };
}

export interface OfferedStream {
  /** While the overflow is off, and while it is on. */
  readonly off: number;
  readonly on: number;
  /** It is refused once this many circuits are busy. */
  readonly closed: number;
}

/** Four numbers for each level, which turn its two chances into those of the level below. Reused, for speed. */
let steps = new Float64Array(0);

/** Fills `steps`, and gives the relative chances of off and on at the top level. Nothing is subtracted on the way. */
function climb(streams: readonly OfferedStream[], { on, pace }: Bursts, top: number): [off: number, on: number] {
  if (steps.length < 4 * top) steps = new Float64Array(8 * top);
  // The rates from off to on and back, counting the ways through lower levels.
  let up = on * pace;
  let down = pace - up;
  let offRate = 0;
  let onRate = 0;
  for (let busy = 0, nextClosing = 0; busy < top; busy++) {
    if (busy === nextClosing) {
      [offRate, onRate, nextClosing] = [0, 0, top];
      for (const stream of streams) {
        if (stream.closed <= busy) continue;
        offRate += stream.off;
        onRate += stream.on;
        nextClosing = Math.min(nextClosing, stream.closed);
      }
    }
    const scale = (busy + 1) / (offRate * onRate + offRate * down + onRate * up);
    steps[4 * busy] = scale * (onRate + down);
    steps[4 * busy + 1] = scale * up;
    steps[4 * busy + 2] = scale * down;
    steps[4 * busy + 3] = scale * (offRate + up);
    up = on * pace + scale * up * onRate;
    down = (1 - on) * pace + scale * down * offRate;
  }
  return [down, up];
}

/** The share of each stream's calls that is refused. */
export function lossesUnder(bursts: Bursts, streams: readonly OfferedStream[]): number[] {
  const top = streams.reduce((most, { on, closed }) => (on > 1e-12 ? Math.max(most, closed) : most), 0);
  let [off, on] = climb(streams, bursts, top);
  const tails = new Map<number, [off: number, on: number]>();
  const lowest = streams.reduce((least, { closed }) => Math.min(least, closed), top);
  let offSum = 0;
  let onSum = 0;
  // Past 1e200 the top levels are too rare to matter.
  for (let busy = top; busy >= 0 && offSum + onSum < 1e200; busy--) {
    offSum += off;
    onSum += on;
    if (busy >= lowest) tails.set(busy, [offSum, onSum]);
    if (busy === 0) break;
    const at = 4 * (busy - 1);
    const below = off * (steps[at] ?? 0) + on * (steps[at + 2] ?? 0);
    on = off * (steps[at + 1] ?? 0) + on * (steps[at + 3] ?? 0);
    off = below;
  }
  return streams.map((stream) => {
    if (stream.closed > top) return 0;
    const [offTail, onTail] = tails.get(stream.closed) ?? [offSum, onSum];
    const whileOff = stream.on > 0 ? stream.off / stream.on : 1;
    return (whileOff * offTail + onTail) / (whileOff * offSum + onSum);
  });
}
