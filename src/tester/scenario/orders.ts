import type { Circuit } from './circuit.js';
import type { Dialogue } from './dialogue.js';
import type { OperatorAction, OperatorRequest } from './environment.js';
import { Ending } from './scenario.js';

const UNDOING: Partial<Record<OperatorAction, OperatorAction>> = {
  block: 'unblock',
  breakPath: 'mendPath',
  jam: 'unjam',
  congest: 'congest',
};

type Details = Partial<Pick<OperatorRequest, 'kind' | 'level' | 'number' | 'bearer' | 'initiator'>>;

export function describeCics(cics: readonly number[]): string {
  return cics.length > 1 ? `${cics[0]}-${cics.at(-1)}` : String(cics[0]);
}

/** What the operator is asked to do, or to say. */
export function describeRequest(request: OperatorRequest): string {
  const { action, group, cics, kind, level, number, bearer = 'speech', initiator } = request;
  const circuits = `${cics.length > 1 ? 'circuits' : 'circuit'} ${describeCics(cics)} of ${group.name}`;
  const reason = kind === 'hardware' ? 'a hardware failure' : 'maintenance';
  const words: Record<OperatorAction, string> = {
    block: `block ${circuits} for ${reason}`,
    unblock: `unblock ${circuits} after ${reason}`,
    reset: `reset ${circuits}`,
    checkContinuity: `start a continuity check on ${circuits}`,
    breakPath: `break the speech path of ${circuits}, so that continuity checks fail`,
    mendPath: `mend the speech path of ${circuits}`,
    jam: `keep ${circuits} from returning to idle`,
    unjam: `let ${circuits} return to idle again`,
    congest: level === 0 ? 'end the congestion' : `put the exchange at congestion level ${level}`,
    alarm: `look for an alarm on ${circuits}`,
    call: `call ${number ?? 'any number that is routed'} over ${group.name}${bearer === 'speech' ? '' : `, as a ${bearer} call`}`,
    answer: `answer the call on ${circuits}`,
    release: `release the call on ${circuits}`,
    suspend: `suspend the call on ${circuits}, as the ${initiator}`,
    resume: `resume the call on ${circuits}, as the ${initiator}`,
  };
  return words[action];
}

/** A scenario's orders to the operator of the exchange. */
export class Orders {
  readonly #dialogue: Dialogue;
  readonly #startedAt: number;
  readonly #toUndo = new Map<string, OperatorRequest>();

  constructor(dialogue: Dialogue) {
    this.#dialogue = dialogue;
    this.#startedAt = dialogue.clock.now();
  }

  can(action: OperatorAction): boolean {
    return this.#dialogue.environment.operator?.can(action) ?? false;
  }

  /** Several circuits are consecutive ones of one group, and take the group form of the message. */
  async perform(
    action: Exclude<OperatorAction, 'alarm'>,
    circuits: Circuit | readonly Circuit[],
    options: Details = {},
  ): Promise<void> {
    if (await this.attempt(action, circuits, options)) return;
    const request = { ...this.#request(action, [circuits].flat()), ...options };
    throw new Ending('not-run', `the operator did not ${describeRequest(request)}`);
  }

  /** As `perform`, where the exchange may be unable to do it: that is false. Undefined is the operator's refusal. */
  async attempt(
    action: Exclude<OperatorAction, 'alarm'>,
    circuits: Circuit | readonly Circuit[],
    options: Details = {},
  ): Promise<boolean | undefined> {
    const list = [circuits].flat();
    const request = { ...this.#request(action, list), ...options };
    if (!this.can(action)) throw new Ending('not-run', `needs the operator to ${describeRequest(request)}`);
    await list[0]?.adjacent.confirm();
    this.#dialogue.note(`operator: ${describeRequest(request)}`);
    const key = (name: OperatorAction) => [name, request.group.name, request.cics, request.kind].join();
    const undo = action === 'congest' && request.level === 0 ? undefined : UNDOING[action];
    if (undo) this.#toUndo.set(key(undo), { ...request, action: undo, level: 0 });
    const done = await this.#dialogue.environment.operator?.perform(request);
    if (undo && !done) this.#toUndo.delete(key(undo));
    if (!undo && done) this.#toUndo.delete(key(action));
    return done;
  }

  /** An alarm must have been raised on this circuit. Where nobody can say, the scenario goes on, but cannot pass. */
  async expectAlarm(circuit: Circuit, since = this.#startedAt): Promise<void> {
    const request = { ...this.#request('alarm', [circuit]), since };
    const raised = this.can('alarm') ? await this.#dialogue.environment.operator?.perform(request) : undefined;
    if (raised === false) this.#dialogue.deviate(`expected an alarm for ${circuit}, and none was raised`);
    if (raised) this.#dialogue.note(`alarm for ${circuit}`);
    else
      this.#dialogue.unobserved.push(
        'the signalling is right, but it takes the operator action alarm to see the alarm',
      );
  }

  /** Takes back what a scenario that ended early has left in force. */
  async undo(): Promise<void> {
    for (const request of [...this.#toUndo.values()].reverse())
      await this.#dialogue.environment.operator?.perform(request);
    this.#toUndo.clear();
  }

  #request(action: OperatorAction, circuits: readonly Circuit[]): OperatorRequest {
    const group = circuits[0]?.adjacent.profile;
    if (!group) throw new RangeError(`${action} needs a circuit`);
    const cics = circuits.map(({ cic }) => cic);
    return { action, group, cics, kind: 'maintenance', level: 0, since: this.#startedAt };
  }
}
