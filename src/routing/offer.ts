/** Offers a call to its ordered choices: crankback, controls on groups, overload, idle circuits and reservation. */

import type { Advice } from './advice.js';
import { type Found, release } from './analysis.js';
import type { ActiveControl } from './controls.js';
import type { Decision, RoutedChoice } from './decision.js';
import { type Candidate, Refusal, type RouteRequest, stepAbout } from './request.js';
import type { Share } from './share.js';

const CONTROL = 'E.172 5 k';

/** One call's way down its choices. */
class Offer {
  readonly choices: RoutedChoice[] = [];
  cause: number = Refusal.noCircuit;
  overflowed = false;
  /** The choice at hand is the call's first, so the call is no overflow traffic there. */
  #first = true;
  #lastShare: Share | undefined;
  readonly #found: Found;
  readonly #request: RouteRequest;
  readonly #controls: readonly ActiveControl[];

  constructor(found: Found, request: RouteRequest, controls: readonly ActiveControl[]) {
    this.#found = found;
    this.#request = request;
    this.#controls = controls;
  }

  /** A share or a control counts only the calls that get as far as its group. */
  get #counts(): boolean {
    return this.#request.live && this.choices.length === 0;
  }

  to(candidates: readonly Candidate[], advice: Advice | undefined): void {
    const { call, rerouting, steps } = this.#request;
    const { exchange } = this.#found.rule;
    const directOnly = advice?.generalOverload === true && hasDirect(candidates, exchange);
    if (rerouting?.repeatOn) this.#repeat(candidates, rerouting.repeatOn.name);
    for (const candidate of candidates) {
      if (this.#has(candidate)) {
        this.#first = false;
        continue;
      }
      if (candidate.control && !candidate.control.acts(call.at, this.#counts)) {
        steps?.push(stepAbout(candidate, 'control', 'removed', `not a call that ${candidate.control} takes`, CONTROL));
        continue;
      }
      this.#turnShare(candidate, candidates);

      let taken = false;
      if (!this.#refused(candidate) && !(advice && this.#overloaded(candidate, advice, directOnly))) {
        if (this.#stoppedBy('cancel-to', candidate)) return;
        taken = !this.#stoppedBy('skip', candidate) && this.#take(candidate);
      }
      if (!taken && this.#stoppedBy('cancel-from', candidate)) return;
      this.#first = false;
    }
  }

  /** The call has passed the controls and the reservation up to this group, and does not meet them again. */
  #repeat(candidates: readonly Candidate[], name: string): void {
    const candidate = candidates.find(({ outlet }) => outlet.group.name === name);
    if (!candidate) return;
    const { outlet, bearer, fallback, share } = candidate;
    if (!this.#request.availability.canSeize(outlet.group, bearer) || this.#refused(candidate)) return;
    this.choices.push({ group: outlet.group, bearer, fallback });
    this.overflowed = candidate !== candidates[0] && (!share || share !== candidates[0]?.share);
    this.#request.steps?.push(
      stepAbout(candidate, 'order', 'moved', 'first: a repeat attempt starts here', 'Q.764 2.8.1'),
    );
  }

  #has({ outlet }: Candidate): boolean {
    for (const { group } of this.choices) if (group === outlet.group) return true;
    return false;
  }

  #turnShare(candidate: Candidate, candidates: readonly Candidate[]): void {
    const { share } = candidate;
    if (!share || share === this.#lastShare || !this.#counts || this.#request.rerouting) return;
    this.#lastShare = share;
    // The sort may have parted a share's members, and it still turns once.
    for (const earlier of candidates) {
      if (earlier === candidate) break;
      if (earlier.share === share) return;
    }
    share.advance(this.#found.key);
  }

  /** No return to the point of blocking (E.170 4.2). */
  #refused(candidate: Candidate): boolean {
    const { rerouting, steps } = this.#request;
    if (!rerouting) return false;
    const { group, via } = candidate.outlet;
    for (const pointCode of rerouting.refused) {
      if (group.pointCode !== pointCode && !via.includes(pointCode)) continue;
      const reason = `it leads ${group.pointCode === pointCode ? 'to' : 'through'} an exchange that refused the call`;
      steps?.push(stepAbout(candidate, 'crankback', 'removed', reason, 'E.170 4.2'));
      return true;
    }
    return false;
  }

  #overloaded(candidate: Candidate, advice: Advice, directOnly: boolean): boolean {
    const { pointCode } = candidate.outlet.group;
    if (this.#request.call.priority || pointCode === this.#found.rule.exchange) return false;
    if (!directOnly && !advice.overloaded.includes(pointCode)) return false;
    const reason = directOnly
      ? 'in general overload calls keep to direct routes'
      : 'its transit exchange is overloaded';
    this.#request.steps?.push(stepAbout(candidate, 'advice', 'removed', reason, 'E.170 4.4.1'));
    return true;
  }

  #stoppedBy(kind: 'cancel-to' | 'cancel-from' | 'skip', candidate: Candidate): boolean {
    const { call, steps } = this.#request;
    if (this.#controls.length === 0 || (call.priority && kind !== 'skip')) return false;
    for (const active of this.#controls) {
      const { control } = active;
      if (control.kind !== kind || control.group !== candidate.outlet.group.name) continue;
      if (control.traffic === (this.#first ? 'overflow' : 'direct') || !active.acts(call.at, this.#counts)) continue;
      if (control.kind !== 'skip') this.cause = control.cause;
      steps?.push(stepAbout(candidate, 'control', 'removed', `${active} ${EFFECTS[kind]}`, CONTROL));
      return true;
    }
    return false;
  }

  #take(candidate: Candidate): boolean {
    const { call, availability, rerouting, steps } = this.#request;
    const { outlet, bearer, fallback } = candidate;
    const { group } = outlet;
    if (!availability.canSeize(group, bearer)) {
      if (steps) {
        const idle = availability.idle(group);
        const reason =
          idle > 0
            ? `its ${idle} idle circuits have no room for ${bearer}`
            : (availability.shortage?.(group) ?? 'it has no idle circuit');
        steps.push(stepAbout(candidate, 'state', 'removed', reason, idle > 0 ? 'ETS 300 334 5.1.2' : 'E.170 4.1'));
      }
      return false;
    }
    // After crankback a share has turned on, and whichever member leads now gets this call as overflow.
    const overflow = !this.#first || (candidate.share !== undefined && (rerouting?.refused.length ?? 0) > 0);
    if (group.reserve > 0 && overflow && !call.priority && availability.idle(group) <= group.reserve) {
      const reason = steps && `its last ${group.reserve} idle circuits are kept from overflow traffic`;
      if (reason) steps.push(stepAbout(candidate, 'state', 'removed', reason, 'E.170 2.3'));
      return false;
    }
    if (this.choices.length === 0) this.overflowed = overflow;
    this.choices.push({ group, bearer, fallback });
    return true;
  }
}

const EFFECTS = {
  'cancel-to': 'cancels calls that get this far',
  'cancel-from': 'cancels calls that overflow from it',
  skip: 'sends the call on to its next choice',
} as const;

function hasDirect(candidates: readonly Candidate[], exchange: number | undefined): boolean {
  return candidates.some(({ outlet }) => outlet.group.pointCode === exchange);
}

/** `controls` are those that cover this call. */
export function offer(
  candidates: readonly Candidate[],
  found: Found,
  request: RouteRequest,
  controls: readonly ActiveControl[],
  advice: Advice | undefined,
): Decision {
  const made = new Offer(found, request, controls);
  made.to(candidates, advice);
  const { choices, overflowed } = made;
  const { destination, rule } = found;
  if (choices.length === 0) return release(made.cause, destination);
  request.steps?.push(
    ...choices.map(({ group, bearer, fallback }, place) => ({
      step: 'state',
      group: group.name,
      outcome: 'kept' as const,
      reason: `choice ${place + 1}: ${fallback ? 'falls back to' : 'has circuits for'} ${bearer}`,
      clause: fallback ? 'ETS 300 334 5.1.1' : 'E.170 4.1',
    })),
  );
  return { kind: 'route', choices, crankbackCauses: rule.crankbackCauses, destination, overflowed };
}
