import type { Command } from 'commander';
import type { InitFlags } from '../init.js';

export function register(program: Command): void {
  program
    .command('init')
    .description('write a first configuration, with comments')
    .argument('[file]', 'where it goes (- for standard output)', 'tandem.yaml')
    .option('--name <name>', "the node's name (default: tandem; with --join, the file's name)")
    .option('--point-code <code>', 'its point code (default: 2-100-1)')
    .option('--country-code <digits>', "its country's code (default: 43)")
    .option('--join <config>', 'write a node that is joined to this one, in the place of one of its neighbours')
    .option('--as <group>', 'with --join: the group that leads to the new node (default: the last)')
    .option('--force', 'replace the file if it is there')
    .action(async (file: string, flags: InitFlags) => {
      const { runInit } = await import('../init.js');
      runInit(file, flags);
    });
}
