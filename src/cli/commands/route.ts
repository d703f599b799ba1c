import { type Command, Option } from 'commander';
import type { RouteFlags } from '../route/run.js';

const list = (value: string, earlier: string[] = []) => [...earlier, ...value.split(',').map((item) => item.trim())];

export function register(program: Command): void {
  const command = program
    .command('route')
    .description('explain how a call would be routed, with all links up')
    .argument('<config>', "the node's configuration")
    .option('--from <group>', 'the group that the call arrives on')
    .option('--called <number>', 'with +: international; without: national significant')
    .option('--calling <number>', 'the calling number, written the same way')
    .option('--tmr <bearer>', 'speech (default), 3.1khz, 64k, 64k-preferred, 2x64k, 384k, 1536k or 1920k')
    .option('--tmr-prime <bearer>', 'what 64k-preferred falls back to: speech (default) or 3.1khz')
    .option('--ipi <preference>', 'the ISUP preference: required, preferred (default) or not-required')
    .option('--service <name>', 'sets the TMR and the ISUP preference, such as telephony or telefax-g4')
    .option('--supplementary <names>', 'supplementary services, such as cug,clir', list)
    .option('--ipi-rules <standard>', 'what gives services their ISUP preference: ets-300-100 (default) or e172')
    .option('--satellites <count>', 'the satellite indicator, 0 to 2')
    .option('--delay <ms>', 'the delay counter')
    .option('--hop-counter <count>', 'the hop counter')
    .option('--redirections <count>', 'the redirection counter')
    .option('--tns <digits>', 'the carrier code of a transit network selection')
    .option('--priority', 'the caller has priority')
    .option('--overlap', 'more digits may follow')
    .option('--at <time>', "an ISO time; without an offset it is in the node's zone (default: now)")
    .option('--busy <groups>', 'groups without an idle circuit', list)
    .option('--idle <group=count>', 'idle circuits of a group', list)
    .option('--refused <groups>', 'groups whose exchange has cranked the call back', list);
  const ofOneCall = command.options.map((option) => option.attributeName());
  command
    .addOption(
      new Option(
        '--batch <file>',
        'one call a line in, one result a line out, as JSON (- for standard input)',
      ).conflicts(ofOneCall),
    )
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      `
Examples:
  tandem route vienna.yaml --from graz --called +442079460000 --busy london-cable
  tandem route vienna.yaml --from graz --called +33199001234 --service telefax-g4 --supplementary cug
  tandem route vienna.yaml --batch cases.jsonl`,
    )
    .action(async (path: string, flags: RouteFlags) => {
      const { runRoute } = await import('../route/run.js');
      await runRoute(path, flags);
    });
}
