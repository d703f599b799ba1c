import type { Bearer, IsupMessage, Parameter } from '../../isup/index.js';
import type { VoicePath } from '../bearer/termination.js';
import type { Attempt, CallData, CallRecord } from '../records.js';
import type { CircuitGroupSettings } from '../settings.js';
import type { ReceivedIam } from '../transit/index.js';
import type { Circuit } from './circuit.js';
import type { Timer } from './timers.js';
import type { Tracing } from './tracing.js';
import { CALL_TRANSITIONS, type CallState, transition } from './transitions.js';

const NONE: readonly never[] = [];

/** The first segment of a message, which waits for its SGM (Q.764 2.1.12). */
export interface FirstSegment {
  readonly circuit: Circuit;
  readonly message: IsupMessage;
  readonly resume: (whole: IsupMessage) => void;
  readonly timer: Timer;
}

/** What a call needs until it is answered. */
export class Setup {
  /** Undefined until the IAM has been read. */
  received: ReceivedIam | undefined = undefined;
  /** The IAM as it came, and as it last left. */
  iam: IsupMessage | undefined = undefined;
  sentIam: IsupMessage | undefined = undefined;
  /** Some message of this call has come on the outgoing circuit. */
  heardBackward = false;
  /** A CPG that came before the ACM, and follows it. */
  earlyCpg: IsupMessage | undefined = undefined;
  crankbackCauses: readonly number[] = NONE;
  /** The exchanges that cranked the call back, and the last one's REL. */
  refused: readonly number[] = NONE;
  refusal: { readonly rel: IsupMessage; readonly from: CircuitGroupSettings } | undefined = undefined;
  repeats = 0;
  /** T35 has run out. */
  digitsTimedOut = false;
  /** The preceding exchange has had its CFN for this IAM. */
  confusionSent = false;
  /** We won a dual seizure, and what follows the IAM that we disregarded may still come. */
  disregardedIam = false;
  /** Fallback happened here, and no backward message has said so yet. */
  fallbackUntold = false;
  /** The IAM that left says that the connection has an outgoing echo control device. */
  echoDevice = false;
  /** The IAM that left announced a COT. */
  owesCot = false;
  /** And that the circuit on which it left is checked. */
  checksOutgoing = false;
  /** These run while a COT, and our own check tone, are awaited. */
  t8: Timer | undefined = undefined;
  t24: Timer | undefined = undefined;
}

export class Call implements CallData {
  /** The circuits that signal for its legs, while it holds them. */
  incoming: Circuit | undefined = undefined;
  outgoing: Circuit | undefined = undefined;
  setup: Setup | undefined;
  /** T35, T7, T9 or T6, by its state. */
  timer: Timer | undefined = undefined;
  tracing: Tracing | undefined = undefined;
  path: VoicePath | undefined = undefined;
  firstSegment: FirstSegment | undefined = undefined;
  /** The parameters that came in an SGM, and so leave in one. */
  segmented: readonly Parameter[] = NONE;

  /** The parameters that we added to its messages after the IAM, and the types of the messages that we made. */
  ownParameters: readonly number[] = NONE;
  ownMessages: readonly number[] = NONE;

  called = '';
  calling: string | undefined = undefined;
  presentation: CallData['presentation'] = 'unavailable';
  destination: string | undefined = undefined;
  overflowed = false;
  attempts: readonly Attempt[] = NONE;
  bearer: Bearer | undefined = undefined;
  satellites = 0;
  delay = 0;
  addressCompleteAt: number | undefined = undefined;
  answeredAt: number | undefined = undefined;
  suspendedAt: number | undefined = undefined;
  backwardIndicators: number | undefined = undefined;
  /** Its REL may have been lost, in an outage of this node or of a destination. */
  doubtful = false;

  constructor(
    readonly id: string,
    readonly inGroup: string,
    readonly inCic: number,
    public startedAt: number,
    /** Only `enter` changes it. */
    public state: CallState = 'collecting',
  ) {
    this.setup = state === 'collecting' ? new Setup() : undefined;
  }

  enter(state: CallState): void {
    this.state = transition(CALL_TRANSITIONS, this.state, state);
  }

  /** ACM, CON or ANM has gone backward. */
  get confirmed(): boolean {
    return this.state !== 'collecting' && this.state !== 'proceeding';
  }

  /** It may still move to another circuit by itself: no backward message has come (Q.764 2.8.1, 2.8.2.1). */
  get mayRepeat(): boolean {
    return !this.confirmed && !this.setup?.heardBackward;
  }

  otherLeg(circuit: Circuit): Circuit | undefined {
    return circuit === this.incoming ? this.outgoing : this.incoming;
  }

  /** Notes how the last attempt ended. */
  endAttempt(left: Attempt['left'], cause: number | undefined): void {
    const { attempts } = this;
    const last = attempts[attempts.length - 1];
    if (!last) return;
    const ended = { group: last.group, cic: last.cic, left, cause };
    this.attempts = attempts.length === 1 ? [ended] : attempts.with(-1, ended);
  }

  record(releasedAt: number, cause: number, location: number, releasedBy: CallRecord['releasedBy']): CallRecord {
    // Written out, since every call has one, and adding fields to `data()` costs several times as much.
    return {
      id: this.id,
      called: this.called,
      calling: this.calling,
      presentation: this.presentation,
      inGroup: this.inGroup,
      inCic: this.inCic,
      destination: this.destination,
      overflowed: this.overflowed,
      attempts: this.attempts,
      bearer: this.bearer,
      satellites: this.satellites,
      delay: this.delay,
      startedAt: this.startedAt,
      addressCompleteAt: this.addressCompleteAt,
      answeredAt: this.answeredAt,
      releasedAt,
      cause,
      location,
      releasedBy,
    };
  }

  data(): CallData {
    return {
      id: this.id,
      called: this.called,
      calling: this.calling,
      presentation: this.presentation,
      inGroup: this.inGroup,
      inCic: this.inCic,
      destination: this.destination,
      overflowed: this.overflowed,
      attempts: this.attempts,
      bearer: this.bearer,
      satellites: this.satellites,
      delay: this.delay,
      startedAt: this.startedAt,
      addressCompleteAt: this.addressCompleteAt,
      answeredAt: this.answeredAt,
    };
  }
}
