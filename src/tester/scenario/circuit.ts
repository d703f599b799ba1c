import { build, type MessageName, Msg, messageName, type Parameter, type ParamInputs } from '../../isup/index.js';
import type { AdjacentExchange } from './adjacent-exchange.js';
import { ACKNOWLEDGEMENTS } from './answers.js';
import type { Dialogue } from './dialogue.js';
import { type Expected, mismatch } from './match.js';
import { named, place, type Received } from './received.js';
import { seconds } from './seconds.js';

/** An acronym, or the code of a type that Q.763 does not have. */
export type MessageType = MessageName | number;

/** A timer of the exchange, for a message that its expiry sends. */
export interface Timer {
  readonly name: string;
  /** The message must come within this time from when it is expected. */
  readonly duration: number;
  /** And not before this moment. */
  readonly due: number;
}

export const codeOf = (type: MessageType): number => (typeof type === 'number' ? type : Msg[type]);

/** One circuit, from the tester's end. The exchange's messages on it must be expected in the order in which they come. */
export class Circuit {
  readonly #dialogue: Dialogue;
  readonly group: string;

  constructor(
    dialogue: Dialogue,
    readonly adjacent: AdjacentExchange,
    readonly cic: number,
  ) {
    this.#dialogue = dialogue;
    this.group = adjacent.role;
  }

  /** @deprecated Use `adjacent`. */
  get peer(): AdjacentExchange {
    return this.adjacent;
  }

  /** Whether the exchange wins a dual seizure: the higher point code controls the even circuits (Q.764 2.9.1.4). */
  get controlledByExchange(): boolean {
    return this.#dialogue.profile.pointCode > this.adjacent.profile.pointCode === (this.cic % 2 === 0);
  }

  toString(): string {
    return place(this);
  }

  /** Mandatory parameters that are left out get defaults. A number sends that type with an optional part alone. */
  send(type: MessageType, values: ParamInputs = {}, extra: readonly Parameter[] = []): void {
    const message = build(typeof type === 'number' ? 'ANM' : type, this.cic, values, extra);
    this.#dialogue.send(this.group, { ...message, type: codeOf(type) });
  }

  /** Sends any octets after the CIC, as numbers or in hex. */
  sendRaw(octets: ArrayLike<number> | string): void {
    const hex = typeof octets === 'string' ? octets.replace(/\s/g, '') : '';
    if (!/^([0-9a-f]{2})*$/i.test(hex)) throw new RangeError(`"${octets}" is not octets in hex`);
    const body = typeof octets === 'string' ? Buffer.from(hex, 'hex') : Array.from(octets);
    this.#dialogue.sendBytes(this.group, Uint8Array.of(this.cic & 0xff, this.cic >> 8, ...body));
  }

  /** The next message on this circuit, which must be of this type, or of one of these. */
  async expect(type: MessageType | readonly MessageType[], expected: Expected = {}, timer?: Timer): Promise<Received> {
    const dialogue = this.#dialogue;
    const codes = [type].flat().map(codeOf);
    const wanted = `${codes.map(messageName).join(' or ')} on ${this}`;
    const message = timer ? await this.#awaitExpiry(timer) : await this.#awaitNext(dialogue.profile.response);
    if (!message) {
      const limit = timer ? `when ${timer.name} expired` : `within ${seconds(dialogue.profile.response)}`;
      return dialogue.missing(`expected ${wanted} ${limit}, and none came`);
    }
    if (!codes.includes(message.type))
      dialogue.deviate(`expected ${wanted}, got ${messageName(message.type)}`, message);
    dialogue.claim(message);
    if (timer) checkNotEarly(dialogue, message, timer);
    checkFields(dialogue, message, expected);
    return message;
  }

  /** The next message on this circuit, if it has come. It still has to be expected. */
  peek(): Received | undefined {
    return this.#dialogue.inbox.find(({ group, cic }) => group === this.group && cic === this.cic);
  }

  #awaitNext(ms: number): Promise<Received | undefined> {
    return this.#dialogue.until(() => this.peek(), ms);
  }

  /** A timer is late only if the exchange, past its time, answers other things first. A stall is then no failure. */
  async #awaitExpiry(timer: Timer): Promise<Received | undefined> {
    // The timer has started once the exchange has dealt with what was sent.
    if (!this.peek()) await this.sync();
    if (!(await this.#awaitNext(timer.duration + this.#dialogue.profile.tolerance))) {
      await this.sync();
      await this.sync();
    }
    return this.peek();
  }

  /**
   * Returns once the exchange has dealt with all that was sent on this circuit, and its answers there have come. The
   * barrier is the UBL or BLO that repeats what the exchange knows, which it must acknowledge (Q.764 2.8.2.3).
   * On an idle circuit REL will do as well, and leaves blocking alone.
   */
  async sync(by?: 'REL'): Promise<void> {
    const dialogue = this.#dialogue;
    const entry = dialogue.side(this.group).ledger.of(this.cic);
    const barrier = by ?? (entry.blocked ? 'BLO' : 'UBL');
    const answer = ACKNOWLEDGEMENTS[barrier];
    const earlier = new Set(dialogue.inbox);
    entry.unconfirmed = false;
    if (!by && dialogue.profile.ignores?.includes('UBL')) return dialogue.awaitQuiet();
    dialogue.send(this.group, build(barrier, this.cic), '');
    const answers = (message: Received) =>
      message.type === Msg[answer] && message.cic === this.cic && message.group === this.group && !earlier.has(message);
    const message = await dialogue.until(() => dialogue.inbox.find(answers), dialogue.profile.response);
    if (!message) return dialogue.missing(`no ${answer} on ${this} for the ${barrier} that was sent as a barrier`);
    dialogue.claim(message, '');
  }

  /** Proves that the exchange has sent nothing more on this circuit. */
  async expectNothing(): Promise<void> {
    await this.#dialogue.pause(this.#dialogue.profile.settle);
    await this.sync();
    const message = this.peek();
    if (message) this.#dialogue.deviate(`expected nothing on ${this}, got ${messageName(message.type)}`, message);
    this.#dialogue.note(`nothing more on ${this}`, this.group);
  }

  /** Takes the messages of this type that have come by now, if any: repeats, or one that the standard leaves open. */
  async accept(type: MessageType, expected: Expected = {}): Promise<Received[]> {
    await this.sync();
    const messages: Received[] = [];
    while (this.peek()?.type === codeOf(type)) messages.push(await this.expect(type, expected));
    return messages;
  }
}

export function checkFields(dialogue: Dialogue, message: Received, expected: Expected): void {
  const difference = mismatch(message, expected);
  if (difference) dialogue.deviate(`${named(message)}: ${difference}`, message);
}

export function checkNotEarly(dialogue: Dialogue, message: Received, timer: Timer): void {
  const early = timer.due - message.at;
  if (early <= dialogue.profile.tolerance) return;
  dialogue.deviate(`${named(message)} came ${seconds(early)} before ${timer.name} was due`, message);
}
