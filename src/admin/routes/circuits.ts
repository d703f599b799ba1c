import { z } from 'zod';
import type { CircuitView, GroupView } from '../../callcontrol/index.js';
import { formatCics, scalars } from '../../config/index.js';
import { ANSI, networksOf } from '../../variant/index.js';
import type { Operations } from '../http/operations.js';
import { inSlices, named, page } from '../http/paging.js';
import { Refusal } from '../http/problem.js';
import { circuitView, conditionsOf, groupViews } from '../responses/network.js';
import {
  BlockingKind,
  Circuit,
  CircuitCondition,
  CircuitState,
  ConditionTotals,
  Done,
  Group,
  type Page,
  pageOf,
  paging,
  QueryResult,
} from '../schemas/index.js';
import { queryCircuits } from './circuit-query.js';

/** The group says which of them it has. */
const anyCics = scalars.cicsUpTo(() => ANSI.maxCic);

const Filter = z.strictObject({
  state: z.enum([...CircuitState.options, 'busy', 'blocked', 'faulty']).optional(),
  condition: CircuitCondition.optional(),
  cics: anyCics.optional().describe('Such as 1-15,17'),
  ...paging(1000, 4096),
});

const Circuits = z.strictObject({
  cics: anyCics.optional().describe('Such as "1-15,17", 5 or [1, 2]. Left out: the whole group'),
});
const Blocking = Circuits.extend({ kind: BlockingKind.default('maintenance') });

function isIn(state: z.output<typeof Filter>['state'], circuit: CircuitView): boolean {
  if (state === 'blocked') return circuit.localBlocks.length + circuit.remoteBlocks.length > 0;
  if (state === 'faulty') return circuit.faulty || circuit.unequipped;
  if (state === 'busy') return ['incoming', 'outgoing', 'releasing'].includes(circuit.state);
  return state === undefined || circuit.state === state;
}

async function findCircuits(
  groups: GroupView[],
  circuitsOf: (group: string) => CircuitView[],
  filter: z.output<typeof Filter>,
) {
  const { state, condition, offset, limit } = filter;
  const cics = filter.cics && new Set(filter.cics);
  const found: Page<Circuit> = { items: [], total: 0, offset, limit };
  await inSlices(groups, (group) => {
    const { name, circuits } = group;
    const offPage = found.total + circuits <= offset || found.items.length === limit;
    if (offPage && !state && !condition && !cics) {
      found.total += circuits;
      return;
    }
    for (const circuit of circuitsOf(name)) {
      if (!isIn(state, circuit) || cics?.has(circuit.cic) === false) continue;
      if (condition && !conditionsOf(group, circuit).includes(condition)) continue;
      if (found.total++ >= offset && found.items.length < limit) found.items.push(circuitView(group, circuit));
    }
  });
  return found;
}

function totalsOf(group: GroupView, circuits: CircuitView[]): ConditionTotals {
  const totals = Object.fromEntries(CircuitCondition.options.map((each) => [each, 0])) as ConditionTotals;
  for (const circuit of circuits) for (const each of conditionsOf(group, circuit)) totals[each]++;
  return totals;
}

export function circuitRoutes(api: Operations): void {
  const { node } = api;
  const group = (name: string) => named(node.exchange.groups(), 'group', name);

  api.read('/groups', {
    summary: 'The circuit groups, with their occupancy',
    input: z.strictObject(paging(1000, 1000)),
    output: pageOf(Group),
    run: (wanted) => page(groupViews(node), wanted),
  });

  api.read('/groups/:group', {
    summary: 'One group',
    output: Group,
    run: (_, name) => named(groupViews(node), 'group', name),
  });

  api.read('/circuits', {
    summary: 'The circuits of all groups, or of one',
    input: Filter.extend({ group: z.string().optional() }),
    output: pageOf(Circuit),
    run: (filter) => {
      const groups = filter.group ? [group(filter.group)] : node.exchange.groups();
      return findCircuits(groups, (name) => node.exchange.circuits(name), filter);
    },
  });

  api.read('/groups/:group/circuits', {
    summary: "A group's circuits",
    input: Filter,
    output: pageOf(Circuit).extend({ totals: ConditionTotals }),
    run: async (filter, name) => {
      const found = group(name);
      const circuits = node.exchange.circuits(name);
      return { totals: totalsOf(found, circuits), ...(await findCircuits([found], () => circuits, filter)) };
    },
  });

  /** `act` returns what it did, in words that the circuits can follow. */
  const action = <Input extends z.output<typeof Circuits>>(
    path: string,
    summary: string,
    input: z.ZodType<Input>,
    act: (name: string, input: Input) => string,
  ) =>
    api.change('POST', `/groups/:group/${path}`, {
      summary,
      input,
      output: Done,
      run: (given, wanted) => {
        const { name, circuits, reachable, pointCode } = group(wanted);
        const { cics } = given;
        const which = cics ? `CIC${cics.length > 1 ? 's' : ''} ${formatCics(cics)}` : `all ${circuits} circuits`;
        const unheard =
          reachable || path === 'faulty'
            ? ''
            : `; but ${networksOf(node.config).format(pointCode)} can't be reached now`;
        return { message: `${act(name, given)} ${which} of ${name}${unheard}` };
      },
    });

  action('block', 'Block circuits: BLO for one, else CGB', Blocking, (name, { cics, kind }) => {
    node.exchange.block(name, cics, kind);
    return kind === 'hardware' ? 'blocked for a hardware failure' : 'blocked';
  });
  action('unblock', 'Unblock circuits: UBL for one, else CGU', Blocking, (name, { cics, kind }) => {
    node.exchange.unblock(name, cics, kind);
    return `removed our ${kind} blocking from`;
  });
  action('reset', 'Reset circuits, and clear their calls: RSC for one, else GRS', Circuits, (name, { cics }) => {
    node.exchange.reset(name, cics);
    return 'reset';
  });
  action('continuity-check', 'Check the continuity of idle circuits: CCR', Circuits, (name, { cics }) => {
    const asked = node.exchange.circuits(name).filter(({ cic }) => cics?.includes(cic) ?? true);
    const free = asked.filter(({ state }) => state === 'idle' || state === 'testing').length;
    if (asked.length > 0 && free === 0)
      throw new Refusal(409, 'only an idle circuit can be checked, and none of these is');
    node.exchange.checkContinuity(name, cics);
    return `began a continuity check on${free < asked.length ? ` the ${free} idle among` : ''}`;
  });
  const Faulty = Circuits.extend({ faulty: z.boolean().default(true) });
  action('faulty', 'Mark bearers as faulty or sound; a faulty one fails continuity checks', Faulty, (name, given) => {
    node.exchange.setFaulty(name, given.cics, given.faulty);
    return `marked as ${given.faulty ? 'faulty' : 'sound'}`;
  });

  api.change('POST', '/groups/:group/query', {
    summary: 'Ask the far end for the state of circuits (CQM), and mend what differs',
    description: 'The answer waits for the CQR, for as long as T28.',
    input: Circuits,
    output: QueryResult,
    run: ({ cics }, name) => queryCircuits(node, group(name), cics),
  });
}
