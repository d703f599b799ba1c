import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import type { Config } from '../config/index.js';

/** Where the reader of the log has stopped reading, lines past this are dropped and signalling goes on. */
const MAX_UNWRITTEN_BYTES = 4 * 1024 * 1024;

function standardOutput() {
  let exiting = false;
  const output = destination({ dest: 1, sync: false, maxLength: MAX_UNWRITTEN_BYTES, retryEAGAIN: () => !exiting });
  // pino's own last flush would wait for ever for a reader that has stopped.
  process.prependOnceListener('exit', () => {
    exiting = true;
    try {
      output.flushSync();
    } catch {
      output.destroy();
    }
  });
  return output;
}

/** Logs to standard output: JSON lines, or text on a terminal. A reload changes the level only if the file's has. */
export async function createLogger({ log, node }: Config, level = log.level): Promise<Logger> {
  const { format } = log;
  const output = standardOutput();
  const options = { level, base: { node: node.name, pid: process.pid }, timestamp: stdTimeFunctions.isoTime };
  if (format === 'json' || (format === 'auto' && !process.stdout.isTTY)) {
    return pino({ ...options, formatters: { level: (label) => ({ level: label }) } }, output);
  }
  const { prettyFactory } = await import('pino-pretty');
  const pretty = prettyFactory({
    colorize: process.stdout.isTTY && process.stdout.hasColors(),
    singleLine: true,
    translateTime: 'SYS:HH:MM:ss.l',
    ignore: 'node,pid',
  });
  return pino(options, { write: (line) => void output.write(pretty(line)) });
}
