import type { Command } from 'commander';
import type { InitFlags } from '../init.js';

export function register(program: Command): void {
  program
    .command('init')
    .description('write a first configuration, with comments')
    .argument('[file]', 'where it goes (- for standard output)', 'tandem.yaml')
    .option('--name <name>', "the node's name", 'tandem')
    .option('--point-code <code>', 'its point code', '2-100-1')
    .option('--country-code <digits>', "its country's code", '43')
    .option('--force', 'replace the file if it is there')
    .action(async (file: string, flags: InitFlags) => {
      const { runInit } = await import('../init.js');
      runInit(file, flags);
    });
}
