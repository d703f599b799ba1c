import { type Command, Option } from 'commander';
import type { LabFlags } from '../lab/run.js';

export function register(program: Command): void {
  program
    .command('lab')
    .description('run a node between simulated exchanges on loopback, and show each call with the reason for its route')
    .argument(
      '[configs...]',
      'nodes to run as a network; their other neighbours are simulated (default: one node in Vienna)',
    )
    .option('--calls <count>', 'end after so many calls (default: run until stopped)')
    .option('--rate <calls>', 'calls a second (default: 1; with --calls, 10 to 50)')
    .option('--hold <time>', 'the usual time from answer to release (default: that of four calls)')
    .option('--seed <number>', 'for the random traffic of a network', '1')
    .option('--attach <link>', 'leave this link as configured, for your own exchange', (name, names: string[] = []) => [
      ...names,
      name,
    ])
    .option('--voice', 'switch real audio through an osmo-mgw, and tell what both ends of each call heard')
    .option('--api <host:port>', 'the console (default: 127.0.0.1:8080 where that is free; with --calls, any port)')
    .option('--redis <url>', 'keep state in this Redis, and share state-dependent routing through it')
    .addOption(
      new Option('--engine <name>', 'the SCTP engine (default: the best there is)').choices(['usrsctp', 'node-sctp']),
    )
    .option('--pcap <file>', 'the capture (default: lab.pcap)')
    .option('--no-pcap', 'write no capture')
    .option('--brief', 'one line for each call')
    .option('--json', 'print only the counts at the end, as JSON')
    .addHelpText(
      'after',
      `
Examples:
  tandem lab
  tandem lab --calls 10
  tandem lab --voice
  tandem lab --attach london
  tandem lab config/network/*.yaml --rate 20 --hold 20s --brief`,
    )
    .action(async (paths: string[], flags: LabFlags) => {
      const { runLab } = await import('../lab/run.js');
      await runLab(paths, flags);
    });
}
