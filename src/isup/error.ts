export type IsupErrorKind =
  /** Shorter than its fixed part and pointers (Q.764 2.9.5 a). */
  | 'truncated'
  /** A pointer leads outside the message (Q.764 2.9.5 b). */
  | 'bad-pointer'
  /** A parameter's length runs past the end of the message (Q.764 2.9.5 c). */
  | 'bad-length'
  /** A parameter's contents don't fit its format. */
  | 'bad-parameter'
  | 'missing-parameter'
  /** An optional parameter in a message that has no optional part. */
  | 'unexpected-parameter'
  | 'too-long'
  /** A value to encode doesn't fit its field. */
  | 'bad-value';

/** The only error that this codec throws. It has no stack trace: a peer can provoke one with every message. */
export class IsupError extends Error {
  override readonly name = 'IsupError';
  readonly kind: IsupErrorKind;
  /** The code of the parameter at fault, where there is one. */
  readonly parameter: number | undefined;

  constructor(kind: IsupErrorKind, message: string, parameter?: number) {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = limit;
    this.kind = kind;
    this.parameter = parameter;
  }
}

export function checkRange(what: string, value: number, max: number, min = 0): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new IsupError('bad-value', `${what} must be a whole number from ${min} to ${max}, not ${value}`);
}
