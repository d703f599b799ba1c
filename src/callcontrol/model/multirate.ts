/** Where a multirate call lies in a 2048 kbit/s system (Q.763 1.2, table 3). A CIC's low five bits are its time slot. */

import type { Bearer } from '../../isup/index.js';

const SIGNALLING_SLOT = 16;

export function circuitsNeeded(bearer: Bearer | undefined): number {
  switch (bearer) {
    case '2x64k':
      return 2;
    case '384k':
      return 6;
    case '1536k':
      return 24;
    case '1920k':
      return 30;
    default:
      return 1;
  }
}

/** The CICs of a call that starts at `first`, or undefined where they would leave its system. */
export function multirateCics(first: number, count: number): number[] | undefined {
  if ((first & 31) === SIGNALLING_SLOT) return undefined;
  const cics: number[] = [];
  for (let cic = first; cics.length < count; cic++) {
    if ((cic & 31) === 0) return undefined;
    if ((cic & 31) !== SIGNALLING_SLOT) cics.push(cic);
  }
  return cics;
}

/** Whether the table lets a call start here: the 30 speech slots are dealt out in order, `count` at a time. */
export function isMultirateStart(cic: number, count: number): boolean {
  const slot = cic & 31;
  return (slot - (slot > SIGNALLING_SLOT ? 2 : 1)) % count === 0;
}
