export interface StoreHealth {
  readonly kind: 'memory' | 'redis';
  /** False while Redis is away or refuses writes. */
  readonly available: boolean;
  readonly reason: string | undefined;
  /** Of the lease; undefined on a standby and in memory. */
  readonly epoch: number | undefined;
  /** Messages that wait for their changes to be stored. */
  readonly waiting: number;
  readonly commits: number;
  readonly outages: number;
  /** Bytes of call records that are not yet in a file. */
  readonly recordBacklog: number;
}
