import { type Command, InvalidArgumentError } from 'commander';
import type { Done, Page } from '../../admin/schemas/index.js';
import { printable } from '../../util/printable.js';
import { type Cell, table } from '../../util/table.js';
import { EXIT } from '../exit.js';
import { Client, type Connection, NodeError } from './client.js';

export interface Context<Flags> {
  readonly client: Client;
  readonly args: string[];
  readonly flags: Flags & { json?: boolean };
  /** Prints the result, as JSON or in words. */
  print<T>(result: T | Promise<T>, words: (result: T) => string): Promise<void>;
}

const GROUP = 'Commands for a running node:';

/** Gives a command the options that find the node, and its action. */
export function operate<Flags = object>(command: Command, run: (context: Context<Flags>) => Promise<void>): void {
  if (!command.parent?.parent) command.helpGroup(GROUP);
  command
    .option('--json', 'print JSON')
    .option('--api <address>', "the node's API (default: $TANDEM_API, or 127.0.0.1:8080)")
    .option('--token <token>', 'its token (default: $TANDEM_API_TOKEN)')
    .option('-c, --config <file>', "take both from the node's configuration")
    .action(async () => {
      const flags = command.opts() as Context<Flags>['flags'] & Connection;
      const print = async <T>(awaited: T | Promise<T>, words: (result: T) => string) => {
        const result = await awaited;
        const text = flags.json ? JSON.stringify(result) : words(result).split('\n').map(printable).join('\n');
        process.stdout.write(`${text}\n`);
      };
      try {
        await run({ client: await Client.open(flags), args: command.args, flags, print });
      } catch (error) {
        if (!(error instanceof NodeError)) throw error;
        process.stderr.write(`tandem: ${printable(error.message)}\n`);
        process.exitCode = EXIT.failed;
      }
    });
}

/** A command that only holds others. */
export const family = (program: Command, name: string, description: string) =>
  program.command(name).description(description).helpGroup(GROUP);

export const said = ({ message }: Done) => message;

export const item = (name = '') => encodeURIComponent(name);

export const clock = (time: string) => new Date(time).toLocaleTimeString('en-GB');

export function whole(text: string): number {
  const digits = /^(\d{1,9})%?$/.exec(text)?.[1];
  if (digits === undefined) throw new InvalidArgumentError('It must be a whole number.');
  return Number(digits);
}

export interface Paging {
  limit?: number;
  offset?: number;
}

export const paged = (command: Command) =>
  command.option('--limit <count>', 'how many to show', whole).option('--offset <count>', 'how many to skip', whole);

/** A page as a table, with a word on what is left. */
export function listing<T>(none: string, head: string[], rows: (items: T[]) => Cell[][]) {
  return ({ items, total, offset }: Page<T>): string => {
    if (total === 0) return none;
    const end = offset + items.length;
    const more = end < total ? `\n${items.length} of ${total}; --offset ${end} shows the next` : '';
    return table(rows(items), head) + more;
  };
}
