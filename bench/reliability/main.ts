/** The trials behind docs/reliability.md. Each prints its result as JSON, and ends with status 1 if it failed. */
import { Command, InvalidArgumentError } from 'commander';

function whole(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It is a whole number above 0.');
}

const progress = (line: string) => console.error(line);

function report(result: { passed: boolean }): void {
  console.log(JSON.stringify(result, null, 2));
  process.exitCode = result.passed ? 0 : 1;
}

const program = new Command('scripts/faults');

program
  .command('account', { isDefault: true })
  .description('kill the node, cut it off, restart, empty, fill and fail Redis over, and cut links, under traffic')
  .option('--rate <calls>', 'calls a second', whole, 1000)
  .option('--seed <number>', 'gives the order of the faults', whole, 1)
  .option('--kills <count>', 'of the node, half of them with a standby', whole, 40)
  .option('--repeats <count>', 'of every other fault', whole, 2)
  .option('--only <words>', 'deal only the faults that have these in their names, such as "cut off"', '')
  .action(async ({ rate, seed, kills, repeats, only }) => {
    const { fullPlan, runFaults } = await import('../../rigs/faults.js');
    const faults = fullPlan(seed, kills, repeats).filter((fault) => fault.includes(only));
    if (faults.length === 0) program.error(`no fault has "${only}" in its name`);
    report(await runFaults({ faults, rate, seed, hold: 1500, calm: 2000, progress }));
  });

program
  .command('fuzz')
  .description('send a running node damaged M3UA and ISUP messages')
  .option('--messages <count>', 'how many', whole, 1_000_000)
  .option('--seed <number>', 'gives the damage', whole, 1)
  .action(async (plan) => report(await (await import('../../rigs/fuzz.js')).runFuzz(plan)));

program
  .command('overload')
  .description('offer a node three times its capacity')
  .option('--slow <factor>', "how many times slower the node's processor is made", whole, 4)
  .option('--seconds <time>', 'of each measurement', whole, 4)
  .option('--rounds <count>', 'of capacity and overload', whole, 7)
  .option('--no-redis', 'keep the state in memory')
  .action(async (plan) => report(await (await import('./overload.js')).runOverload(plan)));

program
  .command('recovery')
  .description('kill a node that holds many calls, and time its successor')
  .option('--calls <count>', 'how many', whole, 100_000)
  .action(async ({ calls }) => report(await (await import('./recovery.js')).runRecovery(calls)));

program
  .command('records')
  .description('time call records from their release to their file')
  .option('--rate <calls>', 'calls a second', whole, 1000)
  .option('--seconds <time>', 'of traffic', whole, 20)
  .action(async (plan) => report(await (await import('./records.js')).runRecordDelay(plan)));

process.once('SIGINT', () => process.exit(130)).once('SIGTERM', () => process.exit(143));
await program.parseAsync();
