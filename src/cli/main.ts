import { CommanderError } from 'commander';
import { InputError } from '../errors.js';
import { EXIT } from './exit.js';
import { createProgram } from './program.js';

// A reader that has seen enough (`tandem decode … | head`) is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(process.exitCode ?? EXIT.ok);
});

try {
  await createProgram().parseAsync();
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
