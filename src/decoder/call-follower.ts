/** Follows the calls of a capture, in bounded memory. */
import { Msg } from '../isup/index.js';
import type { Captured } from './capture.js';
import { type CapturedCall, circuitsReset, end, numberOf, type Party } from './captured-call.js';
import { endsOf } from './present.js';
import type { Choice, Reading } from './reading.js';
import type { SipMessage } from './sip.js';

/** Past this many calls in progress, the oldest tenth is given up as unfinished. */
export const MAX_OPEN_CALLS = 100_000;
/** Calls come out in the order of their IAMs, but no more than this many wait for a long one to end. */
export const MAX_WAITING_CALLS = 10_000;
const MAX_SAMS = 32;
export const MAX_KEPT_MESSAGES = 100;

interface Open {
  readonly call: CapturedCall;
  readonly key: string;
  /** The addresses that its IAM went between. A capture at an STP or a proxy has each message on two paths. */
  readonly path: string;
  done: boolean;
}

/** The hosts alone, since a response may come from another port than the request went to. */
const pathOf = ({ place }: Captured) => `${place.source?.host} ${place.destination?.host}`;
const BACKWARD = new Set([Msg.ACM, Msg.CON, Msg.ANM, Msg.CPG]);

export interface CallOptions extends Choice {
  /** The number of calls, from the first, that keep their messages. */
  readonly keepMessages?: number;
  /** Whether calls on this circuit are followed. */
  readonly wanted?: (cic: number | undefined) => boolean;
}

export class CallFollower {
  /** Messages of a call whose IAM the capture lacks. */
  strays = 0;
  readonly #open = new Map<string, Open>();
  readonly #waiting = new Set<Open>();
  readonly #finished: CapturedCall[] = [];
  #begun = 0;

  constructor(private readonly options: CallOptions = {}) {}

  /** Returns the calls that can be reported now. */
  add(captured: Captured): CapturedCall[] {
    const { reading, sip } = captured;
    if (sip) this.#onSip(captured, sip);
    else if (reading) this.#onCircuit(captured, reading);
    return this.#due();
  }

  end(): CapturedCall[] {
    for (const open of this.#open.values()) this.#close(open);
    return this.#due();
  }

  #due(): CapturedCall[] {
    for (const open of this.#waiting) {
      if (!open.done && this.#waiting.size <= MAX_WAITING_CALLS) break;
      this.#waiting.delete(open);
      if (open.done) this.#finished.push(open.call);
    }
    return this.#finished.splice(0);
  }

  /** A circuit has a key for each direction in which it can be seized, and in a dual seizure a call under both. */
  #onCircuit(captured: Captured, reading: Reading): void {
    const { label, outline } = reading;
    const [from, to] = label ? [label.opc, label.dpc] : ['', ''];
    const keysOf = (cic: number) => [`${label?.ni} ${from} ${to} ${cic}`, `${label?.ni} ${to} ${from} ${cic}`];
    const callsOn = (cic: number) => keysOf(cic).map((key) => this.#open.get(key));
    const type = outline.described?.type;
    let [own, other] = callsOn(outline.cic);
    if (type === Msg.IAM) {
      if (label && other && (other.call.completedAt ?? other.call.endedAt) !== undefined) this.#close(other);
      this.#begin(keysOf(outline.cic)[0] ?? '', captured, reading);
      return;
    }
    const reset = circuitsReset(outline.cic, outline.described);
    for (const cic of reset) {
      for (const [index, open] of callsOn(cic).entries()) {
        if (!open || open.done) continue;
        this.#keep(open, captured);
        end(open.call, captured, 'reset', label && (index === 0 ? 'caller' : 'called'));
        this.#close(open);
      }
    }
    if (reset.length > 0 || type === undefined) return;
    if (own && other && own !== other && type !== Msg.SAM && type !== Msg.COT) {
      // The backward message shows who has won. Without one, the higher point code controls the even circuits.
      const ownWins = !BACKWARD.has(type) && from > to === (outline.cic % 2 === 0);
      const loser = ownWins ? other : own;
      end(loser.call, captured, 'dual seizure', undefined);
      this.#close(loser);
      [own, other] = callsOn(outline.cic);
    }
    const open = own ?? other;
    if (open) this.#advance(open, captured, label && (own ? 'caller' : 'called'));
    else if ((BACKWARD.has(type) || type === Msg.REL) && this.options.wanted?.(outline.cic) !== false) this.strays++;
  }

  #onSip(captured: Captured, sip: SipMessage): void {
    const { place, reading } = captured;
    const { method, status } = sip;
    const open = this.#open.get(`sip ${sip.callId}`);
    if (reading?.outline.described?.type === Msg.IAM) {
      this.#begin(`sip ${sip.callId}`, captured, reading);
      return;
    }
    if (!open) return;
    const { call } = open;
    const [from, to] = endsOf(captured);
    const path = pathOf(captured);
    const back = `${place.destination?.host} ${place.source?.host}`;
    // Only the leg that the IAM was first seen on is followed.
    if (path !== open.path && back !== open.path) return;
    const fromCaller = path === back ? from === call.from || to === call.to : path === open.path;
    const sender = fromCaller ? 'caller' : 'called';
    const refused = method === 'INVITE' && status !== undefined && status >= 300 && call.answeredAt === undefined;
    // A challenge is answered with another INVITE.
    const ends = refused ? status !== 401 && status !== 407 : !status && (method === 'BYE' || method === 'CANCEL');
    if (refused && ends && call.endedAt === undefined) call.sipStatus = status;
    this.#advance(open, captured, sender);
    if (method === 'INVITE' && call.endedAt === undefined && status !== undefined && status >= 180 && status < 300) {
      if (status !== 183) call.completedAt ??= place.time;
      if (status >= 200) call.answeredAt ??= place.time;
    }
    if (ends) end(call, captured, 'release', sender, sip.cause);
    if ((refused && ends) || (method === 'BYE' && (status ?? 0) >= 200)) this.#close(open);
  }

  #begin(key: string, captured: Captured, { bytes, outline, variant, framing, sip }: Reading): void {
    if (this.options.wanted?.(sip ? undefined : outline.cic) === false) return;
    const earlier = this.#open.get(key);
    if (earlier) {
      const { address, completedAt, endedAt } = earlier.call;
      const early = (completedAt ?? endedAt) === undefined;
      // The same IAM again is a copy where MTP2 has sent it twice, or where it is seen on its next hop.
      const mayBeCopy = framing === 'mtp2' || pathOf(captured) !== earlier.path;
      const same = mayBeCopy && Buffer.compare(address[0] ?? bytes, bytes) === 0;
      // In overlap on SIP, each INVITE has all the digits so far.
      if (sip && early) earlier.call.called = numberOf(outline.described, 'calledPartyNumber') ?? '';
      if (sip && early) address.splice(0, address.length, Uint8Array.from(bytes));
      if (sip ? endedAt === undefined : early && same) {
        this.#keep(earlier, captured);
        return;
      }
      this.#close(earlier);
    }
    if (this.#open.size >= MAX_OPEN_CALLS) {
      for (const oldest of [...this.#open.values()].slice(0, MAX_OPEN_CALLS / 10)) this.#close(oldest);
    }
    const { frame, time } = captured.place;
    const [from, to] = endsOf(captured);
    const call: CapturedCall = {
      frame,
      startedAt: time,
      from,
      to,
      cic: sip ? undefined : outline.cic,
      callId: sip?.callId,
      variant,
      address: [Uint8Array.from(bytes)],
      called: numberOf(outline.described, 'calledPartyNumber') ?? '',
      calling: numberOf(outline.described, 'callingPartyNumber'),
      completedAt: undefined,
      answeredAt: undefined,
      endedAt: undefined,
      ending: undefined,
      endedBy: undefined,
      cause: undefined,
      sipStatus: undefined,
      messages: this.#begun++ < (this.options.keepMessages ?? 0) ? [captured] : undefined,
    };
    const open = { call, key, path: pathOf(captured), done: false };
    this.#open.set(key, open);
    this.#waiting.add(open);
  }

  #advance(open: Open, captured: Captured, sender: Party | undefined): void {
    const { call } = open;
    const { reading, place } = captured;
    const message = reading?.outline.described;
    this.#keep(open, captured);
    if (!reading || !message) return;
    if (message.type === Msg.RLC) this.#close(open);
    if (message.type === Msg.REL) end(call, captured, 'release', sender, reading.outline.cause);
    if (call.endedAt !== undefined) return;
    if (BACKWARD.has(message.type) && message.type !== Msg.CPG) call.completedAt ??= place.time;
    if (message.type === Msg.ANM || message.type === Msg.CON) call.answeredAt ??= place.time;
    if (message.type === Msg.SAM && pathOf(captured) === open.path && call.address.length <= MAX_SAMS) {
      call.address.push(Uint8Array.from(reading.bytes));
      call.called += numberOf(message, 'subsequentNumber') ?? '';
    }
  }

  #keep({ call: { messages } }: Open, captured: Captured): void {
    if (messages && messages.length < MAX_KEPT_MESSAGES) messages.push(captured);
  }

  #close(open: Open): void {
    if (open.done) return;
    open.done = true;
    this.#open.delete(open.key);
    if (!this.#waiting.has(open)) this.#finished.push(open.call);
  }
}
