import { messageOf } from '../../errors.js';
import type { AdjacentExchange } from './adjacent-exchange.js';
import { Dialogue } from './dialogue.js';
import type { Profile, TestEnvironment } from './environment.js';
import { answerAllBut, prepare, proveIdle, recover, setAsideStuck, settleDebts } from './housekeeping.js';
import { Orders } from './orders.js';
import { Ending, type Result, type Scenario, type Verdict } from './scenario.js';
import { Tester } from './tester.js';

export function rolesOf(scenario: Scenario, profile?: Profile): string[] {
  return [...new Set(['a', ...(profile?.end ? [] : ['b']), ...(scenario.groups ?? [])])];
}

/** The result of a scenario that never began. */
export function unstarted({ id, title, clause }: Scenario, verdict: Verdict, reason: string): Result {
  return { id, title, clause, verdict, reason, duration: 0, steps: [] };
}

function lacking(scenario: Scenario, { profile, operator }: TestEnvironment): string | undefined {
  const needs = [
    ...rolesOf(scenario, profile).flatMap((role) =>
      Object.hasOwn(profile.groups, role) && profile.groups[role] ? [] : `the group ${role}`,
    ),
    ...(scenario.operator ?? []).flatMap((action) => (operator?.can(action) ? [] : `the operator action ${action}`)),
    ...(scenario.timers ?? []).flatMap((name) => (profile.timers[name] === undefined ? `the value of ${name}` : [])),
    ...(scenario.numbers ?? []).flatMap((kind) => (profile.end?.numbers[kind] ? [] : `a number that is ${kind}`)),
  ];
  return scenario.obstacle?.(profile) ?? (needs.length > 0 ? `needs ${needs.join(', ')}` : undefined);
}

/**
 * Resets the scenario's circuits, runs it, and proves them idle. One that ends early has its orders taken back and its
 * circuits reset. An environment takes one scenario at a time.
 */
export async function runScenario(
  scenario: Scenario,
  environment: TestEnvironment,
  signal?: AbortSignal,
): Promise<Result> {
  const obstacle = signal?.aborted ? 'interrupted' : lacking(scenario, environment);
  if (obstacle) return unstarted(scenario, 'not-run', obstacle);

  const dialogue = new Dialogue(environment);
  const startedAt = dialogue.clock.now();
  const orders = new Orders(dialogue);
  const roles = rolesOf(scenario, environment.profile);
  const tester = new Tester(dialogue, orders, roles);
  const adjacents = roles.map((role) => tester.adjacent(role));
  const interrupt = () => dialogue.setInterrupted(true);
  signal?.addEventListener('abort', interrupt);

  let prepared = false;
  let ending: Ending | undefined;
  try {
    await prepare(dialogue, adjacents);
    prepared = true;
    await scenario.run(tester);
    await proveIdle(dialogue, tester, adjacents);
  } catch (error) {
    ending = error instanceof Ending ? error : new Ending('error', messageOf(error));
    // What an earlier test has done to an end exchange, or to its link, is no deviation in this one.
    if (!prepared && ending.verdict === 'fail' && dialogue.profile.end) ending = new Ending('error', ending.message);
  }
  signal?.removeEventListener('abort', interrupt);
  const steps = dialogue.steps.map((step) => ({ ...step }));
  const duration = dialogue.clock.now() - startedAt;
  const trouble = prepared ? await cleanUp(dialogue, orders, adjacents, ending !== undefined) : undefined;
  if (prepared && ending?.verdict === 'fail' && dialogue.profile.end)
    await attempt(() => setAsideStuck(dialogue, tester));
  dialogue.close();

  const [unobserved] = dialogue.unobserved;
  const verdict = ending?.verdict ?? (trouble ? 'error' : unobserved ? 'inconclusive' : 'pass');
  const reason = [ending?.message ?? unobserved, trouble].filter(Boolean).join('; ') || undefined;
  return { id: scenario.id, title: scenario.title, clause: scenario.clause, verdict, reason, duration, steps };
}

/** A link that is down, or an exchange that does not answer, shows in the next scenario's own reset. */
async function attempt(chore: () => unknown): Promise<void> {
  try {
    await chore();
  } catch {}
}

/** Returns what could not be taken back. */
async function cleanUp(
  dialogue: Dialogue,
  orders: Orders,
  adjacents: readonly AdjacentExchange[],
  early: boolean,
): Promise<string | undefined> {
  // Ends the waits that the scenario has left behind.
  dialogue.setInterrupted(true);
  dialogue.setInterrupted(false);
  await attempt(() => {
    answerAllBut(dialogue, () => false);
    settleDebts(dialogue, adjacents);
  });
  const trouble = await orders.undo().then(
    () => undefined,
    (error: unknown) => `an order to the operator could not be taken back: ${messageOf(error)}`,
  );
  if (early) await attempt(() => recover(dialogue, adjacents));
  return trouble;
}
