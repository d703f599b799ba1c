import { Cause, Location, withCic } from '../../../isup/index.js';
import { ANSI, slsOf, VARIANTS, type Variant } from '../../../variant/index.js';
import { ansiIam, ansiMessages } from './ansi.js';
import type { Circuit, CircuitState } from './circuit.js';
import { type CircuitGroup, widthOf } from './circuit-group.js';
import { Deadlines } from './deadlines.js';
import { COT, RSC, rel } from './signals.js';
import {
  Account,
  type Outcome,
  type PlacedCall,
  type SimulatedExchangeOptions,
  type SimulatedTimers,
} from './types.js';

const DEFAULT_TIMERS: SimulatedTimers = { setup: 30_000, answer: 60_000, repeat: 5000 };
/** After so many unanswered repeats, a REL gives way to RSC (T5). */
const REL_REPEATS = 12;
const MAX_REPEAT_ATTEMPTS = 5;
/** In an IAM's fixed part: the nature of connection indicators, and the transmission medium requirement. */
const NATURE_OFFSET = 3;
const CONTINUITY_BITS = 0x0c;
const TMR_OFFSET = 7;

/** The steps that call handling and circuit supervision share: seizing, releasing, resetting and freeing a circuit. */
export class CircuitControl {
  readonly account = new Account();
  readonly deadlines = new Deadlines();
  readonly options: SimulatedExchangeOptions;
  readonly timers: SimulatedTimers;
  readonly variant: Variant;
  /** Circuits that are not idle, and those of them that await the acknowledgement of a reset. */
  busy = 0;
  resetting = 0;
  /** Reported when the message or timer in hand has been dealt with, so that a listener may place a call. */
  readonly settled: PlacedCall[] = [];
  readonly ended: PlacedCall[] = [];

  constructor(options: SimulatedExchangeOptions) {
    this.options = options;
    this.variant = VARIANTS[options.variant ?? 'itu'];
    this.timers = { ...DEFAULT_TIMERS, ...options.timers };
  }

  send(circuit: Circuit, template: Uint8Array): void {
    if (this.variant !== ANSI) this.#transmit(circuit, template);
    else for (const message of ansiMessages(template)) this.#transmit(circuit, message);
  }

  #transmit({ group, cic }: Circuit, message: Uint8Array): void {
    this.options.send(group.pointCode, slsOf(cic, this.variant), withCic(message, cic, this.variant));
  }

  enter(circuit: Circuit, state: CircuitState, timeout = Infinity): void {
    if (circuit.state === 'idle') this.busy++;
    else if (circuit.state === 'resetting') this.resetting--;
    if (state === 'idle') this.busy--;
    else if (state === 'resetting') this.resetting++;
    circuit.state = state;
    if (timeout === Infinity) this.deadlines.clear(circuit);
    else this.deadlines.set(circuit, this.options.now() + timeout);
  }

  join(head: Circuit, others: readonly Circuit[] | undefined): void {
    head.joined = others;
    for (const circuit of others ?? []) {
      circuit.head = head;
      circuit.incoming = head.incoming;
      this.enter(circuit, 'joined');
    }
  }

  /** Sends the call's IAM on the circuit that it asks for, else on any. */
  seize(group: CircuitGroup, call: PlacedCall): void {
    const { iam, sams, cic } = call.request;
    const ansi = this.variant === ANSI;
    const width = ansi ? 1 : widthOf(iam[TMR_OFFSET]);
    let circuit: Circuit | undefined;
    if (group.reachable) circuit = cic === undefined || call.repeatAttempts > 0 ? group.hunt(width) : group.byCic[cic];
    if (circuit === undefined || !group.canSeize(circuit, width)) {
      this.settle(call, 'no-circuit');
      this.#end(call);
      return;
    }
    call.cic = circuit.cic;
    circuit.call = call;
    circuit.incoming = false;
    this.enter(circuit, 'seized', this.timers.setup);
    if (width > 1) this.join(circuit, group.following(circuit, width));
    this.send(circuit, ansi ? ansiIam(iam, sams) : iam);
    if (sams && !ansi) for (const sam of sams) this.send(circuit, sam);
    // A replayed IAM may announce a continuity check, and the far end then waits for its outcome.
    if (((iam[NATURE_OFFSET] ?? 0) & CONTINUITY_BITS) !== 0) this.send(circuit, COT);
  }

  /** Takes a call that has had no backward message off its circuit, for `repeat`. */
  withdraw(circuit: Circuit): PlacedCall | undefined {
    if (circuit.state !== 'seized') return undefined;
    const { call } = circuit;
    circuit.call = undefined;
    return call;
  }

  /** An automatic repeat attempt (Q.764 2.8.1). */
  repeat(group: CircuitGroup, call: PlacedCall | undefined): void {
    if (call === undefined) return;
    if (++call.repeatAttempts > MAX_REPEAT_ATTEMPTS) {
      this.settle(call, 'aborted');
      this.#end(call);
    } else {
      this.account.repeatAttempts++;
      this.seize(group, call);
    }
  }

  settle(call: PlacedCall | undefined, outcome: Outcome): void {
    if (call === undefined || call.outcome !== undefined) return;
    call.outcome = outcome;
    if (outcome === 'answered') this.account.answered++;
    this.settled.push(call);
  }

  /** Books the end of a call by anything but normal clearing. */
  fail(circuit: Circuit): void {
    if (circuit.state === 'answered') this.account.receivedDropped++;
    if (circuit.state === 'talking' && circuit.call !== undefined) {
      circuit.call.dropped = true;
      this.account.dropped++;
    }
    this.settle(circuit.call, 'aborted');
  }

  release(circuit: Circuit, cause: number = Cause.normalClearing, location: number = Location.user): void {
    this.await(circuit, 'releasing', rel(cause, location));
  }

  reset(circuit: Circuit): void {
    this.fail(circuit);
    this.await(circuit, 'resetting', RSC);
  }

  /** Sends a message, and repeats it until it is acknowledged. */
  await(circuit: Circuit, state: 'releasing' | 'resetting', message: Uint8Array): void {
    circuit.pending = message;
    circuit.repeats = 0;
    this.enter(circuit, state, this.timers.repeat);
    this.send(circuit, message);
  }

  sendAgain(circuit: Circuit): void {
    if (circuit.pending === undefined) return;
    this.enter(circuit, circuit.state, this.timers.repeat);
    if (!circuit.group.reachable) return;
    this.account.repeatedMessages++;
    if (circuit.state === 'releasing' && ++circuit.repeats > REL_REPEATS) this.reset(circuit);
    else this.send(circuit, circuit.pending);
  }

  free(circuit: Circuit): void {
    const { call, joined } = circuit;
    circuit.call = undefined;
    circuit.treatment = undefined;
    circuit.pending = undefined;
    circuit.joined = undefined;
    circuit.head = circuit;
    this.enter(circuit, 'idle');
    circuit.group.offer(circuit);
    if (joined !== undefined) for (const other of joined) this.free(other);
    if (call !== undefined) this.#end(call);
  }

  #end(call: PlacedCall): void {
    this.account.ended++;
    this.ended.push(call);
  }
}
