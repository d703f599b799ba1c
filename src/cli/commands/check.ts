import type { Command } from 'commander';
import type { CheckFlags } from '../plan/check.js';

export function register(program: Command): void {
  program
    .command('check')
    .description('validate one configuration, or audit several as a network')
    .argument('<config...>', 'the configuration of each node')
    .option('--svg <file>', 'draw the network')
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      `
The status is 2 where a file is invalid, and 1 where the network has a fault.

Examples:
  tandem check config/transit.yaml
  tandem check config/network/*.yaml --svg network.svg`,
    )
    .action(async (paths: string[], flags: CheckFlags) => {
      const { runCheck } = await import('../plan/check.js');
      runCheck(paths, flags);
    });
}
