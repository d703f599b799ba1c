import { Argument, type Command } from 'commander';
import type {
  Alarm,
  Call,
  Destination,
  Done,
  Gateway,
  Group,
  Link,
  Page,
  Reloaded,
  Sample,
  Status,
} from '../../admin/schemas/index.js';
import { table } from '../../util/table.js';
import { EXIT } from '../exit.js';
import { callResult } from './calls.js';
import { groupTable } from './circuits.js';
import { clock, item, listing, operate, said, whole } from './command.js';
import { exchangeName } from './exchange-name.js';

const linkTable = listing<Link>(
  'no links',
  ['LINK', 'STATE', 'ROLE', 'TRANSPORT', 'LOCAL', 'REMOTE', 'SENT', 'RECEIVED', 'DROPPED', ''],
  (links) =>
    links.map(({ name, state, role, slc, transport, local, remote, sent, received, dropped, reason }) => {
      return [
        name,
        state,
        role ?? `m2pa/${slc}`,
        transport,
        local,
        remote,
        sent,
        received,
        dropped,
        (state !== 'active' && reason) || '',
      ];
    }),
);

const gatewayTable = listing<Gateway>(
  'no media gateways',
  ['GATEWAY', 'STATE', 'ADDRESS', 'LOCAL', 'ENDPOINTS', 'CONNECTIONS', 'COMMANDS', 'REPEATED', 'REFUSED', ''],
  (gateways) =>
    gateways.map((gateway) => {
      const { name, state, address, local, endpoints, connections, commands, retransmissions, refusals } = gateway;
      const trouble = gateway.reason ? `${gateway.outOfService} out of service: ${gateway.reason}` : '';
      return [name, state, address, local, endpoints, connections, commands, retransmissions, refusals, trouble];
    }),
);

const destinationTable = listing<Destination>('no destinations', ['POINT CODE', 'STATE', 'LINKS'], (all) =>
  all.map(({ pointCode, signallingNetwork, state, congested, links }) => [
    exchangeName({ pointCode, signallingNetwork }),
    congested ? `${state}, congested` : state,
    links.join(', '),
  ]),
);

const alarmTable = listing<Alarm>('no alarms', ['LAST', 'STATE', 'ALARM', 'SUBJECT', 'TIMES', ''], (alarms) =>
  alarms.map(({ lastAt, state, kind, subject, count, text }) => [clock(lastAt), state, kind, subject, count, text]),
);

function statusText({ calls, circuits, lastMinute, store, ...node }: Status): string {
  const ratio = lastMinute.answerRatio === null ? '' : `, ${Math.round(lastMinute.answerRatio * 100)}% answered`;
  return table([
    [
      'Node',
      `${node.name} (${[node.pointCode, ...(node.signallingNetworks ?? []).slice(1).map(({ name, pointCode }) => exchangeName({ pointCode, signallingNetwork: name }))].join(', ')}), ${node.role}, Tandem ${node.version}, started ${node.startedAt}`,
    ],
    ...node.notReady.map((reason) => ['Not ready', reason]),
    ['State', store.kind === 'redis' ? 'in Redis' : 'in memory'],
    [
      'Calls',
      `${calls.active} up; ${calls.total} offered, ${calls.answered} answered, ${calls.crankbacks} cranked back`,
    ],
    ['Last minute', `${lastMinute.callsPerSecond.toFixed(1)} calls a second${ratio}`],
    ['Circuits', `${circuits.idle} idle, ${circuits.busy} busy, ${circuits.unavailable} unavailable`],
    ...(node.overloadLevel > 0 ? [['Overload', `congestion level ${node.overloadLevel}`]] : []),
    ['Alarms', node.alarms > 0 ? `${node.alarms} standing; see tandem alarms` : 'none standing'],
    ['Controls', node.controls > 0 ? `${node.controls} in force; see tandem controls` : 'none'],
  ]);
}

type NodeEvent =
  | ({ type: 'alarm' } & Alarm)
  | ({ type: 'link' } & Link)
  | ({ type: 'destination' } & Destination)
  | ({ type: 'sample' } & Sample)
  | ({ type: 'call' } & Call)
  | ({ type: 'change'; client: string } & Done);

function eventText(event: NodeEvent): string {
  switch (event.type) {
    case 'alarm':
      return `${event.kind} ${event.state}: ${event.text}`;
    case 'link':
      return `${event.name} is ${event.state}`;
    case 'destination':
      return `${exchangeName(event)} is ${event.state}${event.congested ? ' and congested' : ''}`;
    case 'sample':
      return `${event.calls} calls, ${event.answered} answered, ${event.activeCalls} up`;
    case 'call':
      return `${event.id} to +${event.called}: ${callResult(event)}`;
    case 'change':
      return `${event.message} (from ${event.client})`;
  }
}

export function nodeCommands(program: Command): void {
  const command = (name: string, description: string) => program.command(name).description(description);

  operate(
    command('status', 'the node, its links, groups and gateways; status 1 unless it is ready'),
    async ({ client, flags, print }) => {
      const status = await client.get<Status>('status');
      const more =
        flags.json || status.role === 'standby'
          ? []
          : [linkTable(await client.get<Page<Link>>('links')), groupTable(await client.get<Page<Group>>('groups'))];
      // A node of an earlier version tells of no gateways.
      if (!flags.json && status.gateways?.total) more.push(gatewayTable(await client.get<Page<Gateway>>('gateways')));
      await print(status, () => [statusText(status), ...more].join('\n\n'));
      if (!status.ready) process.exitCode = EXIT.failed;
    },
  );

  operate(command('links', 'the M3UA links'), async ({ client, print }) => print(client.get('links'), linkTable));

  operate(
    command('link', 'take a link down, or let it come up')
      .addArgument(new Argument('<action>').choices(['down', 'up']))
      .argument('<link>'),
    async ({ client, args: [action, name], print }) =>
      print(client.send('POST', `links/${item(name)}/${action}`), said),
  );

  operate(command('gateways', 'the media gateways'), async ({ client, print }) =>
    print(client.get('gateways'), gatewayTable),
  );

  operate(command('destinations', 'the point codes that the links lead to'), async ({ client, print }) =>
    print(client.get('destinations'), destinationTable),
  );

  operate<{ dismiss?: boolean }>(
    command('alarms', 'the alarms that stand, then past ones').option('--dismiss', 'forget the past ones'),
    async ({ client, flags, print }) => {
      if (flags.dismiss) await print(client.send('DELETE', 'alarms'), said);
      else await print(client.get('alarms', { limit: 1000 }), alarmTable);
    },
  );

  operate<{ types: string }>(
    command('events', 'follow what happens, until Ctrl-C').option(
      '--types <list>',
      'of alarm, link, destination, change, sample and call',
      'alarm,link,destination,change',
    ),
    async ({ client, flags, print }) => {
      const events = await client.events<NodeEvent>({ types: flags.types });
      process.stderr.write('Following events. Ctrl-C ends it.\n');
      for await (const event of events) {
        await print(event, () => `${clock(new Date().toISOString())}  ${event.type.padEnd(11)}  ${eventText(event)}`);
      }
    },
  );

  operate<{ percent?: number }>(
    command('congest', 'act as a congested exchange: every REL carries this level, until 0 ends it')
      .addArgument(new Argument('<level>').choices(['0', '1', '2']))
      .option('--percent <share>', 'of ordinary calls to refuse meanwhile (default: 0)', whole),
    async ({ client, args: [level], flags: { percent }, print }) =>
      print(client.send('PUT', 'congestion', { level: Number(level), percent }), said),
  );

  operate<{ force?: boolean }>(
    command('reload', 'make the node read its configuration file again').option(
      '--force',
      'take a file that removes all links, groups or routes',
    ),
    async ({ client, flags, print }) =>
      print(
        client.send<Reloaded>('POST', 'reload', flags.force ? { force: true } : undefined),
        ({ message, warnings }) => [...warnings.map((warning) => `warning: ${warning}`), message].join('\n'),
      ),
  );
}
