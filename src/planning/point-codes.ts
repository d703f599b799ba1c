import type { ExchangeSettings } from '../callcontrol/index.js';
import type { Choice, Treatment } from '../routing/index.js';

/** The settings with other numbers for the other exchanges. Treatments that were shared stay so. */
export function withPointCodes(config: ExchangeSettings, convert: (pointCode: number) => number): ExchangeSettings {
  const choicesOf = (choices: readonly Choice[]) =>
    choices.map((choice) => ('via' in choice && choice.via ? { ...choice, via: choice.via.map(convert) } : choice));
  const treatments = new Map<Treatment, Treatment>();
  const converted = (treatment: Treatment) => {
    const known = treatments.get(treatment) ?? { ...treatment, choices: choicesOf(treatment.choices) };
    treatments.set(treatment, known);
    return known;
  };
  return {
    ...config,
    groups: config.groups.map((group) => ({ ...group, pointCode: convert(group.pointCode) })),
    routes: config.routes.map((route) => ({ ...route, treatment: converted(route.treatment) })),
    carriers: config.carriers.map((carrier) => ({ ...carrier, choices: choicesOf(carrier.choices) })),
  };
}
