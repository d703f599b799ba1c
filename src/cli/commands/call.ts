import type { Command } from 'commander';
import type { CallFlags } from '../call/run.js';
import { iamOptions, option, targetOptions } from '../options.js';

export function register(program: Command): void {
  const command = program
    .command('call')
    .description('place one call and show it as a ladder; with no target, through a node of its own')
    .argument('[number]', 'as --called');
  targetOptions(command)
    .optionsGroup('The call:')
    .option('--called <number>', 'with +: international; without: national significant (default: +442079460000)')
    .addOption(option('--number <number>', 'as --called').conflicts('called'));
  iamOptions(command)
    .option(
      '--param <name=value>',
      'sets a parameter of the IAM: NAME=0xOCTETS, CODE=0xOCTETS, NAME=NUMBER or NAME.FIELD=VALUE; NAME= removes it',
      (value: string, earlier: string[] = []) => [...earlier, value],
    )
    .option('--cic <number>', 'the circuit to seize (default: any)')
    .option('--hold <time>', 'from answer to release', '100ms')
    .option('--timeout <time>', 'how long to wait for ACM, and then for answer', '10s')
    .addOption(
      option('--far-end <behaviour>', 'what a simulated called side does')
        .choices(['answer', 'busy', 'congested', 'ring', 'silent'])
        .default('answer'),
    )
    .optionsGroup('Output:')
    .option('--decode', 'show every parameter of every message')
    .option('--json', 'print the outcome and the messages as JSON')
    .option('--pcap <file>', 'capture the signalling')
    .addHelpText(
      'after',
      `
The status is 0 where the call is answered and cleared normally, and 1 where it is not.

Examples:
  tandem call --neighbours-of node.yaml --called +442079460000
  tandem call +4315550100 --connect 127.0.0.1:2905 --opc 2-68-1 --dpc 2-100-1 --cics 1-31 --service telefax-g4
  tandem call --param callingPartysCategory=13 --param calledPartyNumber.endOfPulsing=false --param 254=0x0102 --decode`,
    )
    .action(async (number: string | undefined, flags: CallFlags) => {
      const { runCall } = await import('../call/run.js');
      await runCall(number, flags);
    });
}
