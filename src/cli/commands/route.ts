import { type Command, Option } from 'commander';
import { routeOptions } from '../options.js';
import type { RouteFlags } from '../route/run.js';

export function register(program: Command): void {
  const command = program
    .command('route')
    .description('explain how a call would be routed, with all links up')
    .argument('<config>', "the node's configuration")
    .option('--from <group>', 'the group that the call arrives on')
    .option('--called <number>', 'with +: international; without: national significant');
  routeOptions(command);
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
