/** How traffic flows down a pair's choices, with overflow and crankback, at given losses. */

import type { Parcel } from './load.js';
import type { Series } from './series.js';

export interface OverflowStage {
  /** Undefined on a group that is never busy. */
  readonly parcel: Parcel | undefined;
  /** The group that the call came in on, and the two of them together. */
  readonly after: { readonly parcel: Parcel; readonly series: Series } | undefined;
  readonly pointCode: number;
  /** A refusal by one of these exchanges closes this stage (E.170 4.2). */
  readonly closedBy: readonly number[];
  /** Undefined where the call has arrived. */
  readonly onward: Choices | undefined;
}

export interface Choices {
  /** Empty where the exchange releases the call. */
  readonly orders: readonly { readonly weight: number; readonly stages: readonly OverflowStage[] }[];
  readonly crankback: boolean;
}

/** Told of the traffic that is offered to each parcel. */
export type Witness = (parcel: Parcel, erlangs: number, stage: OverflowStage) => void;

/** Offers traffic to an exchange's choices, and gives the share of it that arrives. `joint` heeds groups in series. */
export function offer({ orders, crankback }: Choices, erlangs: number, witness: Witness, joint = false): number {
  let arrives = 0;
  for (const { weight, stages } of orders) {
    let left = weight;
    /** Of what is left, the shares that exchanges have refused. */
    let refused: Map<number, number> | undefined;
    for (const stage of stages) {
      const { parcel, after, pointCode, closedBy, onward } = stage;
      const alone = parcel?.loss ?? 0;
      const loss = joint && after ? after.series.secondLoss(after.parcel.loss, alone) : alone;
      let tries = left;
      if (refused) for (const code of closedBy) tries *= 1 - (refused.get(code) ?? 0);
      const passes = tries * (1 - loss);
      const beyond = onward ? offer(onward, erlangs * passes, witness, joint) : 1;
      if (parcel) witness(parcel, erlangs * tries * beyond, stage);
      arrives += passes * beyond;
      const back = crankback ? passes * (1 - beyond) : 0;
      const earlier = left * (refused?.get(pointCode) ?? 0);
      left = Math.max(0, left - passes + back);
      if (left > 0 && (back > 0 || earlier > 0)) {
        refused ??= new Map();
        refused.set(pointCode, Math.min(1, (earlier + back) / left));
      }
    }
  }
  return arrives;
}
