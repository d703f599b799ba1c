import { type Command, Option } from 'commander';
import type { ConformFlags } from '../conform/run.js';

const repeated = (value: string, earlier: string[] = []) => [...earlier, value];

export function register(program: Command): void {
  program
    .command('conform')
    .description('run the ISUP tests of Q.784.1, or your own, against a built-in node or another exchange')
    .argument('[config-or-numbers...]', 'the file that describes another exchange, and the tests to run')
    .option('--only <numbers>', 'the tests to run, such as 1.2,5.2.3 or 2.3.1-2.3.4 (default: all)', repeated)
    .option('--skip <numbers>', 'tests to leave out', repeated)
    .option('--scenario <file>', "run the scenarios that this module exports, in place of Q.784.1's", repeated)
    .option('--init', 'write a commented configuration to the file that is named (default: tester.yaml; - prints it)')
    .addOption(
      new Option('--kind <kind>', 'with --init: the kind of exchange (default: end)').choices(['end', 'transit']),
    )
    .option('--force', 'with --init: overwrite the file')
    .option('--list', 'list the tests with what they need, and run none')
    .option('--ladders', 'show the messages of every test, not only of failures')
    .option('--pcap <file>', 'write a capture')
    .option('--junit <file>', 'write JUnit XML')
    .option('--html <file>', 'write a report')
    .option('--json', 'print the results as JSON')
    .option('--prompt', 'another exchange: ask at the terminal for the operator actions that have no hook')
    .addOption(
      new Option('--transport <kind>', 'the built-in node: its transport (default: sctp-udp)').choices([
        'sctp',
        'sctp-udp',
        'tcp',
      ]),
    )
    .addOption(
      new Option('--engine <name>', 'the built-in node: its SCTP engine').choices(['kernel', 'usrsctp', 'node-sctp']),
    )
    .option('--jobs <count>', 'the built-in node: how many tests run at once (default: 8)')
    .addHelpText(
      'after',
      `
Examples:
  tandem conform --html report.html
  tandem conform 6.2 --ladders
  tandem conform --init my-exchange.yaml
  tandem conform config/conform/tester.yaml --skip 5.2 --pcap run.pcap
  tandem conform --scenario examples/scenarios.mjs`,
    )
    .action(async (words: string[], flags: ConformFlags) => {
      const { runConform } = await import('../conform/run.js');
      await runConform(words, flags);
    });
}
