import type { BlockingKind } from '../api.js';
import type { AdjacentExchange } from './adjacent-exchange.js';
import type { Circuit } from './circuit.js';
import type { Timer } from './timers.js';

export type RequestName = 'BLO' | 'UBL' | 'CGB' | 'CGU' | 'RSC' | 'GRS';

/** What a supervision message and its acknowledgement have in common. */
export interface RequestId {
  readonly name: RequestName;
  readonly cic: number;
  /** 0 for a message about one circuit. */
  readonly range: number;
  /** Undefined for a reset. */
  readonly kind: BlockingKind | undefined;
}

/** A supervision message that is repeated until it is acknowledged. */
export interface Request extends RequestId {
  readonly adjacent: AdjacentExchange;
  readonly circuits: Set<Circuit>;
  /** The exchange's count of changes when it last left. */
  sent: number;
  repeatTimer: Timer | undefined;
  alarmTimer: Timer | undefined;
}

/** A CQM that awaits its CQR. */
export interface Query {
  readonly adjacent: AdjacentExchange;
  readonly cic: number;
  readonly range: number;
  /** The exchange's count of changes when it left: the CQR says nothing of circuits that changed later. */
  readonly revision: number;
  timer: Timer | undefined;
}
