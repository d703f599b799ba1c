/** Operator actions that a program performs. No shell reads the arguments, so a name stays a name. */
import { spawn } from 'node:child_process';
import { formatCics, formatDuration } from '../config/index.js';
import type { Operator, OperatorAction, OperatorRequest } from '../tester/index.js';
import { formatPointCode } from '../transport/index.js';

const VALUES: Record<string, (request: OperatorRequest) => unknown> = {
  action: ({ action }) => action,
  group: ({ group }) => group.name,
  pointCode: ({ group }) => formatPointCode(group.pointCode),
  cics: ({ cics }) => formatCics(cics),
  first: ({ cics }) => cics[0],
  last: ({ cics }) => cics.at(-1),
  kind: ({ kind }) => kind,
  level: ({ level }) => level,
  number: ({ number = '' }) => number,
  bearer: ({ bearer = 'speech' }) => bearer,
  initiator: ({ initiator = 'network' }) => initiator,
  since: ({ since }) => new Date(since).toISOString(),
};
export const PLACEHOLDERS = Object.keys(VALUES);
/** A shell's own variables in braces are none. */
export const PLACEHOLDER = /(?<!\$)\{([A-Za-z]+)\}/g;

/** There may be no alarm, no circuit for a call, or no way to suspend one. */
const MAY_SAY_NO: readonly OperatorAction[] = ['alarm', 'call', 'suspend'];
const KEPT_OUTPUT = 400;

export interface HookSettings {
  readonly hooks: Partial<Record<OperatorAction, readonly string[]>>;
  /** Where they run. */
  readonly directory: string;
  readonly timeout: number;
}

function execute([program = '', ...args]: readonly string[], { directory, timeout }: HookSettings) {
  return new Promise<{ status: number | undefined; outcome: string }>((resolve) => {
    const child = spawn(program, args, { cwd: directory, stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    const end = (status: number | undefined, outcome: string) => {
      clearTimeout(timer);
      // A process that the hook has left behind may still hold the pipes.
      for (const stream of [child.stdout, child.stderr]) stream.destroy();
      resolve({ status, outcome: [outcome, output.trim().replace(/\s+/g, ' ')].filter(Boolean).join(': ') });
    };
    const timer = setTimeout(() => {
      child.kill('SIGKILL');
      end(child.exitCode ?? undefined, `did not end within ${formatDuration(timeout)}`);
    }, timeout);
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        output = (output + text).slice(-KEPT_OUTPUT);
      });
    }
    child.on('error', (error) => end(undefined, `could not be started (${error.message})`));
    child.on('close', (status, signal) => end(status ?? undefined, `ended with ${signal ?? `status ${status}`}`));
  });
}

/** Status 0 is done, or for `alarm` yes; status 1 of some is no. Anything else breaks the test. */
export function hookOperator(settings: HookSettings, otherwise: Operator | undefined): Operator {
  return {
    can: (action) => settings.hooks[action] !== undefined || (otherwise?.can(action) ?? false),
    async perform(request) {
      const hook = settings.hooks[request.action];
      if (!hook) return otherwise?.perform(request);
      const command = hook.map((word) =>
        word.replace(PLACEHOLDER, (_, name: string) => String(VALUES[name]?.(request))),
      );
      const { status, outcome } = await execute(command, settings);
      if (status === 0 || (status === 1 && MAY_SAY_NO.includes(request.action))) return status === 0;
      throw new Error(`the ${request.action} hook (${command.join(' ')}) ${outcome}`);
    },
  };
}
