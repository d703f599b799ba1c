/** `plan network` and `plan simulate`, which both start from the configurations and a forecast. */

import { formatProblem, quote, suggest } from '../../config/index.js';
import { InputError } from '../../errors.js';
import * as planning from '../../planning/index.js';
import { EXIT } from '../exit.js';
import { integerWithin, numberWithin, readFlag } from '../flag-values.js';
import { progress, status } from '../status-line.js';
import { loadNetwork, print, warn, writeOutput } from './files.js';

interface ForecastFlags {
  readonly traffic: string;
  readonly costs?: string;
  readonly scale?: string;
  readonly date?: string;
  readonly html?: string;
  readonly json?: boolean;
}

interface NetworkFlags extends ForecastFlags {
  readonly costs: string;
  readonly loss?: string;
}

interface SimulateFlags extends ForecastFlags {
  readonly hour?: string;
  readonly overload?: readonly string[];
  readonly calls: string;
  readonly seed: string;
}

const factor = numberWithin(0.001, 1000);

function parseDay(text: string): number {
  const day = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : Number.NaN;
  if (!Number.isNaN(day) && new Date(day).toISOString().startsWith(text)) return day;
  throw new InputError(`${quote(text)} is no day; write it as 2026-01-14`);
}

function loadForecast(paths: readonly string[], flags: ForecastFlags) {
  const scale = readFlag(flags, 'scale', factor) ?? 1;
  const day = readFlag(flags, 'date', parseDay) ?? planning.USUAL_DAY;
  const { network, warnings } = loadNetwork(paths);
  const forecast = planning.readForecast(flags.traffic, network);
  warn([...warnings, ...forecast.warnings.map(formatProblem)]);
  return { network, day, demands: planning.scaled(forecast.demands, () => scale) };
}

function report(paths: readonly string[], flags: ForecastFlags, result: object, text: string, page: () => string) {
  print(flags.json ? result : text);
  if (flags.html !== undefined) writeOutput(flags.html, page(), [...paths, flags.traffic, flags.costs]);
}

export function runNetwork(paths: readonly string[], flags: NetworkFlags): void {
  const loss = readFlag(flags, 'loss', planning.parseLoss);
  const { network, demands, day } = loadForecast(paths, flags);
  const costs = planning.readCosts(flags.costs, network);
  const study = planning.study(new planning.TrafficModel(network, demands, day), {
    ...costs,
    loss: loss ?? costs.loss,
  });
  if (!study.met) process.exitCode = EXIT.failed;
  report(paths, flags, study, planning.studyText(study), () => planning.studyHtml(study, network));
}

/** Each is `to=factor` or `from:to=factor`. Gives the factor of every pair that one of them names. */
function parseOverloads(texts: readonly string[], demands: readonly planning.Demand[]): Map<planning.Demand, number> {
  const namesOf = ({ from, to }: planning.Demand) => [to, `${from.name}:${to}`];
  return new Map(
    texts.flatMap((text) => {
      const [, focus = '', times = ''] = /^(.+)=(.+)$/.exec(text) ?? [];
      if (!focus) throw new InputError(`${quote(text)} will not do; write to=factor or from:to=factor`);
      const named = demands.filter((demand) => namesOf(demand).includes(focus));
      if (named.length > 0) return named.map((demand) => [demand, factor(times)] as const);
      const known = [...new Set(demands.flatMap(namesOf))];
      throw new InputError(`the forecast has no traffic for ${quote(focus)}; ${suggest(focus, known)}`);
    }),
  );
}

function parseHours(text: string, demands: readonly planning.Demand[]): number[] | undefined {
  if (text === 'all') return undefined;
  if (text === 'busiest') return [planning.busiestHour(demands)];
  if (!/^\d+$/.test(text)) throw new InputError(`${quote(text)} will not do; write 0 to 23, busiest or all`);
  const hour = integerWithin(0, 23)(text);
  if (demands.some(({ erlangs }) => erlangs[hour])) return [hour];
  throw new InputError(`the forecast has no traffic in hour ${hour}`);
}

export function runSimulate(paths: readonly string[], flags: SimulateFlags): void {
  const show = progress();
  const options = {
    progress: (done: number, scheme: string) => show(`Simulating ${scheme} routing: ${Math.floor(done * 100)}%`),
    calls: readFlag(flags, 'calls', integerWithin(100, 100_000_000)),
    seed: readFlag(flags, 'seed', integerWithin(0, 2 ** 31 - 1)),
  };
  const { network, demands: usual, day } = loadForecast(paths, flags);
  const overloads = readFlag(flags, 'overload', (texts) => parseOverloads(texts, usual));
  const demands = planning.scaled(usual, (demand) => overloads?.get(demand) ?? 1);
  const focus = demands.filter((_, index) => usual[index] && overloads?.has(usual[index]));
  const hour = flags.hour ?? (overloads ? 'busiest' : 'all');
  const hours = readFlag({ hour }, 'hour', (text) =>
    parseHours(text, overloads && text === 'busiest' ? focus : demands),
  );
  const model = new planning.TrafficModel(network, demands, day, hours);
  if (flags.costs !== undefined) {
    // The network is planned for the forecast, and knows nothing of the overload.
    const planned = new planning.TrafficModel(network, usual, day);
    planning.study(planned, planning.readCosts(flags.costs, network));
    for (const studied of model.studiedGroups)
      studied.circuits = planned.studiedOf.get(studied.settings)?.circuits ?? studied.circuits;
  }
  if (overloads) {
    const result = planning.compareSchemes(model, (demand) => focus.includes(demand), options);
    status('');
    report(paths, flags, result, planning.comparisonText(result), () => planning.comparisonHtml(result));
  } else {
    const result = planning.simulate(model, options);
    status('');
    report(paths, flags, result, planning.simulationText(result), () => planning.simulationHtml(result));
  }
}
