import { type Command, Option } from 'commander';
import { VARIANT_NAMES } from '../../variant/index.js';
import type { LoadFlags } from '../load/flags.js';

const list = (value: string, earlier: string[] = []) => [...earlier, ...value.split(',').map((item) => item.trim())];
const option = (flags: string, description: string) => new Option(flags, description);

const PROTOCOLS = ['m3ua', 'm2pa'];
const INDICATORS = ['international', 'international-spare', 'national', 'national-spare'];

export function register(program: Command): void {
  program
    .command('load')
    .description('offer and answer calls, and report rate, loss and set-up delay; with no target, on a node of its own')
    .optionsGroup('Target:')
    .option('--connect <host:port>', 'where the peer listens')
    .addOption(option('--listen <host:port>', 'where to wait for the peer').conflicts('connect'))
    .option('--opc <point-code>', 'our point code')
    .option('--dpc <point-code>', "the peer's point code")
    .option('--cics <cics>', 'the circuits, such as 1-15,17-31')
    .option('--routing-context <number>', 'the M3UA routing context')
    .addOption(option('--role <role>', 'our M3UA role (default: ipsp)').choices(['ipsp', 'asp', 'sgp']))
    .addOption(
      option('--transport <kind>', 'default: sctp; for a node of its own, sctp-udp').choices([
        'sctp',
        'sctp-udp',
        'tcp',
      ]),
    )
    .addOption(
      option('--engine <name>', 'default: the best there is').choices(['kernel', 'usrsctp', 'node-sctp', 'tcp']),
    )
    .addOption(option('--protocol <name>', 'default: m3ua').choices(PROTOCOLS))
    .option('--slc <number>', 'the signalling link code, on M2PA (default: 0)')
    .addOption(option('--variant <name>', 'of point codes and ISUP (default: itu)').choices(VARIANT_NAMES))
    .addOption(option('--network <indicator>', 'default: international in itu, else national').choices(INDICATORS))
    .addOption(
      option('--mode <mode>', 'call (and refuse calls), answer (until stopped), or both')
        .choices(['call', 'answer', 'both'])
        .default('both'),
    )
    .option('--wait <time>', 'how long the links may take to come up (default: 30s; to answer, for ever)')
    .option('--no-reset', 'take the circuits as idle at the start, without GRS')
    .optionsGroup('A second exchange, which answers on the far side of a transit:')
    .option('--far-connect <host:port>', 'where the peer listens for it')
    .addOption(option('--far-listen <host:port>', 'where it waits for the peer').conflicts('farConnect'))
    .option('--far-opc <point-code>', 'its point code')
    .option('--far-dpc <point-code>', 'default: --dpc')
    .option('--far-cics <cics>', 'default: --cics')
    .option('--far-routing-context <number>', 'its M3UA routing context')
    .addOption(option('--far-protocol <name>', 'default: --protocol').choices(PROTOCOLS))
    .addOption(option('--far-variant <name>', 'default: --variant').choices(VARIANT_NAMES))
    .addOption(option('--far-network <indicator>', 'default: --network, in the same variant').choices(INDICATORS))
    .optionsGroup('Or every neighbour of a running Tandem node:')
    .option('--neighbours-of <config>', "the node's configuration")
    .option('--from <groups>', 'the groups that calls arrive on (default: the first)', list)
    .optionsGroup('Traffic:')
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
