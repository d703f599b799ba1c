/** Collects routes. A big plan has few distinct treatments, so each is checked once and then shared. */

import { InputError } from '../errors.js';
import type { Route, Treatment } from '../routing/index.js';
import { LIMITS } from './limits.js';
import type { Finding, KeyPath } from './problems.js';
import { unknownGroups } from './references.js';
import { prefixes as prefixesSchema } from './scalars.js';
import { route as routeSchema, treatment as treatmentSchema } from './sections/routes.js';
import { check } from './validate.js';

const FULL = `the limit is ${LIMITS.routes} routes`;

export class RouteList {
  readonly routes: Route[] = [];
  readonly warnings: Finding[] = [];
  readonly groups: ReadonlySet<string>;
  readonly #treatments = new Map<string, Treatment>();

  constructor(groups: ReadonlySet<string>) {
    this.groups = groups;
  }

  /** `key` is equal for routes that are treated alike, and `written` gives the route without its prefix. */
  treatment(key: string, written: () => unknown, path: KeyPath, findings: Finding[]): Treatment | undefined {
    const known = this.#treatments.get(key);
    if (known) return known;
    const treatment = check(treatmentSchema, written(), path, findings);
    if (!treatment) return undefined;
    const faults = [...unknownGroups(treatment, this.groups)];
    for (const fault of faults) findings.push({ ...fault, path: [...path, ...fault.path] });
    if (faults.length === 0) this.#treatments.set(key, treatment);
    return treatment;
  }

  add(prefixes: readonly string[], treatment: Treatment): void {
    if (!this.#hasRoom(prefixes)) throw new InputError(FULL);
    for (const prefix of prefixes) this.routes.push({ prefix, treatment });
  }

  #hasRoom(prefixes: readonly string[]): boolean {
    return this.routes.length + prefixes.length <= LIMITS.routes;
  }

  /** Adds the items of `routes:`. */
  addWritten(items: readonly unknown[], findings: Finding[]): void {
    for (const [index, item] of items.entries()) {
      if (findings.length > LIMITS.problems) return;
      const path = ['routes', index];
      if (typeof item !== 'object' || item === null || Array.isArray(item) || !('prefix' in item)) {
        check(routeSchema, item, path, findings);
        continue;
      }
      const { prefix: written, ...rest } = item;
      const { prefixes = [], doubt } = check(prefixesSchema, written, [...path, 'prefix'], findings) ?? {};
      const treatment = this.treatment(JSON.stringify(rest), () => rest, path, findings);
      const zeros = prefixes.find((prefix) => prefix.startsWith('00'));
      const hint =
        zeros && `${zeros} matches only numbers that start with 00; for +${zeros.slice(2)}, leave the 00 out`;
      for (const message of [doubt, hint]) {
        if (message && this.warnings.length < LIMITS.problems)
          this.warnings.push({ path: [...path, 'prefix'], message });
      }
      if (!this.#hasRoom(prefixes)) findings.push({ path, message: FULL });
      else if (treatment) this.add(prefixes, treatment);
    }
  }
}
