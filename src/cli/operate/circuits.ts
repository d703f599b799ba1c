import type { Command } from 'commander';
import type { Circuit, Group, Page, QueryResult } from '../../admin/schemas/index.js';
import { table } from '../../util/table.js';
import { EXIT } from '../exit.js';
import { item, listing, operate, type Paging, paged, said } from './command.js';
import { exchangeName } from './exchange-name.js';

export const groupTable = listing<Group>(
  'no groups',
  ['GROUP', 'POINT CODE', 'CIRCUITS', 'IDLE', 'BUSY', 'UNAVAILABLE', ''],
  (groups) =>
    groups.map(
      ({ name, pointCode, signallingNetwork, circuits, idle, busy, unavailable, reachable, congestionLevel }) => {
        const trouble = !reachable ? 'unreachable' : congestionLevel > 0 ? `congestion level ${congestionLevel}` : '';
        return [name, exchangeName({ pointCode, signallingNetwork }), circuits, idle, busy, unavailable, trouble];
      },
    ),
);

function remarks({ localBlocks, remoteBlocks, faulty, unequipped, callId }: Circuit): string {
  return [
    ...localBlocks.map((kind) => `blocked here (${kind})`),
    ...remoteBlocks.map((kind) => `blocked by the far end (${kind})`),
    ...(faulty ? ['faulty'] : []),
    ...(unequipped ? ['unequipped at the far end'] : []),
    ...(callId ? [`call ${callId}`] : []),
  ].join(', ');
}

/** Neighbours in the same state share a line. */
const circuitTable = listing<Circuit>('no such circuits', ['GROUP', 'CICS', 'STATE', ''], (circuits) => {
  const runs: { first: Circuit; last: number }[] = [];
  const look = (circuit: Circuit) => [circuit.group, circuit.state, remarks(circuit)].join('\n');
  for (const circuit of circuits) {
    const run = runs.at(-1);
    if (run?.last === circuit.cic - 1 && look(run.first) === look(circuit)) run.last++;
    else runs.push({ first: circuit, last: circuit.cic });
  }
  return runs.map(({ first, last }) => [
    first.group,
    last > first.cic ? `${first.cic}-${last}` : `${last}`,
    first.state,
    remarks(first),
  ]);
});

function queryText({ message, circuits }: QueryResult): string {
  const rows = circuits.map(({ cic, local, remote, mended }) => [cic, local, remote, mended]);
  return rows.length > 0 ? `${table(rows, ['CIC', 'HERE', 'FAR END', 'MENDED'])}\n${message}` : message;
}

/** The whole group has to be asked for by name. */
const cicsOf = (words: string[]) => (words.join() === 'all' ? undefined : words.join(',').replace(/,+/g, ','));

export function circuitCommands(program: Command): void {
  operate<Paging>(
    paged(program.command('groups').description('the circuit groups, with their occupancy')),
    async ({ client, flags: { limit, offset }, print }) => print(client.get('groups', { limit, offset }), groupTable),
  );

  operate<Paging & { state?: string }>(
    paged(program.command('circuits').description('the state of circuits'))
      .argument('[group]')
      .argument('[cics]', 'such as 1-15,17')
      .option('--state <state>', 'idle, busy, incoming, outgoing, releasing, resetting, testing, blocked or faulty'),
    async ({ client, args: [group, cics], flags: { state, limit = 4096, offset }, print }) =>
      print(client.get<Page<Circuit>>('circuits', { group, cics, state, limit, offset }), circuitTable),
  );

  const onCircuits = (name: string, description: string) =>
    program
      .command(name)
      .description(description)
      .argument('<group>')
      .argument('<cics...>', 'such as 5 or 1-15,17; or all');

  const action = <Flags>(command: Command, path: string, more: (flags: Flags) => object = () => ({})) =>
    operate<Flags>(command, async ({ client, args: [group, ...cics], flags, print }) =>
      print(client.send('POST', `groups/${item(group)}/${path}`, { cics: cicsOf(cics), ...more(flags) }), said),
    );

  const kind = ({ hardware }: { hardware?: boolean }) => ({ kind: hardware ? 'hardware' : 'maintenance' });
  const block = onCircuits('block', 'block circuits (BLO, CGB)');
  action(block.option('--hardware', 'for a hardware failure, which clears their calls'), 'block', kind);
  const unblock = onCircuits('unblock', 'unblock circuits (UBL, CGU)');
  action(unblock.option('--hardware', 'remove blocking for a hardware failure'), 'unblock', kind);
  action(onCircuits('reset', 'reset circuits, and clear their calls (RSC, GRS)'), 'reset');
  action(onCircuits('continuity', 'check the continuity of idle circuits (CCR)'), 'continuity-check');
  action<{ clear?: boolean }>(
    onCircuits('faulty', 'mark bearers as faulty, so that they fail continuity checks').option(
      '--clear',
      'mark them sound',
    ),
    'faulty',
    ({ clear }) => ({ faulty: !clear }),
  );

  operate(
    onCircuits('query', "compare circuits with the far end's state (CQM); status 1 without an answer"),
    async ({ client, args: [group, ...cics], print }) => {
      const result = await client.send<QueryResult>('POST', `groups/${item(group)}/query`, { cics: cicsOf(cics) });
      await print(result, queryText);
      if (result.unanswered) process.exitCode = EXIT.failed;
    },
  );
}
