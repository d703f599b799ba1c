import { setFlagsFromString } from 'node:v8';
import { type Command, Option } from 'commander';
import type { Config } from '../../config/index.js';
import { untilStopped } from '../until-stopped.js';

/** With more, the heap is so large that a small share of it leaves room enough between collections. */
const MANY_CIRCUITS = 500_000;

interface Flags {
  readonly logLevel?: Config['log']['level'];
  readonly renumbered?: boolean;
}

export function register(program: Command): void {
  program
    .command('run')
    .description('run a node; SIGHUP reloads its configuration, and SIGTERM stops it in good order')
    .argument('<config>', 'the configuration file')
    .addOption(
      new Option('--log-level <level>', "in place of the file's log.level; debug shows each message of a call").choices(
        ['debug', 'info', 'warn', 'error', 'silent'],
      ),
    )
    .option('--renumbered', "take over the state that Redis holds under this node's former point code")
    .action(async (configPath: string, { logLevel, renumbered }: Flags) => {
      // A burst of set-ups can make V8 take calls' objects for long-lived ones, and put all later ones straight into the
      // old generation, where they are dear to collect.
      setFlagsFromString('--no-allocation-site-pretenuring');
      // On a large machine V8 would let the heap grow to four times what is live before it collects.
      setFlagsFromString('--heap-growing-percent=50');
      // Every message that leaves is cut from this pool.
      Buffer.poolSize = 64 * 1024;
      const [{ loadConfig }, { startNode }, { createLogger }] = await Promise.all([
        import('../../config/index.js'),
        import('../../node/index.js'),
        import('../../node/logger.js'),
      ]);
      const { config, warnings } = loadConfig(configPath);
      if (config.groups.reduce((sum, { cics }) => sum + cics.length, 0) > MANY_CIRCUITS) {
        setFlagsFromString('--heap-growing-percent=15');
      }
      const log = await createLogger(config, logLevel);
      for (const warning of warnings) log.warn({}, warning);
      const starting = startNode(config, { log, configPath, renumbered });
      // A reload logs its own outcome.
      process.on('SIGHUP', () => void starting.then((node) => node.reload()).catch(() => {}));
      await untilStopped(
        log,
        starting.then((node) => node.stopped),
        async () => (await starting).stop(),
      );
    });
}
