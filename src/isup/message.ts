/** A parameter as it stands on the wire. Its value is shared between messages: copy it before changing it. */
export interface Parameter {
  readonly code: number;
  readonly value: Uint8Array;
}

export interface IsupMessage {
  readonly cic: number;
  readonly type: number;
  /** After `decode`: the mandatory parameters, then the optional ones in wire order, known or not. */
  readonly params: readonly Parameter[];
  /**
   * All octets after the type, where Q.763 gives no layout (an unknown type, PAM, CRG). `encode` sends it unchanged,
   * and `params` is then only a reading of it.
   */
  readonly body?: Uint8Array;
}

/** The value of the first parameter with this code. */
export function param(message: IsupMessage, code: number): Uint8Array | undefined {
  for (const parameter of message.params) if (parameter.code === code) return parameter.value;
  return undefined;
}

/** A new message in which the first parameter with this code has this value; it is appended if there is none. */
export function withParam(message: IsupMessage, code: number, value: Uint8Array): IsupMessage {
  const params = message.params.slice();
  let index = 0;
  while (index < params.length && params[index]?.code !== code) index++;
  params[index] = { code, value };
  return { cic: message.cic, type: message.type, params };
}

/** The message without any parameter of these codes; the same object if it has none. */
export function withoutParams(message: IsupMessage, ...codes: number[]): IsupMessage {
  const params: Parameter[] = [];
  for (const parameter of message.params) if (!codes.includes(parameter.code)) params.push(parameter);
  return params.length === message.params.length ? message : { cic: message.cic, type: message.type, params };
}
