type LogMethod = (fields: object, message: string) => void;

/** The part of a pino logger that the parts of a node use. */
export interface Log {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
}

export const silentLog: Log = { debug() {}, info() {}, warn() {}, error() {} };
