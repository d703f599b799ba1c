/** 6.5: simple segmentation. The exchange may pass segments on, or reassemble them and segment again where it must. */
import { build, encodedLength, get, MAX_MESSAGE_LENGTH } from '../../isup/index.js';
import { iamTo } from '../scenario/call.js';
import type { Circuit } from '../scenario/circuit.js';
import type { Expected } from '../scenario/match.js';
import type { Received } from '../scenario/received.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Tester } from '../scenario/tester.js';
import { bothWays, nothingPasses, outwait } from './steps.js';

const clause = 'Q.764 2.1.12';
export const MORE_FORWARD = { optionalForwardCallIndicators: { segmentation: true } };
export const MORE_BACKWARD = { optionalBackwardCallIndicators: { segmentation: true } };

/** User-to-user information in IA5. */
function userData(length: number) {
  return { userToUserInformation: Uint8Array.from({ length }, (_, i) => (i === 0 ? 4 : 0x41 + (i % 26))) };
}

/** Access transport of 20 octets for each subaddress (Q.931 4.5.11). */
function subaddresses(count: number) {
  const element = [0x6d, 18, 0xa0, ...new Array<number>(17).fill(0x55)];
  return { accessTransport: Uint8Array.from({ length: count * element.length }, (_, i) => element[i % 20] ?? 0) };
}

/** A segment as Q.763 table 49 has it: exchanges that don't know SGM discard it. */
export function sendSegment(circuit: Circuit, length: number): void {
  circuit.send('SGM', { ...userData(length), messageCompatibilityInformation: { discardIfPassOnNotPossible: true } });
}

function announcesSegment(message: Received): boolean {
  const indicators = get(message, 'optionalForwardCallIndicators') ?? get(message, 'optionalBackwardCallIndicators');
  return indicators?.segmentation ?? false;
}

/** The message, with its SGM where it announces one, must hold all that was sent. */
async function expectWhole(t: Tester, circuit: Circuit, first: Received, contents: Expected): Promise<void> {
  if (!announcesSegment(first)) return t.checkFields(first, contents);
  const segment = await circuit.expect('SGM');
  const params = [...first.params, ...segment.params];
  t.checkFields(Object.assign(segment, { params }), contents);
}

/** An IAM and an ACM in two segments each. */
const segmented = (subaddressCount: number, userOctets: number) =>
  bothWays(async (t, from, to) => {
    const first = subaddresses(subaddressCount);
    const contents = { ...first, ...userData(userOctets) };
    const incoming = await t.dial(from, to, { values: { ...MORE_FORWARD, ...first } });
    sendSegment(incoming, userOctets);
    const call = await t.pickUp(incoming, to);
    await expectWhole(t, call.outgoing, call.iam, contents);
    call.outgoing.send('ACM', { ...MORE_BACKWARD, ...first });
    sendSegment(call.outgoing, userOctets);
    await expectWhole(t, incoming, await incoming.expect('ACM'), contents);
    await call.backward('ANM');
    await call.clear();
  });

export const SEGMENTATION: Scenario[] = [
  {
    id: '6.5.1',
    title: 'SGM sent',
    clause,
    async run(t) {
      t.note('the contents are too long for one message');
      await segmented(8, 128)(t);

      t.note('an IAM that is full has no room for what the exchange adds');
      const room = MAX_MESSAGE_LENGTH - encodedLength(build('IAM', 0, iamTo(t.b, subaddresses(6))));
      const contents = { ...subaddresses(6), ...userData(room - 2) };
      const call = await t.call(t.a, t.b, { values: contents });
      await expectWhole(t, call.outgoing, call.iam, contents);
      await call.complete();
    },
  },
  { id: '6.5.2', title: 'SGM received', clause, run: segmented(1, 20) },
  {
    id: '6.5.3',
    title: 'SGM received after T34',
    clause,
    timers: ['t34'],
    async run(t) {
      const t34 = t.timer('t34');
      const incoming = await t.dial(t.a, t.b, { values: MORE_FORWARD });
      await incoming.sync();
      await outwait(t, t34, incoming);
      const call = await t.pickUp(incoming, t.b);
      // An exchange that no longer announces the segment has waited for it.
      if (!announcesSegment(call.iam)) t.checkNotEarly(call.iam, t34);
      sendSegment(incoming, 20);
      await nothingPasses(incoming, call.outgoing);
      await call.complete();
    },
  },
  {
    id: '6.5.4',
    title: 'SGM that was not announced, forward',
    clause: 'Q.764 2.9.5.1',
    run: bothWays(async (t, from, to) => {
      const call = await t.call(from, to);
      sendSegment(call.incoming, 20);
      await nothingPasses(call.incoming, call.outgoing);
      await call.complete();
    }),
  },
  {
    id: '6.5.5',
    title: 'SGM that was not announced, backward',
    clause: 'Q.764 2.9.5.1',
    run: bothWays(async (t, from, to) => {
      const call = await t.call(from, to);
      for (const type of ['ACM', 'ANM'] as const) {
        await call.backward(type);
        sendSegment(call.outgoing, 20);
        await nothingPasses(call.outgoing, call.incoming);
      }
      await call.clear();
    }),
  },
];
