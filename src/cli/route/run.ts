import { emptyNetwork, explainCall, parseImaginaryCall } from '../../callcontrol/explain/index.js';
import { loadConfig, parseDuration } from '../../config/index.js';
import { InputError } from '../../errors.js';
import { Router } from '../../routing/index.js';
import { runBatch } from './batch.js';
import { explanationText } from './print.js';

export interface RouteFlags {
  readonly batch?: string;
  readonly json?: boolean;
  readonly from?: string;
  readonly called?: string;
  readonly satellites?: string;
  readonly delay?: string;
  readonly hopCounter?: string;
  readonly redirections?: string;
  readonly idle?: readonly string[];
}

function wholeNumber(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text)) return Number(text);
  throw new InputError(`--${flag} takes a whole number, not ${JSON.stringify(text)}`);
}

function idleCount(item: string): [string, number | undefined] {
  const [, group, count] = /^(.+)=(.*)$/.exec(item) ?? [];
  if (group === undefined) throw new InputError(`--idle takes group=count, not ${JSON.stringify(item)}`);
  return [group, wholeNumber('idle', count)];
}

/** The other flags are keys of a batch line as they stand. */
function callOf({ batch: _batch, json: _json, ...flags }: RouteFlags): unknown {
  const { delay } = flags;
  return {
    ...flags,
    satellites: wholeNumber('satellites', flags.satellites),
    delay: delay !== undefined && /^[\d.]+\s*m?s$/.test(delay) ? parseDuration(delay) : wholeNumber('delay', delay),
    hopCounter: wholeNumber('hop-counter', flags.hopCounter),
    redirections: wholeNumber('redirections', flags.redirections),
    idle: flags.idle && Object.fromEntries(flags.idle.map(idleCount)),
  };
}

export async function runRoute(path: string, flags: RouteFlags): Promise<void> {
  if (flags.batch === undefined && (flags.from === undefined || flags.called === undefined)) {
    throw new InputError('give --from and --called for one call, or --batch for a file of them');
  }
  const { config, warnings } = loadConfig(path);
  for (const warning of warnings) process.stderr.write(`tandem: warning: ${warning}\n`);
  const router = new Router(config);
  const options = { now: Date.now(), availability: emptyNetwork(config.groups) };
  if (flags.batch !== undefined) {
    process.exitCode = await runBatch(flags.batch, router, options);
    return;
  }
  const call = callOf(flags);
  const explanation = explainCall(router, call, options);
  const text = flags.json
    ? JSON.stringify(explanation)
    : explanationText(parseImaginaryCall(call), explanation, config);
  process.stdout.write(`${text}\n`);
}
