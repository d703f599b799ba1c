/** Steps that many of the tests of an end exchange share. */
import type { Circuit } from '../../scenario/circuit.js';
import type { EndCall, OutgoingCall } from '../../scenario/end-call.js';
import type { CallBearer, OperatorAction, Profile } from '../../scenario/environment.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { Tester } from '../../scenario/tester.js';
import { confine } from '../steps.js';

/** By number. The title and the clause are those of the transit test, unless they are given. */
export type EndTests = Readonly<Record<string, Omit<Partial<Scenario>, 'id'> & Pick<Scenario, 'run'>>>;

/** Whether the operator can do all this. If not, the ladder says which part of the test is left out. */
export function canAlso(t: Tester, part: string, ...actions: OperatorAction[]): boolean {
  const lacking = actions.filter((action) => !t.operator.can(action));
  if (lacking.length > 0) t.note(`left out, for want of the operator action ${lacking.join(' and ')}: ${part}`);
  return lacking.length === 0;
}

export const asCaller = (t: Tester, ...more: OperatorAction[]): boolean =>
  canAlso(t, 'the exchange as the calling side', 'call', ...more);

export const answeredIncoming = (t: Tester): Promise<EndCall> => t.end.dial().answered();
export const answeredOutgoing = async (t: Tester): Promise<EndCall> => (await t.end.originate()).alert().answer();

/** Runs a trial, which must end the call, on an answered call to the exchange and, if it can make one, on one from it. */
export function onEachSide(trial: (t: Tester, call: EndCall) => Promise<unknown>) {
  return async (t: Tester) => {
    await trial(t, await answeredIncoming(t));
    if (asCaller(t)) await trial(t, await answeredOutgoing(t));
  };
}

/** The call goes on as if nothing had been sent, and is then cleared. */
export async function staysUp(call: EndCall): Promise<void> {
  await call.stays();
  await call.clear();
}

/** A call that the exchange makes on this circuit. The rest of the group is free again after. */
export async function originateOver(t: Tester, circuit: Circuit, bearer?: CallBearer): Promise<OutgoingCall> {
  const lift = await confine(t, t.a, [circuit]);
  const call = await t.end.originate(bearer);
  t.check(call.circuit === circuit, `expected it on ${circuit}, as the rest of the group is blocked`, call.iam);
  await lift();
  return call;
}

export const version = (wanted: 1 | 2) => (profile: Profile) =>
  profile.end?.version === wanted
    ? undefined
    : `is for an exchange of ISUP version ${wanted}, and exchange.version is ${profile.end?.version}`;
