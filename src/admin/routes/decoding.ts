import { z } from 'zod';
import {
  asJson,
  type Decoded,
  decodePaste,
  FRAMING_NAMES,
  headingOf,
  irregularities,
  VARIANT_NAMES,
} from '../../decoder/index.js';
import type { Operations } from '../http/operations.js';
import { parameterViews } from '../responses/parameters.js';
import { type DecodedMessage, Decoding } from '../schemas/index.js';

/** Small, since calls wait while it is decoded. */
const MAX_CHARACTERS = 16_384;
const MAX_LINES = 1000;
const MAX_MESSAGES = 100;

function messageView(decoded: Decoded): DecodedMessage {
  const { name, summary, cic, framing, variant, hex } = asJson(decoded);
  const { described, error } = decoded.reading.outline;
  return {
    ...{ name, title: described?.title ?? 'Malformed', summary, cic, framing, variant, hex },
    heading: headingOf(decoded),
    irregularities: error === undefined ? irregularities(decoded.reading) : [error],
    parameters: parameterViews((described?.embedded ?? described)?.parameters ?? []),
  };
}

export function decodingRoutes(api: Operations): void {
  api.read(
    '/decode',
    {
      summary: 'Decode ISUP in hex',
      description: 'As `tandem decode` does, in any of its forms and framings. Nothing is sent.',
      input: z.strictObject({
        hex: z
          .string()
          .max(MAX_CHARACTERS, `is longer than ${MAX_CHARACTERS} characters; use tandem decode`)
          .refine(
            (text) => text.split(/\r\n?|\n/).length <= MAX_LINES,
            `has more than ${MAX_LINES} lines; use tandem decode`,
          ),
        framing: z.enum(FRAMING_NAMES).optional(),
        variant: z.enum(VARIANT_NAMES).optional(),
      }),
      output: Decoding,
      run({ hex, ...choice }) {
        const notes: string[] = [];
        return { messages: decodePaste(hex, choice, (note) => notes.push(note), MAX_MESSAGES).map(messageView), notes };
      },
    },
    'POST',
  );
}
