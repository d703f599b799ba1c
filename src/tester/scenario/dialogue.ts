import { cicOf, encode, type IsupMessage } from '../../isup/index.js';
import { type Clock, type GroupProfile, type Profile, realClock, type TestEnvironment } from './environment.js';
import { Ledger } from './ledger.js';
import { inspect, named, type Received } from './received.js';
import { Ending, type TestEvent } from './scenario.js';

/** How many steps of a chore are shown before a deviation inside it. */
const CONTEXT_STEPS = 8;

/** True where it has dealt with the message, which ladders then leave out; `shown` where they are to show it still. */
type Intercept = (message: Received) => boolean | 'shown';

interface Side {
  readonly profile: GroupProfile;
  readonly ledger: Ledger;
}

/** The messages of one run of a scenario: those that wait to be expected, and the record of them all. */
export class Dialogue {
  readonly profile: Profile;
  readonly clock: Clock;
  readonly steps: TestEvent[] = [];
  /** In order of arrival. */
  readonly inbox: Received[] = [];
  /** Why the scenario, even if nothing deviates, has not seen all that it is about. */
  readonly unobserved: string[] = [];
  /** Says why a message that the scenario did not expect is no fault of the exchange. */
  excuse: (message: Received) => string | undefined = () => undefined;
  readonly #sides = new Map<string, Side>();
  readonly #arrivals = new WeakMap<Received, { step: TestEvent; fault: string | undefined }>();
  readonly #waiters = new Set<() => void>();
  readonly #stopListening: () => void;
  #intercept: Intercept = () => false;
  #aside: string | undefined;
  #interrupted = false;

  constructor(readonly environment: TestEnvironment) {
    this.profile = environment.profile;
    this.clock = environment.clock ?? realClock;
    for (const [role, profile] of Object.entries(environment.profile.groups)) {
      if (profile) this.#sides.set(role, { profile, ledger: new Ledger() });
    }
    this.#stopListening = environment.wire.listen((pointCode, data) => this.#receive(pointCode, data));
  }

  side(role: string): Side {
    const side = this.#sides.get(role);
    if (!side) throw new Ending('not-run', `needs the group ${role}, which is not configured`);
    return side;
  }

  send(role: string, message: IsupMessage, aside = this.#aside): void {
    this.sendBytes(role, encode(message), aside);
  }

  sendBytes(role: string, bytes: Uint8Array, aside = this.#aside): void {
    const { profile, ledger } = this.side(role);
    ledger.note(inspect(bytes, profile).message, true, aside !== undefined);
    this.steps.push({ at: this.clock.now(), kind: 'sent', group: role, bytes, aside });
    this.environment.wire.send(profile.pointCode, bytes);
  }

  #receive(pointCode: number, bytes: Uint8Array): void {
    const sides = [...this.#sides].filter(([, { profile }]) => profile.pointCode === pointCode);
    const found = sides.find(([, { profile }]) => profile.cics.includes(cicOf(bytes))) ?? sides[0];
    if (!found) return;
    const [group, side] = found;
    const { message, fault } = inspect(bytes, side.profile);
    const received: Received = { ...message, group, at: this.clock.now(), bytes };
    const step: TestEvent = { at: received.at, kind: 'received', group, bytes, aside: undefined };
    this.steps.push(step);
    this.#arrivals.set(received, { step, fault });
    this.#offer(received);
    for (const look of [...this.#waiters]) look();
  }

  #offer(message: Received): void {
    const arrival = this.#arrivals.get(message);
    const taken = this.#intercept(message);
    if (!taken) this.inbox.push(message);
    else if (arrival) arrival.step.aside = this.#aside ?? (taken === 'shown' ? undefined : '');
  }

  /** `intercept` sees each message first, those that wait too. */
  interceptWith(intercept: Intercept): void {
    this.#intercept = intercept;
    for (const message of this.inbox.splice(0)) this.#offer(message);
  }

  /** Takes a message out of the inbox. */
  claim(message: Received, aside = this.#aside): Received {
    this.inbox.splice(this.inbox.indexOf(message), 1);
    this.side(message.group).ledger.note(message, false, aside !== undefined);
    const arrival = this.#arrivals.get(message);
    if (arrival) arrival.step.aside = aside;
    if (arrival?.fault) this.deviate(`${named(message)} ${arrival.fault}`, message);
    return message;
  }

  /** Resolves with the first thing that `find` finds, now or as messages arrive; with undefined after `ms`. */
  until<T>(find: () => T | undefined, ms: number): Promise<T | undefined> {
    return new Promise((resolve, reject) => {
      const stop = () => {
        cancel();
        this.#waiters.delete(look);
      };
      const look = () => {
        const found = find();
        if (found === undefined && !this.#interrupted) return;
        stop();
        if (this.#interrupted) reject(new Ending('not-run', 'interrupted'));
        else resolve(found);
      };
      const cancel = this.clock.after(Math.max(0, ms), () => {
        stop();
        resolve(undefined);
      });
      this.#waiters.add(look);
      look();
    });
  }

  async pause(ms: number): Promise<void> {
    if (ms > 0) await this.until(() => undefined, ms);
  }

  /** Gives what should not come the time to come. */
  awaitQuiet(): Promise<void> {
    return this.pause(this.profile.quiet ?? this.profile.response);
  }

  /** While it is set, every wait ends the scenario. */
  setInterrupted(interrupted: boolean): void {
    this.#interrupted = interrupted;
    for (const look of [...this.#waiters]) look();
  }

  note(text: string, group?: string): void {
    this.steps.push({ at: this.clock.now(), kind: 'note', group, text, aside: this.#aside });
  }

  async aside<T>(label: string, chore: () => Promise<T>): Promise<T> {
    const outer = this.#aside;
    this.#aside = outer ?? label;
    try {
      return await chore();
    } finally {
      this.#aside = outer;
    }
  }

  /** Fails the scenario: at this message, or else at this moment. */
  deviate(text: string, message?: Received): never {
    const excuse = message && this.excuse(message);
    if (excuse) throw new Ending('inconclusive', excuse);
    const chore = this.#aside;
    if (chore) {
      for (const step of this.steps.slice(-CONTEXT_STEPS)) if (step.aside === chore) step.aside = undefined;
    }
    const step = message && this.#arrivals.get(message)?.step;
    if (step) Object.assign(step, { aside: undefined, deviates: true });
    else this.steps.push({ at: this.clock.now(), kind: 'note', group: undefined, aside: undefined, deviates: true });
    throw new Ending('fail', chore ? `${chore}: ${text}` : text);
  }

  /** Fails the scenario for want of a message, and names what came elsewhere. */
  missing(text: string): never {
    const [other] = this.inbox;
    return this.deviate(other ? `${text}; ${named(other)} came unexpected` : text, other);
  }

  close(): void {
    this.#stopListening();
    this.setInterrupted(true);
  }
}
