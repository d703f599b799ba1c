import { type Command, Option } from 'commander';
import { FRAMING_NAMES, VARIANT_NAMES } from '../../decoder/names.js';
import type { DecodeFlags } from '../decode/run.js';

export function register(program: Command): void {
  program
    .command('decode')
    .description('decode the ISUP in a capture or in hex, or list the calls of a capture')
    .argument('<file-or-hex...>', 'a pcap or pcapng file, a file of hex, - for standard input, or hex')
    .addOption(new Option('--framing <layer>', 'where hex begins (default: whichever fits)').choices(FRAMING_NAMES))
    .addOption(
      new Option('--variant <name>', 'the variant of label and ISUP (default: whichever fits)').choices(VARIANT_NAMES),
    )
    .option('--cic <cics>', 'only these circuits, such as 5 or 1-15,17')
    .option('--brief', 'one line for each message')
    .addOption(new Option('--ladder', 'draw the messages between their point codes').conflicts('brief'))
    .addOption(
      new Option(
        '--json',
        'print JSON: an object for --calls and for one message on the command line, else an array',
      ).conflicts(['brief', 'ladder']),
    )
    .addOption(new Option('--calls', 'one line for each call, and totals by cause').conflicts(['brief', 'ladder']))
    .addOption(
      new Option('--html <file>', 'write the calls with their ladders as a page').conflicts(['brief', 'ladder']),
    )
    .addHelpText(
      'after',
      `
Examples:
  tandem decode 01 00 0c 02 00 02 80 91
  tandem decode lab.pcap --ladder --cic 2
  tandem decode '85 d0 07 19 50 05 00 0c 02 00 02 80 90' --framing mtp3
  tandem decode trunk.pcapng --calls --html calls.html
  tcpdump -U -w - sctp | tandem decode - --brief`,
    )
    .action(async (words: string[], flags: DecodeFlags) => {
      const { runDecode } = await import('../decode/run.js');
      await runDecode(words, flags);
    });
}
