import { Category, get, type IsupMessage, Msg, Supervision } from '../../isup/index.js';
import { answerTo } from './answers.js';

export interface CircuitEntry {
  busy: boolean;
  /** By the tester, for maintenance. */
  blocked: boolean;
  /** The tester has sent what frees the circuit, and has no proof yet that it arrived. */
  unconfirmed: boolean;
  /** The test has used it, so it must be proved idle. */
  used: boolean;
  /** When the exchange answered the tester's call on it. */
  answeredAt?: number | undefined;
}

/** The most circuits that one group message may concern (Q.763 3.43). */
export const MAX_GROUP = 32;

const FREEING = new Set([Msg.RLC, Msg.GRA, Msg.UBA, Msg.CGUA, Msg.UPA]);

/** What the tester, as the far end of one group, knows of its circuits. */
export class Ledger {
  readonly #entries = new Map<number, CircuitEntry>();
  /** Acknowledgements that the exchange waits for, by CIC and type. */
  readonly #debts = new Map<string, IsupMessage>();

  debts(): IsupMessage[] {
    return [...this.#debts.values()];
  }

  of(cic: number): CircuitEntry {
    const entry = this.#entries.get(cic) ?? { busy: false, blocked: false, unconfirmed: false, used: false };
    this.#entries.set(cic, entry);
    return entry;
  }

  /** A message in either direction. Chores are not part of the test. */
  note(message: IsupMessage, sent: boolean, chore: boolean): void {
    const entry = this.of(message.cic);
    const answer = sent || message.type === Msg.IAM ? undefined : answerTo(message);
    if (answer) this.#debts.set(`${answer.cic} ${answer.type}`, answer);
    if (sent) this.#debts.delete(`${message.cic} ${message.type}`);
    if (message.type === Msg.IAM) Object.assign(entry, { busy: true, answeredAt: undefined });
    if (message.type === Msg.RLC) entry.busy = false;
    if (sent && FREEING.has(message.type)) entry.unconfirmed = true;
    const range = get(message, 'rangeAndStatus');
    // The exchange discards a group message with such a range (Q.764 2.8.2.3, 2.9.3.3).
    if (range && (range.range === 0 || range.range >= MAX_GROUP)) return;
    for (let offset = 0; offset <= (range?.range ?? 0); offset++) {
      const each = this.of(message.cic + offset);
      if (!chore) each.used = true;
      if (sent) each.blocked = blocks(message, range?.status?.[offset] ?? false) ?? each.blocked;
    }
  }
}

/** Whether the tester's message leaves a circuit blocked (Q.764 2.8.2, 2.9.3); undefined where it has no bearing. */
function blocks(message: IsupMessage, statusBit: boolean): boolean | undefined {
  switch (message.type) {
    case Msg.BLO:
      return true;
    case Msg.UBL:
    case Msg.RSC:
    case Msg.GRS:
      return false;
    case Msg.GRA:
      return statusBit;
    case Msg.IAM:
      return get(message, 'callingPartysCategory') === Category.test ? undefined : false;
    case Msg.CGB:
    case Msg.CGU: {
      const maintenance = get(message, 'circuitGroupSupervisionMessageType') === Supervision.maintenance;
      return maintenance && statusBit ? message.type === Msg.CGB : undefined;
    }
    default:
      return undefined;
  }
}
