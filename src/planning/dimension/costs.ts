/** The costs file: the study's method and the facilities that can be had (E.175 steps I and II). */

import { z } from 'zod';
import {
  type Finding,
  loadSource,
  quote,
  refusal,
  type Source,
  scalars,
  suggest,
  validate,
} from '../../config/index.js';
import { InputError } from '../../errors.js';
import type { Network } from '../network.js';

const { decimal, integer, name, scalar, text } = scalars;

/** `0.01` or `1%`. */
export function parseFraction(written: string): number {
  const [, number, percent] = /^((?:\d+\.?\d*|\.\d+)(?:e-?\d+)?)\s*(%?)$/i.exec(written) ?? [];
  const fraction = Number(number) / (percent ? 100 : 1);
  if (fraction < 1) return fraction;
  throw new InputError(`${quote(written)} will not do here; write a fraction below 1, such as 0.01, or 1%`);
}

export function parseLoss(written: string): number {
  const loss = parseFraction(written);
  if (loss >= 1e-12) return loss;
  throw new InputError('no number of circuits gives a loss of 0; write a fraction such as 0.01, or 1%');
}

const money = decimal(0, 1e15).prefault(0);

const facility = z.strictObject({
  name,
  between: z.array(name).length(2).optional(),
  satellite: z.boolean().default(false),
  systems: integer(1, 100_000).optional(),
  capital: money,
  extension: money,
  maintenance: money,
  spaceSegment: money,
});

const schema = z.strictObject({
  loss: scalar('a loss such as 1%', parseLoss).prefault('1%'),
  years: integer(1, 100).prefault(10),
  costOfCapital: scalar('a rate such as 8%', parseFraction).prefault('8%'),
  currency: text.optional(),
  circuitsPerSystem: integer(1, 31).prefault(30),
  administrations: z.record(z.string(), z.array(name).min(1)).default({}),
  facilities: z.array(facility).min(1).max(4096),
});

export type Costs = z.output<typeof schema>;
export type Facility = z.output<typeof facility>;

export function costsFrom(source: Source, network: Network): Costs {
  const costs = validate(schema, source);
  const nodes = network.centres.map((centre) => centre.name);
  const neighbours = network.centres.flatMap(({ config }) => config.groups.map((group) => group.pointCode));
  const ends = [...new Set([...nodes, ...neighbours.filter((code) => !network.at(code)).map(network.networks.format)])];
  const findings: Finding[] = [];
  const expect = (path: Finding['path'], names: readonly string[], known: readonly string[]) => {
    for (const [index, each] of names.entries()) {
      if (known.includes(each)) continue;
      findings.push({ path: [...path, index], message: `there is no node ${quote(each)}; ${suggest(each, known)}` });
    }
  };
  for (const [index, { between = [] }] of costs.facilities.entries())
    expect(['facilities', index, 'between'], between, ends);
  for (const [key, members] of Object.entries(costs.administrations)) expect(['administrations', key], members, nodes);
  if (findings.length > 0) throw refusal(source, findings);
  return costs;
}

export const readCosts = (file: string, network: Network): Costs => costsFrom(loadSource(file), network);
