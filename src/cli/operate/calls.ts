import { writeFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import type { Call, CallDetail, Done, Tracing } from '../../admin/schemas/index.js';
import { InputError, messageOf } from '../../errors.js';
import { type Context, clock, item, listing, operate, type Paging, paged, said, whole } from './command.js';
import { callText } from './explanation.js';

export function callResult({ state, answeredAt, cause, causeName }: Call): string {
  return cause === null ? state : `${answeredAt ? 'answered, then ' : ''}${cause} ${causeName}`;
}

function pathOf({ inGroup, attempts }: Call): string {
  return [inGroup, ...attempts.map(({ group, left, cause }) => (left ? `${group} (${cause ?? left})` : group))].join(
    ' > ',
  );
}

const callTable = listing<Call>('no such calls', ['ID', 'BEGAN', 'CALLED', 'PATH', 'RESULT'], (calls) =>
  calls.map((call) => [call.id, clock(call.startedAt), `+${call.called}`, pathOf(call), callResult(call)]),
);

interface CallFlags extends Paging {
  live?: boolean;
  ended?: boolean;
  number?: string;
  group?: string;
  cause?: number;
  rerouted?: boolean;
  traced?: boolean;
}

interface TraceFlags {
  number?: string;
  count?: number;
  pcap?: string;
  decode?: boolean;
}

async function traceOne({ client, args: [id], flags, print }: Context<TraceFlags>): Promise<void> {
  if (flags.number !== undefined || flags.count !== undefined)
    throw new InputError("give a call's id, or --number and --count");
  const call = await client.get<CallDetail>(`calls/${item(id)}`);
  if (flags.pcap) {
    await writeFile(flags.pcap, await client.bytes(`calls/${item(id)}/pcap`)).catch((error) => {
      throw new InputError(`${flags.pcap} can't be written: ${messageOf(error)}`);
    });
  }
  await print(call, () => callText(call, flags.decode === true));
}

async function follow({ client, flags, print }: Context<TraceFlags>): Promise<void> {
  if (flags.pcap) throw new InputError('--pcap needs the id of a call; "tandem calls" lists them');
  let left = flags.count ?? Number.POSITIVE_INFINITY;
  if (left === 0) throw new InputError('--count must be at least 1');
  const calls = await client.events<CallDetail>({ types: 'call', number: flags.number });
  process.stderr.write(
    `Tracing new calls${flags.number ? ` to or from ${flags.number}` : ''}; each is shown when it ends.\n`,
  );
  for await (const call of calls) {
    await print(call, () => `\n${callText(call, flags.decode === true)}`);
    if (--left === 0) break;
  }
}

export function callCommands(program: Command): void {
  operate<CallFlags>(
    paged(program.command('calls').description('calls that are up and those that lately ended, the latest first'))
      .option('--live', 'only those that are up')
      .addOption(new Option('--ended', 'only those that have ended').conflicts('live'))
      .option('--number <prefix>', 'to or from a number that starts so')
      .option('--group <name>', 'that came in on this group, or tried it')
      .option('--cause <value>', 'that ended, or were cranked back, with this cause', whole)
      .option('--rerouted', 'that left one circuit for another')
      .option('--traced', 'that have a trace'),
    async ({ client, flags: { live, ended, number, group, cause, rerouted, traced, limit = 30, offset }, print }) => {
      const state = live ? 'live' : ended && 'ended';
      const query = { state, number, group, cause, rerouted, traced, limit, offset };
      await print(client.get('calls', query), callTable);
    },
  );

  operate<TraceFlags>(
    program
      .command('trace')
      .description("a call's ladder and the reasons for its route; without an id, those of new calls")
      .argument('[id]', 'from "tandem calls"')
      .option('--number <prefix>', 'follow calls to or from a number that starts so')
      .option('--count <calls>', 'end after so many', whole)
      .option('--decode', 'show every parameter of every message')
      .option('--pcap <file>', "write the call's messages as a capture"),
    (context) => (context.args.length > 0 ? traceOne(context) : follow(context)),
  );

  operate<{ rate?: number; numbers?: string }>(
    program
      .command('tracing')
      .description('show or choose which calls the node keeps traces of')
      .option('--rate <calls>', 'the most a second; 0 for none', whole)
      .option('--numbers <prefixes>', 'such as +4420,+331; or any'),
    async ({ client, flags: { rate, numbers }, print }) => {
      if (rate !== undefined || numbers !== undefined) {
        const prefixes = numbers === 'any' ? [] : numbers?.split(',');
        return print(client.send<Done>('PUT', 'tracing', { rate, numbers: prefixes }), said);
      }
      await print(client.get<Tracing>('tracing'), (now) => {
        const which = now.numbers.length > 0 ? ` to or from +${now.numbers.join(', +')}` : '';
        return `up to ${now.rate} calls a second${which}; ${now.kept} of ${now.keep} kept, ${now.skipped} left out`;
      });
    },
  );

  operate<{ cause?: number }>(
    program
      .command('release')
      .description('release a call toward both sides')
      .argument('<id>', 'from "tandem calls"')
      .option('--cause <value>', 'the Q.850 cause (default: 31)', whole),
    async ({ client, args: [id], flags: { cause }, print }) =>
      print(client.send('POST', `calls/${item(id)}/release`, { cause }), said),
  );
}
