import type { Command } from 'commander';
import type { LoadFlags } from '../load/flags.js';
import { list, option, targetOptions } from '../options.js';

export function register(program: Command): void {
  const command = program
    .command('load')
    .description(
      'offer and answer calls, and report rate, loss and set-up delay; with no target, on a node of its own',
    );
  targetOptions(command)
    .optionsGroup('Traffic:')
    .addOption(
      option('--mode <mode>', 'call (and refuse calls), answer (until stopped), or both')
        .choices(['call', 'answer', 'both'])
        .default('both'),
    )
    .option('--rate <calls>', 'calls a second (default: 100)')
    .addOption(
      option('--arrivals <kind>', 'ramp rises to --rate; capture keeps the times of --replay')
        .choices(['constant', 'poisson', 'ramp', 'capture'])
        .default('constant'),
    )
    .option('--start-rate <calls>', 'the rate at the start of a ramp (default: 0), or of Poisson arrivals')
    .option('--duration <time>', 'how long to offer calls (default: 10s; for a step of --search, 3s)')
    .option('--calls <count>', 'the most calls to offer')
    .option(
      '--hold <distribution>',
      'from answer to release: 2s, exp:90s, uniform:1s-5s or lognormal:90s,120s',
      '100ms',
    )
    .option(
      '--number <digits[=weight],…>',
      'called numbers; + for international, x for a random digit (default: +44207946xxxx)',
      list,
    )
    .option(
      '--service <name[=weight],…>',
      'services, such as telephony=80,telefax-g4+cug=20, or bearers (default: speech)',
      list,
    )
    .option('--calling <digits>', 'the calling number (default: +43720000000)')
    .addOption(
      option('--replay <capture>', "send a capture's IAMs, in turn").conflicts(['number', 'service', 'calling']),
    )
    .option('--timeout <time>', 'how long a caller waits for ACM, and then for answer', '10s')
    .option('--seed <number>', 'the same seed gives the same traffic', '1')
    .optionsGroup('Answering:')
    .option(
      '--far-end <behaviour=weight,…>',
      'shares of answer, busy, congested, ring and silent (default: answer)',
      list,
    )
    .option('--ring <distribution>', 'from ACM to ANM', '0ms')
    .optionsGroup('Thresholds, past which the exit status is 1:')
    .option('--max-loss <percent>', 'of calls that the network fails, such as 0.1%')
    .option('--max-delay <time>', 'for the 99th percentile of the set-up delay')
    .option('--min-answer <percent>', 'of calls that are answered')
    .addOption(
      option('--search', 'find the highest rate within them, from --rate up (default: 0.1% and 100ms)').conflicts([
        'calls',
        'startRate',
      ]),
    )
    .option('--max-rate <calls>', 'where the search stops (default: 100000)')
    .optionsGroup('Output:')
    .option('--json', 'print the report as JSON')
    .option('--html <file>', 'also write it as a page with charts')
    .option('--pcap <file>', 'capture the signalling')
    .addHelpText(
      'after',
      `
Examples:
  tandem load --rate 2000 --arrivals poisson --html load.html
  tandem load --connect 127.0.0.1:2905 --opc 2-68-1 --dpc 2-100-1 --cics 1-1000 --max-loss 0.1%
  tandem load --listen 127.0.0.1:2906 --opc 3-20-1 --dpc 2-100-1 --cics 1-1000 --mode answer --far-end answer=9,busy=1
  tandem load --neighbours-of vienna.yaml --from graz --number +4420xxxxxxxx --search`,
    )
    .action(async (flags: LoadFlags) => {
      const { runLoad } = await import('../load/run.js');
      await runLoad(flags);
    });
}
