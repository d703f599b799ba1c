/** Times are in milliseconds. */
export interface RecordSettings {
  readonly directory: string;
  readonly format: 'jsonl' | 'csv';
  /** A new file begins at each multiple of this, and when a file has reached `maxSize` bytes. */
  readonly rotate: number;
  readonly maxSize: number;
  /** False leaves the files to `tandem worker`. */
  readonly worker: boolean;
  /** The period of the traffic figures. */
  readonly traffic: number;
}
