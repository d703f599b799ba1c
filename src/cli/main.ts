import { readdirSync, readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { InputError } from '../errors.js';
import { EXIT } from './exit.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};

const program = new Command('tandem')
  .description('An international transit softswitch: ISUP over M3UA and SCTP')
  .version(version)
  .showSuggestionAfterError()
  .exitOverride();

const commands = new URL('./commands/', import.meta.url);
for (const file of readdirSync(commands).filter((name) => name.endsWith('.js'))) {
  const { register } = (await import(new URL(file, commands).href)) as { register(program: Command): void };
  register(program);
}

// A reader that has seen enough (`tandem decode … | head`) is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(process.exitCode ?? EXIT.ok);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  } else if (error instanceof InputError) {
    process.stderr.write(`tandem: ${error.message}\n`);
    process.exitCode = EXIT.usage;
  } else {
    throw error;
  }
}
