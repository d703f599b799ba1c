import { type Command, Option } from 'commander';

const CONFIGS = ['<config...>', 'the configuration of each node'] as const;
const JSON_FLAG = ['--json', 'print the result as JSON'] as const;
const more = (value: string, earlier: string[] = []) => [...earlier, value];

function withForecast(command: Command): Command {
  return command
    .argument(...CONFIGS)
    .requiredOption('--traffic <file>', 'the forecast: erlangs for each pair and hour, as CSV')
    .option('--scale <factor>', 'multiplies all of the forecast')
    .option('--date <day>', "the forecast's day, for routes that depend on it (default: a Wednesday in January)")
    .option('--html <file>', 'write a report with charts')
    .option(...JSON_FLAG);
}

export function register(program: Command): void {
  const plan = program.command('plan').description('size circuit groups, and plan and simulate a network');

  plan
    .command('circuits')
    .description("Erlang's loss formula: give two of traffic, loss and circuits, and get the third")
    .option('--traffic <erlangs>', 'the offered traffic')
    .option('--loss <share>', 'such as 0.01 or 1% (the default, beside one other)')
    .option('--circuits <count>', 'the size of the group')
    .option(...JSON_FLAG)
    .action(async (flags) => (await import('../plan/circuits.js')).runCircuits(flags));

  plan
    .command('transit-list')
    .description('write the list of international transit capabilities (E.171 annex C)')
    .argument(...CONFIGS)
    .option('--node <name>', 'list this transit centre only; may be repeated', more)
    .option('--administration <name>', 'item A: who prepared the list')
    .option('--contact <address>', 'item C: where inquiries go')
    .addOption(new Option('--csv', 'print the list as CSV').conflicts('json'))
    .option(...JSON_FLAG)
    .action(async (paths, flags) => (await import('../plan/transit-list.js')).runTransitList(paths, flags));

  withForecast(plan.command('network').description('size every group, pick facilities and share their cost (E.175)'))
    .requiredOption('--costs <file>', 'the facilities on offer, as YAML')
    .option('--loss <share>', 'replaces the loss that the costs file allows')
    .action(async (paths, flags) => (await import('../plan/studies.js')).runNetwork(paths, flags));

  withForecast(plan.command('simulate').description('run a forecast through real nodes in virtual time'))
    .option('--costs <file>', 'simulate the sizes that `plan network` gives, not the configured ones')
    .option('--hour <hour>', '0 to 23 (UTC), busiest or all (default: all; under --overload, busiest)')
    .option('--overload <[from:]to=factor>', 'multiply this traffic, and compare three routing schemes', more)
    .option('--calls <count>', 'about how many calls are counted', '100000')
    .option('--seed <number>', 'the same seed gives the same calls', '1')
    .action(async (paths, flags) => (await import('../plan/studies.js')).runSimulate(paths, flags));

  plan.addHelpText(
    'after',
    `
Examples:
  tandem plan circuits --traffic 100 --loss 0.01
  tandem plan transit-list config/network/*.yaml --node london
  tandem plan network config/network/*.yaml --traffic config/study/traffic.csv --costs config/study/costs.yaml
  tandem plan simulate config/network/*.yaml --traffic config/study/traffic.csv --overload sydney:nairobi=8`,
  );
}
