import { existsSync } from 'node:fs';
import { register } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { quote } from '../config/index.js';
import { InputError, messageOf } from '../errors.js';
import { NUMBER_KINDS, OPERATOR_ACTIONS, type Scenario, TIMER_NAMES } from '../tester/index.js';

/** A number stands for its test, or for all below it; two with a dash for the tests from one to the other. */
function matching(all: readonly Scenario[], selector: string): Scenario[] {
  const under = (number: string) => all.filter(({ id }) => id === number || id.startsWith(`${number}.`));
  if (under(selector).length > 0) return under(selector);
  const [from = '', to = '', ...more] = selector.split('-');
  const [first, last] = [under(from)[0], under(to).at(-1)];
  const range = first && last && more.length === 0 ? all.slice(all.indexOf(first), all.indexOf(last) + 1) : [];
  if (range.length > 0) return range;
  const fault = first && last ? 'is no range from an earlier test to a later' : 'is no test';
  throw new InputError(`${quote(selector)} ${fault}; --list shows them all`);
}

export function select(all: readonly Scenario[], only: readonly string[], skip: readonly string[]): Scenario[] {
  const chosen = (lists: readonly string[]) =>
    new Set(lists.flatMap((list) => list.split(',')).flatMap((selector) => matching(all, selector.trim())));
  const [wanted, unwanted] = [only.length > 0 ? chosen(only) : new Set(all), chosen(skip)];
  const selected = all.filter((scenario) => wanted.has(scenario) && !unwanted.has(scenario));
  if (selected.length === 0) throw new InputError('--skip leaves no test to run');
  return selected;
}

const shape = z.object({
  id: z.string().min(1),
  title: z.string(),
  clause: z.string().optional(),
  groups: z.array(z.string()).optional(),
  operator: z.array(z.enum(OPERATOR_ACTIONS)).optional(),
  timers: z.array(z.enum(TIMER_NAMES)).optional(),
  numbers: z.array(z.enum(NUMBER_KINDS)).optional(),
  run: z.custom((value) => typeof value === 'function', 'must be a function'),
});

async function scenariosIn(file: string): Promise<Scenario[]> {
  if (!existsSync(file)) throw new InputError(`${file}: there is no such file`);
  const module: { default?: unknown } = await import(pathToFileURL(resolve(file)).href).catch((error: unknown) => {
    throw new InputError(`${file}: cannot be loaded: ${messageOf(error)}`);
  });
  const exported = [module.default ?? []].flat();
  if (exported.length === 0) throw new InputError(`${file}: its default export must be a scenario, or a list of them`);
  return exported.map((each, index) => {
    const [issue] = shape.safeParse(each).error?.issues ?? [];
    if (issue) throw new InputError(`${file}: scenario ${index + 1}: ${[...issue.path, issue.message].join(': ')}`);
    return each as Scenario;
  });
}

export async function loadScenarios(files: readonly string[]): Promise<Scenario[]> {
  register('./own-package.js', import.meta.url);
  const all = (await Promise.all(files.map(scenariosIn))).flat();
  const twice = all.find(({ id }, index) => all.findIndex((other) => other.id === id) < index);
  if (twice) throw new InputError(`two scenarios have the id ${quote(twice.id)}`);
  return all;
}
