import { emptyNetwork, explainCall, parseImaginaryCall } from '../../callcontrol/explain/index.js';
import { loadConfig } from '../../config/index.js';
import { InputError } from '../../errors.js';
import { Router } from '../../routing/index.js';
import { runBatch } from './batch.js';
import { type ImaginaryFlags, imaginaryCallOf, warnOfPrefix } from './call-flags.js';
import { explanationText } from './print.js';

export interface RouteFlags extends ImaginaryFlags {
  readonly batch?: string;
  readonly json?: boolean;
  readonly from?: string;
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
  const call = imaginaryCallOf(flags);
  warnOfPrefix(flags.called);
  const explanation = explainCall(router, call, options);
  const text = flags.json
    ? JSON.stringify(explanation)
    : explanationText(parseImaginaryCall(call), explanation, config);
  process.stdout.write(`${text}\n`);
}
