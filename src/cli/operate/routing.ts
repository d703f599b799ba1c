import type { Command } from 'commander';
import type { Control, RouteResult } from '../../admin/schemas/index.js';
import { InputError } from '../../errors.js';
import { routeOptions } from '../options.js';
import type { ImaginaryFlags } from '../route/call-flags.js';
import { stepsText } from '../routing-steps.js';
import { type Context, family, item, listing, operate, said, whole } from './command.js';
import { parametersText } from './explanation.js';

const controlTable = listing<Control>(
  'no controls are in force',
  ['ID', 'CONTROL', 'ENDS', 'OFFERED', 'ACTED ON', ''],
  (all) =>
    all.map(({ id, description, expiresAt, offered, affected, note }) => [
      id,
      description,
      expiresAt ?? 'never',
      offered,
      affected,
      note ?? '',
    ]),
);

function routeText({ groups, cause, causeName, steps, iam }: RouteResult): string {
  const verdict =
    groups.length > 0 ? `Routed to ${groups.join(', then ')}` : `Released with cause ${cause} (${causeName})`;
  const changed = iam?.parameters.some(({ change }) => change);
  const edits =
    iam && changed ? [`What the node would change in the IAM\n${parametersText(iam.parameters, false)}`] : [];
  return [stepsText(steps), verdict, ...edits].join('\n\n');
}

/** The values of a command's own options. */
function ownFlags({ json, api, token, config, ...own }: Context<Record<string, unknown>>['flags']) {
  return own;
}

async function intervalOf(text: unknown): Promise<number | undefined> {
  if (text === undefined) return undefined;
  const { parseDuration } = await import('../../config/index.js');
  const interval = parseDuration(String(text));
  if (!Number.isInteger(interval)) throw new InputError('--interval must be whole milliseconds');
  return interval;
}

export function routingCommands(program: Command): void {
  const explain = program
    .command('explain')
    .description('as "route", against the circuits and controls as they are now')
    .requiredOption('--from <group>', 'the group that the call arrives on')
    .requiredOption('--called <number>', 'with +: international; without: national significant');
  operate<ImaginaryFlags>(routeOptions(explain), async ({ client, flags, print }) => {
    const { imaginaryCallOf, warnOfPrefix } = await import('../route/call-flags.js');
    warnOfPrefix(flags.called);
    return print(client.send('POST', 'route', imaginaryCallOf(flags)), routeText);
  });

  const list = async ({ client, print }: Context<object>) => print(client.get('controls'), controlTable);
  operate(program.command('controls').description('the network management controls in force'), list);

  const control = family(program, 'control', 'set or remove a network management control');
  operate(control.command('list').description('as "tandem controls"'), list);
  operate<Record<string, unknown>>(
    control
      .command('add')
      .description('set a control')
      .argument('<kind>', 'code-block, call-gap, cancel-to, cancel-from, skip or temporary-route')
      .option('--prefix <digits>', 'called numbers that start so, in international form')
      .option('--group <name>', 'the group, for all but code-block and call-gap')
      .option('--percent <share>', 'of the matching calls (default: 100)', whole)
      .option('--for <time>', 'how long it stays, such as 15min (default: until it is removed)')
      .option('--interval <time>', 'call-gap: from one admitted call to the next, such as 500ms')
      .option('--traffic <kind>', 'cancel-to, cancel-from and skip: all (default), direct or overflow')
      .option('--position <place>', "temporary-route: first, or last (default) among the route's choices")
      .option('--cause <value>', 'of the calls that it releases (default: 34)', whole)
      .option('--note <text>', 'why, for the next person'),
    async ({ client, args: [kind], flags, print }) => {
      const { for: expiresIn, interval, ...rest } = ownFlags(flags);
      await print(
        client.send('POST', 'controls', { kind, ...rest, expiresIn, interval: await intervalOf(interval) }),
        said,
      );
    },
  );
  operate(
    control.command('remove').description('remove a control').argument('<id>'),
    async ({ client, args: [id], print }) => print(client.send('DELETE', `controls/${item(id)}`), said),
  );
}
