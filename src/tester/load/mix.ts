/** What is called, and what the far end does with it. */

import {
  build,
  Cause,
  encode,
  type IsupMessage,
  Location,
  NatureOfAddress,
  type ParamInputs,
} from '../../isup/index.js';
import type { Random } from '../../util/random.js';
import type { Treatment } from './exchange/types.js';
import { chooser, type Distribution, sampler, type Weighted } from './random.js';

/** Each call gives the next encoded IAM. */
export type IamSource = () => Uint8Array;

export interface Mix {
  /** Digits, with + in front for an international number, and x for a random digit. */
  readonly numbers: readonly Weighted<string>[];
  /** Each makes its service's IAM for a called number, which has 0 for each x. */
  readonly services: readonly Weighted<(called: string) => IsupMessage>[];
}

/** In an IAM: after the header, the fixed part, two pointers, the length and two octets of indicators. */
const CALLED_DIGITS_OFFSET = 13;

function numberOf(text: string): { digits: string; natureOfAddress: number } {
  const international = text.startsWith('+');
  const natureOfAddress = international ? NatureOfAddress.international : NatureOfAddress.national;
  return { digits: text.slice(international ? 1 : 0), natureOfAddress };
}

/** An en-bloc IAM. A number with + in front is international, and any other national. */
export function iamFor(called: string, calling?: string, more: ParamInputs = {}): IsupMessage {
  return build('IAM', 0, {
    calledPartyNumber: { ...numberOf(called), endOfPulsing: true },
    callingPartyNumber: calling === undefined ? undefined : numberOf(calling),
    ...more,
  });
}

/** Every IAM is encoded once; a call only fills its random digits in. */
export function iamsOf({ numbers, services }: Mix, random: Random): IamSource {
  const choices = numbers.flatMap((number) =>
    services.map((service) => ({
      weight: number.weight * service.weight,
      value: {
        template: Uint8Array.from(encode(service.value(number.value.replaceAll('x', '0')))),
        open: [...numberOf(number.value).digits.matchAll(/x/g)].map(({ index }) => index),
      },
    })),
  );
  const choose = chooser(choices, random);
  return () => {
    const { template, open } = choose();
    if (open.length === 0) return template;
    const iam = template.slice();
    for (const position of open) {
      const at = CALLED_DIGITS_OFFSET + (position >> 1);
      iam[at] = (iam[at] ?? 0) | (Math.floor(random() * 10) << ((position & 1) * 4));
    }
    return iam;
  };
}

/** The given IAMs in turn, and again from the first. */
export function iamsFrom(iams: readonly Uint8Array[]): IamSource {
  const [first] = iams;
  if (first === undefined) throw new RangeError('there is no IAM to replay');
  let index = 0;
  return () => iams[index++ % iams.length] ?? first;
}

const UNANSWERED = {
  busy: { kind: 'reject', cause: Cause.userBusy, location: Location.user },
  congested: { kind: 'reject', cause: Cause.noCircuitAvailable },
  ring: { kind: 'ring' },
  silent: { kind: 'silent' },
} as const satisfies Record<string, Treatment>;

export const FAR_END_BEHAVIOURS = ['answer', 'busy', 'congested', 'ring', 'silent'] as const;
export type FarEndBehaviour = (typeof FAR_END_BEHAVIOURS)[number];

/** Treats calls in the given shares. `ringing` is the time from ACM to ANM. */
export function farEnd(
  shares: readonly Weighted<FarEndBehaviour>[],
  ringing: Distribution,
  random: Random,
): () => Treatment {
  const choose = chooser(shares, random);
  const after = sampler(ringing, random);
  return () => {
    const behaviour = choose();
    return behaviour === 'answer' ? { kind: 'answer', after: after() } : UNANSWERED[behaviour];
  };
}
