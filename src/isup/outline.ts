import { cicOf, decode } from './decode.js';
import { type DescribedMessage, describe, gistOf } from './describe.js';
import { IsupError } from './error.js';
import { messageName } from './messages.js';
import { ITU_ISUP } from './variant.js';

/** What a ladder shows of a message. */
export interface MessageOutline {
  readonly cic: number;
  readonly name: string;
  /** What stands beside the name, such as "cause 17 user busy". It may be empty. */
  readonly gist: string;
  /** The name and the gist. */
  readonly summary: string;
  readonly cause: number | undefined;
  /** By its coding standard. */
  readonly causeName?: string | undefined;
  /** A message has one of these two. */
  readonly described: DescribedMessage | undefined;
  readonly error: string | undefined;
}

export function outlineOf(described: DescribedMessage): MessageOutline {
  const { cic, name, summary, parameters } = described;
  const fields = parameters.find((parameter) => parameter.name === 'causeIndicators')?.fields;
  const { value, text } = fields?.find((field) => field.name === 'cause') ?? {};
  const cause = typeof value === 'number' ? value : undefined;
  const causeName = text?.match(/^(.*) \(\d+\)$/)?.[1];
  return { cic, name, gist: gistOf(parameters), summary, cause, causeName, described, error: undefined };
}

/** Never throws, whatever the bytes. */
export function outline(bytes: Uint8Array, variant = ITU_ISUP): MessageOutline {
  try {
    return outlineOf(describe(decode(bytes, variant), variant));
  } catch (fault) {
    if (!(fault instanceof IsupError)) throw fault;
    const name = bytes[2] === undefined ? '?' : messageName(bytes[2], variant);
    const gist = `malformed: ${fault.message}`;
    const summary = `${name} ${gist}`;
    return {
      cic: cicOf(bytes, variant),
      name,
      gist,
      summary,
      cause: undefined,
      described: undefined,
      error: fault.message,
    };
  }
}
