/** A plan in the form that decisions are made from: names resolved, and all that no call changes worked out. */

import { InputError } from '../errors.js';
import type { Bearer } from '../isup/index.js';
import { canSignal, WEEKDAYS } from './defaults.js';
import { LocalTime } from './local-time.js';
import type { Choice, Group, GroupChoice, Plan, Route, RouteCondition, Treatment } from './plan.js';
import { PrefixTable } from './prefix-table.js';
import { roundOf, Share } from './share.js';

/** Signalling capability, best first (E.172 6.3, ETS 300 100 6.2.2). */
export const Capability = { isup: 0, tupPlus: 1, lesser: 2 } as const;

/** One way out: a group, with what the route says about the path beyond it. */
export interface Outlet {
  readonly group: Group;
  readonly bearers: readonly Bearer[];
  readonly capability: number;
  readonly circuits: number;
  /** Satellite hops from here on. */
  readonly satellites: number;
  readonly secondSatellite: boolean;
  readonly originatingOnly: boolean;
  readonly via: readonly number[];
}

/** A place in a route's order: one outlet, or the members of a share. */
export interface Place {
  readonly outlets: readonly Outlet[];
  readonly share: Share | undefined;
}

export interface Condition {
  readonly from: ReadonlySet<string> | undefined;
  readonly traffic: RouteCondition['traffic'];
  /** Bit 0 is Monday. */
  readonly days: number;
  readonly hours: RouteCondition['hours'];
}

export interface Rule {
  readonly treatment: Treatment;
  readonly when: Condition | undefined;
  readonly barred: boolean;
  readonly minDigits: number;
  readonly maxDigits: number;
  readonly places: readonly Place[];
  readonly select: NonNullable<Treatment['select']>;
  readonly crankbackCauses: readonly number[];
  /** The point code that the route's paths end at, where its choices show it. */
  readonly exchange: number | undefined;
  /** The most digits that one of its groups takes off the front of a called number. */
  readonly digitsRemoved: number;
  readonly toMobiles: boolean;
  /** One of its groups has no overlap signalling. */
  readonly enBloc: boolean;
}

export const EVERY_DAY = 0x7f;
const NO_VIA: readonly number[] = [];

function outletOf(group: Group, choice: GroupChoice): Outlet {
  const { signalling } = group;
  const lesser = signalling === 'tup-plus' ? Capability.tupPlus : Capability.lesser;
  return {
    group,
    bearers: group.bearers.filter((bearer) => canSignal(signalling, bearer)),
    capability: signalling === 'isup-v2' || signalling === 'isup-v1' ? Capability.isup : lesser,
    circuits: choice.circuits ?? (group.network === 'international' ? 1 : 0),
    satellites: Number(group.satellite) + Number(choice.satelliteBeyond ?? false),
    secondSatellite: choice.secondSatellite ?? false,
    originatingOnly: choice.originatingOnly ?? false,
    via: choice.via ?? NO_VIA,
  };
}

function conditionOf({ from, traffic, days, hours }: RouteCondition): Condition {
  return {
    from: from && new Set(from),
    traffic,
    days: days ? days.reduce((mask, day) => mask | (1 << WEEKDAYS.indexOf(day)), 0) : EVERY_DAY,
    hours,
  };
}

/** The far end of a direct first choice, or else the last exchange that a `via` names. */
function exchangeOf(outlets: readonly Outlet[]): number | undefined {
  const [first] = outlets;
  if (first && first.via.length === 0 && first.circuits <= 1) return first.group.pointCode;
  return outlets.find((outlet) => outlet.via.length > 0)?.via.at(-1);
}

export class Tables {
  readonly plan: Plan;
  readonly time: LocalTime;
  readonly prefixes: PrefixTable<Route, readonly Rule[]>;
  readonly carriers = new Map<string, { readonly rule: Rule; readonly destination: string }>();
  /** Each group as a choice with nothing said about it. */
  readonly outlets = new Map<string, Outlet>();
  readonly #rounds = new Map<string, Uint16Array>();

  constructor(plan: Plan) {
    this.plan = plan;
    this.time = new LocalTime(plan.node.timeZone);
    for (const group of plan.groups) this.outlets.set(group.name, outletOf(group, { group: group.name }));
    for (const carrier of plan.carriers) {
      const destination = `carrier ${carrier.code}`;
      this.carriers.set(carrier.code, { rule: this.#rule(carrier, destination), destination });
    }

    // Prefixes with the same treatments get the same rules, so the rules of a big plan stay in the cache.
    interface Listed {
      rules?: readonly Rule[];
      longer?: Map<Treatment, Listed>;
    }
    const empty: Listed = {};
    this.prefixes = new PrefixTable(plan.routes, (routes) => {
      let listed = empty;
      for (const { treatment } of routes) {
        listed.longer ??= new Map();
        const next = listed.longer.get(treatment) ?? {};
        listed.longer.set(treatment, next);
        listed = next;
      }
      listed.rules ??= routes.map(({ prefix, treatment }) => this.#rule(treatment, `route ${prefix}`));
      return listed.rules;
    });
  }

  #rule(treatment: Treatment, owner: string): Rule {
    const places = treatment.choices.map((choice) => this.#place(choice, owner));
    const outlets = places.flatMap((place) => place.outlets);
    return {
      treatment,
      when: treatment.when && conditionOf(treatment.when),
      barred: treatment.barred ?? false,
      minDigits: treatment.minDigits ?? 0,
      maxDigits: treatment.maxDigits ?? 0xffff,
      places,
      select: treatment.select ?? 'sequential',
      crankbackCauses: treatment.crankbackCauses ?? this.plan.routing.crankbackCauses,
      exchange: exchangeOf(outlets),
      enBloc: outlets.some(({ group }) => group.variant === 'ansi'),
      toMobiles: outlets.some(({ group }) => group.network === 'plmn'),
      digitsRemoved: Math.max(
        0,
        ...outlets.map(({ group }) => (group.countryCode?.length ?? 0) + (group.called?.strip ?? 0)),
      ),
    };
  }

  #place(choice: Choice, owner: string): Place {
    if (!('share' in choice)) {
      const plain = this.#outlet(choice.group, owner);
      return { outlets: [Object.keys(choice).length === 1 ? plain : outletOf(plain.group, choice)], share: undefined };
    }
    const weights = choice.share.map((member) => member.weight);
    const round = this.#rounds.get(weights.join()) ?? roundOf(weights);
    this.#rounds.set(weights.join(), round);
    return { outlets: choice.share.map((member) => this.#outlet(member.group, owner)), share: new Share(round) };
  }

  #outlet(name: string, owner: string): Outlet {
    const outlet = this.outlets.get(name);
    if (!outlet) throw new InputError(`${owner} names the group "${name}", which does not exist`);
    return outlet;
  }
}
