import { messageName } from '../../isup/index.js';
import { ITU } from '../../variant/index.js';
import { Circuit, codeOf, type MessageType } from './circuit.js';
import type { Dialogue } from './dialogue.js';
import type { GroupProfile } from './environment.js';
import type { Expected } from './match.js';
import type { Received } from './received.js';
import { Ending } from './scenario.js';
import { seconds } from './seconds.js';

/** The four low bits of the CIC select the link, and only messages of one selection keep their order (Q.763 1.1). */
export const SLS_VALUES = ITU.slsValues;

/** An exchange that the tester plays, at the far end of one circuit group. */
export class AdjacentExchange {
  readonly profile: GroupProfile;
  readonly circuits: readonly Circuit[];
  readonly #dialogue: Dialogue;

  constructor(
    dialogue: Dialogue,
    readonly role: string,
  ) {
    this.#dialogue = dialogue;
    this.profile = dialogue.side(role).profile;
    this.circuits = this.profile.cics
      .filter((cic) => !dialogue.profile.end?.stuck?.has(cic))
      .map((cic) => new Circuit(dialogue, this, cic));
  }

  /** The circuit with this CIC, equipped or not. */
  circuit(cic: number): Circuit {
    return this.circuits.find((circuit) => circuit.cic === cic) ?? new Circuit(this.#dialogue, this, cic);
  }

  /** The lowest circuit that has no call, is not blocked by the tester, and suits. */
  idleCircuit(suits: (circuit: Circuit) => boolean = () => true): Circuit {
    const { ledger } = this.#dialogue.side(this.role);
    const found = this.circuits.find(
      (each) => !ledger.of(each.cic).busy && !ledger.of(each.cic).blocked && suits(each),
    );
    if (!found) throw new Ending('not-run', `needs more circuits in the group ${this.role}`);
    return found;
  }

  /** The first message of this type on any circuit of the group, with its circuit. */
  async expect(type: MessageType, expected: Expected = {}): Promise<{ circuit: Circuit; message: Received }> {
    const dialogue = this.#dialogue;
    const { response } = dialogue.profile;
    const arrived = await dialogue.until(() => this.waiting(type), response);
    if (!arrived) {
      const wanted = `${messageName(codeOf(type))} on ${this.role}`;
      return dialogue.missing(`expected ${wanted} within ${seconds(response)}, and none came`);
    }
    return { circuit: arrived, message: await arrived.expect(type, expected) };
  }

  /** The circuit on which a message of this type has come and is not yet expected. */
  waiting(type: MessageType): Circuit | undefined {
    const message = this.#dialogue.inbox.find((each) => each.group === this.role && each.type === codeOf(type));
    return message && this.circuit(message.cic);
  }

  /** Returns once all that the exchange has sent to this group so far has come, whatever its link selection. */
  async sync(): Promise<void> {
    const bySelection = new Map(this.circuits.toReversed().map((circuit) => [circuit.cic % SLS_VALUES, circuit]));
    await Promise.all([...bySelection.values()].map((circuit) => circuit.sync()));
  }

  /** Returns once the exchange has had every acknowledgement that frees a circuit of this group. */
  async confirm(): Promise<void> {
    const { ledger } = this.#dialogue.side(this.role);
    await Promise.all(this.circuits.filter(({ cic }) => ledger.of(cic).unconfirmed).map((circuit) => circuit.sync()));
  }
}
