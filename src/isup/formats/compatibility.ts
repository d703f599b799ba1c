import { checkRange } from '../error.js';
import { bitFields, bits, endOfGroup, type Format, flag, needOctets } from './format.js';

/** Q.763 3.33. */
const messageInstructions = bitFields(
  {
    /** Bit A. False is transit interpretation: an intermediate exchange passes the message on. */
    endNodeInterpretation: flag(1, 1),
    releaseCall: flag(1, 2),
    sendNotification: flag(1, 3),
    discardMessage: flag(1, 4),
    /** Bit E. Where it can't be passed on: true discards the message, false releases the call. */
    discardIfPassOnNotPossible: flag(1, 5),
    broadbandInterworking: bits(1, 7, 6, ['pass on', 'discard message', 'release call']),
  },
  { blank: [0x80] },
);

export const PassOnNotPossible = { releaseCall: 0, discardMessage: 1, discardParameter: 2 } as const;

/** Q.763 3.41: the first octet of instructions. */
const instructions = bitFields(
  {
    endNodeInterpretation: flag(1, 1),
    releaseCall: flag(1, 2),
    sendNotification: flag(1, 3),
    discardMessage: flag(1, 4),
    discardParameter: flag(1, 5),
    passOnNotPossible: bits(1, 7, 6, ['release call', 'discard message', 'discard parameter', 'release call']),
  },
  { blank: [0x80] },
);

export type MessageInstructions = ReturnType<typeof messageInstructions.parse>;
export type ParameterInstructions = ReturnType<typeof instructions.parse> & {
  /** The code of the parameter that the instructions are for. */
  parameter: number;
  /** From the second octet, where there is one. */
  broadbandInterworking?: number;
};

const parameterInstructions: Format<
  ParameterInstructions[],
  readonly (Partial<ParameterInstructions> & { parameter: number })[]
> = {
  words: {
    ...instructions.words,
    broadbandInterworking: ['pass on', 'discard message', 'release call', 'discard parameter'],
  },
  parse(bytes) {
    const entries: ParameterInstructions[] = [];
    for (let at = 0; at < bytes.length; ) {
      needOctets(bytes, at + 2);
      const end = endOfGroup(bytes, at + 1);
      const entry: ParameterInstructions = {
        parameter: bytes[at] ?? 0,
        ...instructions.parse(Uint8Array.of(bytes[at + 1] ?? 0)),
      };
      if (end > at + 2) entry.broadbandInterworking = (bytes[at + 2] ?? 0) & 3;
      entries.push(entry);
      at = end;
    }
    return entries;
  },
  build: (entries) =>
    Uint8Array.from(
      entries.flatMap((entry) => {
        const code = checkRange('parameter', entry.parameter, 255);
        const first = instructions.build(entry)[0] ?? 0;
        if (entry.broadbandInterworking === undefined) return [code, first];
        return [code, first & 0x7f, 0x80 | checkRange('broadbandInterworking', entry.broadbandInterworking, 3)];
      }),
    ),
};

export const COMPATIBILITY_FORMATS = {
  messageCompatibilityInformation: messageInstructions,
  parameterCompatibilityInformation: parameterInstructions,
};
