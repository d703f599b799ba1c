import { type Command, Option } from 'commander';
import type { DecodeFlags } from '../decode/run.js';

export function register(program: Command): void {
  program
    .command('decode')
    .description('decode a capture, or ISUP messages in hex from their CIC on')
    .argument(
      '<file-or-hex...>',
      'a pcap or pcapng file, a file with a message in hex on each line, - for standard input, or hex',
    )
    .option('--cic <cics>', 'only these circuits, such as 5 or 1-15,17')
    .option('--brief', 'one line for each message')
    .addOption(new Option('--ladder', 'draw the messages between their point codes').conflicts('brief'))
    .addOption(
      new Option('--json', 'print JSON: an object for hex on the command line, else an array').conflicts([
        'brief',
        'ladder',
      ]),
    )
    .addHelpText(
      'after',
      `
Examples:
  tandem decode 01 00 0c 02 00 02 80 91
  tandem decode lab.pcap --ladder --cic 2
  tcpdump -U -w - sctp | tandem decode - --brief`,
    )
    .action(async (words: string[], flags: DecodeFlags) => {
      const { runDecode } = await import('../decode/run.js');
      await runDecode(words, flags);
    });
}
