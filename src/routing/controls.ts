/** The network management controls in force (E.172 5 k). */

import { z } from 'zod';
import { InputError } from '../errors.js';
import { type Control, controlSpecSchema, describeControl } from './control-spec.js';
import type { CallFacts } from './decision.js';

const MOST_CONTROLS = 1000;

/** A control with its counts. */
export class ActiveControl {
  readonly control: Control;
  readonly prefix: string;
  readonly expiresAt: number;
  /** Calls that met the control, and those among them that it acted on. */
  offered = 0;
  affected = 0;
  #nextAdmission = Number.NEGATIVE_INFINITY;

  constructor(control: Control) {
    this.control = control;
    this.prefix = control.prefix ?? '';
    this.expiresAt = control.expiresAt ?? Number.POSITIVE_INFINITY;
  }

  covers(call: CallFacts): boolean {
    return call.at < this.expiresAt && call.called.startsWith(this.prefix);
  }

  /** Whether it acts on the next call: `percent` of every hundred, evenly spread. With `count`, that call is now. */
  acts(at: number, count: boolean): boolean {
    const { control } = this;
    let acts = (this.offered * control.percent) % 100 < control.percent;
    if (acts && control.kind === 'call-gap') {
      // A clock that was set back must not hold the gap shut.
      acts = at < this.#nextAdmission && at >= this.#nextAdmission - control.interval;
      if (count && !acts) this.#nextAdmission = at + control.interval;
    }
    if (count) {
      this.offered++;
      if (acts) this.affected++;
    }
    return acts;
  }

  toString(): string {
    return `control ${this.control.id} (${describeControl(this.control)})`;
  }
}

const storedSchema = z.looseObject({ id: z.string().regex(/^\d{1,15}$/), createdAt: z.number() });

function parse<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input, { error: (issue) => (issue.input === undefined ? 'is missing' : undefined) });
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => [...path.map(String), message].join(': '));
  throw new InputError(`not a valid control: ${faults.join('; ')}`);
}

function controlOf(input: unknown, id: string, createdAt: number): Control {
  const spec = parse(controlSpecSchema, input);
  if (spec.prefix !== undefined) spec.prefix = spec.prefix.replace('+', '');
  return { id, ...spec, createdAt };
}

export class Controls {
  readonly #now: () => number;
  readonly #listeners = new Set<(controls: Control[]) => void>();
  #active: readonly ActiveControl[] = [];
  #lastId = 0;

  /** `now` gives milliseconds since the epoch, by the clock of the calls. */
  constructor(now: () => number) {
    this.#now = now;
  }

  /** For the router, oldest first. Some may have expired. */
  get active(): readonly ActiveControl[] {
    return this.#active;
  }

  /** Throws an `InputError` where `spec` is no `ControlSpec`, or names a group that is not in `groups`. */
  add(spec: unknown, groups?: readonly { readonly name: string; readonly direction?: string }[]): Control {
    const control = controlOf(spec, String(this.#lastId + 1), this.#now());
    if (groups && 'group' in control) {
      const group = groups.find(({ name }) => name === control.group);
      if (!group) throw new InputError(`there is no group "${control.group}"`);
      if (group.direction === 'in') throw new InputError(`the group "${control.group}" is incoming only`);
    }
    if (control.expiresAt !== undefined && control.expiresAt <= control.createdAt) {
      throw new InputError(`the control would have expired at ${new Date(control.expiresAt).toISOString()}`);
    }
    const inForce = this.#inForce();
    if (inForce.length >= MOST_CONTROLS) throw new InputError(`at most ${MOST_CONTROLS} controls can be in force`);
    this.#lastId++;
    this.#change([...inForce, new ActiveControl(control)]);
    return control;
  }

  /** False where no such control is in force. */
  remove(id: string): boolean {
    const inForce = this.#inForce();
    const left = inForce.filter(({ control }) => control.id !== id);
    if (left.length === inForce.length) return false;
    this.#change(left);
    return true;
  }

  /** The controls in force, oldest first, as plain data. */
  list(): Control[] {
    return this.#inForce().map(({ control }) => control);
  }

  /** Since the control was added or restored. */
  counts(id: string): { offered: number; affected: number } | undefined {
    const active = this.#active.find(({ control }) => control.id === id);
    return active && { offered: active.offered, affected: active.affected };
  }

  /** Drops the controls that have expired, and tells the listeners. They stop acting on time without it. */
  expire(): void {
    const inForce = this.#inForce();
    if (inForce.length < this.#active.length) this.#change(inForce);
  }

  /** Replaces all controls by what `list` once gave, without telling the listeners. Returns what was wrong with any. */
  restore(stored: readonly unknown[]): string[] {
    const faults: string[] = [];
    const restored: ActiveControl[] = [];
    for (const entry of stored) {
      try {
        const { id, createdAt, ...spec } = parse(storedSchema, entry);
        restored.push(new ActiveControl(controlOf(spec, id, createdAt)));
        this.#lastId = Math.max(this.#lastId, Number(id));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        faults.push(error.message);
      }
    }
    this.#active = restored;
    return faults;
  }

  /** The listener gets the whole list after each change. Returns a function that ends the listening. */
  onChange(listener: (controls: Control[]) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  #inForce(): ActiveControl[] {
    const now = this.#now();
    return this.#active.filter(({ expiresAt }) => now < expiresAt);
  }

  #change(active: readonly ActiveControl[]): void {
    this.#active = active;
    for (const listener of this.#listeners) listener(active.map(({ control }) => control));
  }
}
