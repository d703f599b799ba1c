import { closeSync, constants, openSync } from 'node:fs';
import { isatty } from 'node:tty';
import { type Logger, pino, stdTimeFunctions } from 'pino';
import type { Config } from '../config/index.js';
import { LogOutput } from './log-output.js';

const STANDARD_OUTPUT = 1;

/** A write that waited for a stopped terminal would keep the process from ending, so a terminal is opened anew. */
function openOutput(): number {
  if (!isatty(STANDARD_OUTPUT)) return STANDARD_OUTPUT;
  try {
    return openSync('/dev/stdout', constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  } catch {
    return STANDARD_OUTPUT;
  }
}

/** Node.js aborts at its end where it can't restore the settings of a terminal that has been closed. */
function letGoOfClosedTerminals(terminals: readonly number[]): void {
  for (const fd of terminals) if (!isatty(fd)) closeSync(fd);
}

/** Logs to standard output: JSON lines, or text on a terminal. A reload changes the level only if the file's has. */
export async function createLogger({ log, node }: Config, level = log.level): Promise<Logger> {
  const output = new LogOutput(openOutput(), (lines) => logger.warn({ lines }, 'some log lines were lost'));
  const terminals = [0, 1, 2].filter(isatty);
  process.once('exit', () => {
    output.flush();
    letGoOfClosedTerminals(terminals);
  });
  const options = { level, base: { node: node.name, pid: process.pid }, timestamp: stdTimeFunctions.isoTime };
  const json = log.format === 'json' || (log.format === 'auto' && !process.stdout.isTTY);
  const logger: Logger = json
    ? pino({ ...options, formatters: { level: (label) => ({ level: label }) } }, output)
    : pino(options, await asText(output));
  return logger;
}

async function asText(output: LogOutput) {
  const { prettyFactory } = await import('pino-pretty');
  const pretty = prettyFactory({
    colorize: process.stdout.isTTY && process.stdout.hasColors(),
    singleLine: true,
    translateTime: 'SYS:HH:MM:ss.l',
    ignore: 'node,pid',
  });
  return { write: (line: string) => output.write(pretty(line)) };
}
