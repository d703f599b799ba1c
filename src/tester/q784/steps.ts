/** Steps that many of the tests share. */
import { Cause, Location, type MessageName, Msg } from '../../isup/index.js';
import type { AdjacentExchange } from '../scenario/adjacent-exchange.js';
import { ACKNOWLEDGEMENTS } from '../scenario/answers.js';
import type { Call } from '../scenario/call.js';
import type { Circuit, Timer } from '../scenario/circuit.js';
import { type Span, spansOf } from '../scenario/housekeeping.js';
import { type Expected, oneOf } from '../scenario/match.js';
import type { Received } from '../scenario/received.js';
import type { CallOptions, Tester } from '../scenario/tester.js';

/** Runs a test on calls from `a` to `b` and back, so that each group is once incoming and once outgoing. */
export function bothWays(test: (t: Tester, from: AdjacentExchange, to: AdjacentExchange) => Promise<void>) {
  return async (t: Tester) => {
    await test(t, t.a, t.b);
    await test(t, t.b, t.a);
  };
}

/** The two legs of a call, each first once. */
export const LEGS = [
  ['incoming', 'outgoing'],
  ['outgoing', 'incoming'],
] as const;

/** A cause that the exchange itself gives, with the location that goes with it (Q.850 3). */
export function ownCause(t: Tester, ...causes: number[]): Expected {
  const { international, transit, publicLocal, publicRemote } = Location;
  const location = t.profile.international ? international : oneOf(transit, publicLocal, publicRemote);
  return { causeIndicators: causes.length > 0 ? { cause: oneOf(...causes), location } : { location } };
}

/** A cause of the protocol error class. Q.767 lacks most of them, so toward it the class's own may stand instead. */
export function onward({ adjacent }: Circuit, cause: number): Expected {
  return { causeIndicators: { cause: adjacent.profile.version === 1 ? oneOf(cause, Cause.protocolError) : cause } };
}

/** Expects REL, and completes it. */
export async function released(circuit: Circuit, expected: Expected = {}): Promise<Received> {
  const release = await circuit.expect('REL', expected);
  circuit.send('RLC');
  return release;
}

/** Sends a message that has no parameters, and expects its acknowledgement. */
export async function ask(circuit: Circuit, request: 'BLO' | 'UBL' | 'RSC' | 'UPT'): Promise<void> {
  circuit.send(request);
  await circuit.expect(ACKNOWLEDGEMENTS[request]);
}

/** Sends CGB or CGU, whose acknowledgement must repeat its type, range and status (Q.764 2.8.2.2). */
export async function askGroup(first: Circuit, request: 'CGB' | 'CGU', type: number, status: boolean[]): Promise<void> {
  const values = { circuitGroupSupervisionMessageType: type, rangeAndStatus: { range: status.length - 1, status } };
  first.send(request, values);
  await first.expect(`${request}A`, values);
}

/** Expects what the operator has caused, and acknowledges it. While a person answers a prompt it may be repeated. */
export async function acknowledge(circuit: Circuit, request: 'BLO' | 'UBL' | 'RSC'): Promise<void> {
  await circuit.expect(request);
  circuit.send(ACKNOWLEDGEMENTS[request]);
  await circuit.accept(request);
}

export async function blockLocally(t: Tester, circuit: Circuit): Promise<void> {
  await t.operator.perform('block', circuit);
  await acknowledge(circuit, 'BLO');
}

export async function unblockLocally(t: Tester, circuit: Circuit): Promise<void> {
  await t.operator.perform('unblock', circuit);
  await acknowledge(circuit, 'UBL');
}

/** Proves that what was last sent on one leg brings nothing on either. */
export async function nothingPasses(from: Circuit, to: Circuit): Promise<void> {
  await from.expectNothing();
  await to.expectNothing();
}

/** Proves that an IAM that was sent on this circuit has no answer, and goes no further. */
export async function goesNowhere(t: Tester, circuit: Circuit, to: AdjacentExchange): Promise<void> {
  await circuit.expectNothing();
  await noCallAt(t, to);
}

export async function noCallAt(t: Tester, adjacent: AdjacentExchange): Promise<void> {
  await adjacent.idleCircuit().sync();
  const seized = adjacent.waiting('IAM');
  t.check(!seized, 'the call should have gone no further', seized?.peek());
}

/** Waits until a timer that is running now has surely expired. */
export async function outwait(t: Tester, timer: Timer, circuit: Circuit, since = t.now()): Promise<void> {
  await t.wait(since + timer.duration + t.profile.tolerance - t.now());
  // An exchange that was stalled may answer once before it looks at its timers.
  await circuit.sync();
  await circuit.sync();
}

export type FourCircuits = Span & { readonly circuits: readonly [Circuit, Circuit, Circuit, Circuit] };

/** Four consecutive circuits, for the group messages. */
export function fourOf(t: Tester, adjacent: AdjacentExchange): FourCircuits {
  const [w, x, y, z] = spansOf(adjacent.circuits).find(({ range }) => range >= 3)?.circuits ?? [];
  if (!(w && x && y && z)) return t.skip(`needs four consecutive circuits in the group ${adjacent.role}`);
  return { first: w, circuits: [w, x, y, z], range: 3 };
}

/** Blocks the rest of the group, so that the exchange can seize only these circuits. Returns what lifts that. */
export async function confine(
  t: Tester,
  adjacent: AdjacentExchange,
  open: readonly Circuit[],
): Promise<() => Promise<void>> {
  const spans = spansOf(adjacent.circuits.filter((circuit) => !open.includes(circuit)));
  const tell = async (one: 'BLO' | 'UBL', many: 'CGB' | 'CGU') => {
    for (const { first, circuits } of spans) {
      const status = circuits.map(() => true);
      await (circuits.length === 1 ? ask(first, one) : askGroup(first, many, 0, status));
    }
  };
  await adjacent.confirm();
  await t.aside(`blocking the rest of ${adjacent.role}`, () => tell('BLO', 'CGB'));
  return () => t.aside(`unblocking the rest of ${adjacent.role}`, () => tell('UBL', 'CGU'));
}

/** A call that leaves by this circuit, or by these from the first on. The rest of the group is free again after. */
export async function callOver(
  t: Tester,
  from: AdjacentExchange | Circuit,
  circuits: Circuit | readonly Circuit[],
  options: CallOptions = {},
): Promise<Call> {
  const [first, ...more] = [circuits].flat();
  if (!first) throw new RangeError('a call needs a circuit');
  const lift = await confine(t, first.adjacent, [first, ...more]);
  const call = await t.call(from, first.adjacent, options);
  t.check(call.outgoing === first, `expected it on ${first}, as the rest of the group is blocked`, call.iam);
  await lift();
  return call;
}

/** The call that an IAM on this circuit makes; undefined where the exchange refuses it. */
export async function attempt(t: Tester, from: AdjacentExchange, to: AdjacentExchange): Promise<Call | undefined> {
  const incoming = await t.dial(from, to);
  await t.waitFor(`IAM on ${to.role} or REL on ${incoming}`, () => to.waiting('IAM') ?? incoming.peek());
  if (to.waiting('IAM')) return t.pickUp(incoming, to);
  await released(incoming);
  return undefined;
}

/** A call on a circuit that the exchange has chosen. */
interface Seizure {
  readonly circuit: Circuit;
  readonly iam: Received;
  /** Keeps the exchange from seizing the circuit again, until `free`. */
  hold(): Promise<unknown>;
  free(): Promise<unknown>;
}

/** A transit exchange is called from the other side. An end exchange is told to call, and may have only one line. */
async function seize(t: Tester, to: AdjacentExchange, expected: boolean): Promise<Seizure | undefined> {
  if (!t.profile.end) {
    const call = await attempt(t, to === t.a ? t.b : t.a, to);
    return (
      call && { circuit: call.outgoing, iam: call.iam, hold: () => call.backward('ACM'), free: () => call.clear() }
    );
  }
  const call = await t.end.tryToOriginate(expected);
  if (!call) return undefined;
  const { circuit, iam } = call;
  return { circuit, iam, hold: () => call.clear().then(() => ask(circuit, 'BLO')), free: () => ask(circuit, 'UBL') };
}

/** Offers calls until the exchange has none of these circuits left: it must take just the `usable` ones. */
export async function expectUsable(t: Tester, tried: readonly Circuit[], usable: readonly Circuit[]): Promise<void> {
  const to = tried[0]?.adjacent;
  if (!to) throw new RangeError('there is no circuit to try');
  const barred = tried.filter((circuit) => !usable.includes(circuit));
  const claims = [
    ...(usable.length > 0 ? [`seizes ${usable.join(', ')}`] : []),
    ...(barred.length > 0
      ? [`does not seize ${barred.length > 4 ? `any of ${barred.length} circuits` : barred.join(', ')}`]
      : []),
  ];
  if (t.profile.end && !t.operator.can('call')) {
    return t.cannotObserve(
      'the signalling is right, but it takes the operator action call to see which circuits are used',
    );
  }
  await t.aside(`checking that the exchange ${claims.join(' and ')}`, async () => {
    const lift = await confine(t, to, tried);
    const seized: Seizure[] = [];
    while (seized.length < tried.length) {
      const call = await seize(t, to, seized.length < usable.length);
      if (!call) break;
      const free = usable.includes(call.circuit) && seized.every(({ circuit }) => circuit !== call.circuit);
      t.check(free, 'this circuit should not have been seized', call.iam);
      await call.hold();
      seized.push(call);
    }
    const unused = usable.filter((circuit) => !seized.some((call) => call.circuit === circuit));
    t.check(unused.length === 0, `a call was refused, although ${unused.join(', ')} should be free`);
    for (const call of seized) await call.free();
    await to.confirm();
    await lift();
  });
}

/** The repeat attempt of a call, which must be on another circuit and for the same number (Q.764 2.8.1). */
export async function repeatOf(t: Tester, call: Call, expected: Expected = {}): Promise<Call> {
  const { adjacent } = call.outgoing;
  const digits = adjacent.profile.arrivesAs ?? adjacent.profile.number;
  const repeat = await t.pickUp(call.incoming, adjacent, { calledPartyNumber: { digits }, ...expected });
  t.check(repeat.outgoing !== call.outgoing, 'the repeat attempt should be on another circuit', repeat.iam);
  return repeat;
}

export const isType = (message: Received, type: MessageName): boolean => message.type === Msg[type];
