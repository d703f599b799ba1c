import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { register as call } from './commands/call.js';
import { register as check } from './commands/check.js';
import { register as conform } from './commands/conform.js';
import { register as decode } from './commands/decode.js';
import { register as init } from './commands/init.js';
import { register as lab } from './commands/lab.js';
import { register as load } from './commands/load.js';
import { register as operate } from './commands/operate.js';
import { register as plan } from './commands/plan.js';
import { register as route } from './commands/route.js';
import { register as run } from './commands/run.js';
import { register as worker } from './commands/worker.js';
import { configureHelp } from './help.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};

export function createProgram(): Command {
  const program = configureHelp(new Command('tandem'))
    .description('An international transit softswitch: ISUP over M3UA and SCTP')
    .version(version)
    .showSuggestionAfterError()
    .exitOverride();

  for (const register of [lab, init, run, check, route, decode, call, load, conform, plan, worker, operate])
    register(program);
  return program;
}
