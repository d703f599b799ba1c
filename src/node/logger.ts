import { type Logger, pino, stdTimeFunctions } from 'pino';
import type { Config } from '../config/index.js';
import { LogOutput } from './log-output.js';

const STANDARD_OUTPUT = 1;

/** Logs to standard output: JSON lines, or text on a terminal. A reload changes the level only if the file's has. */
export async function createLogger({ log, node }: Config, level = log.level): Promise<Logger> {
  const output = new LogOutput(STANDARD_OUTPUT, (lines) => logger.warn({ lines }, 'some log lines were lost'));
  process.once('exit', () => output.flush());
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
