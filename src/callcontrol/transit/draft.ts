import { type IsupMessage, type IsupVariant, type Parameter, parameterName } from '../../isup/index.js';
import type { RoutingStep } from '../../routing/index.js';

/** Values are shared between messages and never changed, so those of one octet are made once. */
const OCTETS = Array.from({ length: 256 }, (_, value) => Uint8Array.of(value));

/** Why an edit is made. */
export interface Ground {
  readonly reason: string;
  readonly clause: string;
  /** Whose name for the parameter is used. Left out: Q.763's. */
  readonly names?: IsupVariant;
}

/** A message being edited. What no edit touches keeps its bytes and its place, and nothing is copied until one does. */
export class Draft {
  readonly type: number;
  readonly #original: IsupMessage;
  readonly #notes: RoutingStep[] | undefined;
  #copy: Parameter[] | undefined;

  constructor(message: IsupMessage, notes?: RoutingStep[]) {
    this.type = message.type;
    this.#original = message;
    this.#notes = notes;
  }

  get params(): readonly Parameter[] {
    return this.#copy ?? this.#original.params;
  }

  get(code: number): Uint8Array | undefined {
    for (const parameter of this.params) if (parameter.code === code) return parameter.value;
    return undefined;
  }

  /** Changes the first parameter with this code, or appends one. */
  put(code: number, value: Uint8Array, ground: Ground): void {
    const { params } = this;
    let index = 0;
    while (index < params.length && params[index]?.code !== code) index++;
    this.putAt(index, code, value, ground);
  }

  putAt(index: number, code: number, value: Uint8Array, ground: Ground): void {
    this.#copy ??= this.#original.params.slice();
    this.#copy[index] = { code, value };
    if (this.#notes) this.#note(code, 'changed', ground);
  }

  /** Sets the bits of `mask` in one octet to those of `bits`, where the parameter has that octet. */
  putBits(code: number, octet: number, mask: number, bits: number, ground: Ground): void {
    const value = this.get(code);
    const old = value?.[octet];
    if (value === undefined || old === undefined || (old & mask) === bits) return;
    const changed = (old & ~mask) | bits;
    const shared = value.length === 1 ? OCTETS[changed] : undefined;
    // Not `slice`, which on a Buffer shares the memory.
    const copy = shared ?? new Uint8Array(value);
    if (!shared) copy[octet] = changed;
    this.put(code, copy, ground);
  }

  /** Removes every parameter with this code. */
  drop(code: number, ground: Ground): void {
    if (this.get(code) === undefined) return;
    this.#copy = this.params.filter((parameter) => parameter.code !== code);
    if (this.#notes) this.#note(code, 'removed', ground);
  }

  /** Removes one of the parameters with this code. */
  dropValue(code: number, value: Uint8Array, ground: Ground): void {
    this.#copy = this.params.filter((parameter) => parameter.code !== code || parameter.value !== value);
    if (this.#notes) this.#note(code, 'removed', ground);
  }

  /** The original itself, where nothing has changed. */
  message(cic = this.#original.cic): IsupMessage {
    if (!this.#copy && cic === this.#original.cic) return this.#original;
    return { cic, type: this.type, params: this.params };
  }

  #note(code: number, outcome: RoutingStep['outcome'], { reason, clause, names }: Ground): void {
    const text = `${parameterName(code, names)}: ${reason}`;
    if (this.#notes?.at(-1)?.reason !== text)
      this.#notes?.push({ step: 'interworking', outcome, reason: text, clause });
  }
}
