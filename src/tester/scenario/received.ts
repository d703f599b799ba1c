import {
  cicOf,
  decode,
  IsupError,
  type IsupMessage,
  isAllowedInVersion1,
  isKnownMessage,
  MAX_MESSAGE_LENGTH,
  messageName,
  parameterInfo,
  parameterName,
  parseParam,
} from '../../isup/index.js';
import type { GroupProfile } from './environment.js';

/** A message from the exchange under test. */
export interface Received extends IsupMessage {
  /** The role of the group that it came on. */
  readonly group: string;
  readonly at: number;
  readonly bytes: Uint8Array;
}

export function place({ group, cic }: { readonly group: string; readonly cic: number }): string {
  return `${group}/${cic}`;
}

export function named(message: Received): string {
  return `${messageName(message.type)} on ${place(message)}`;
}

/** Decodes a message, and says what is wrong with it whatever the test. */
export function inspect(bytes: Uint8Array, group: GroupProfile): { message: IsupMessage; fault: string | undefined } {
  try {
    const message = decode(bytes);
    for (const { code, value } of message.params) {
      const name = parameterInfo(code)?.name;
      if (name) parseParam(name, value);
    }
    if (bytes.length > MAX_MESSAGE_LENGTH) {
      return { message, fault: `has ${bytes.length} octets, and MTP carries ${MAX_MESSAGE_LENGTH}` };
    }
    return { message, fault: group.version === 1 ? beyondVersion1(message) : undefined };
  } catch (error) {
    if (!(error instanceof IsupError)) throw error;
    return { message: { cic: cicOf(bytes), type: bytes[2] ?? 0, params: [] }, fault: `is malformed: ${error.message}` };
  }
}

function beyondVersion1({ type, params }: IsupMessage): string | undefined {
  if (!isKnownMessage(type, 1)) return 'is no message of Q.767';
  const foreign = params.find(({ code }) => !isAllowedInVersion1(type, code));
  return foreign && `carries ${parameterName(foreign.code)}, which Q.767 does not allow there`;
}
