import type { Command } from 'commander';
import { InputError, messageOf } from '../../errors.js';
import { untilStopped } from '../until-stopped.js';

/** A claim that is younger than this is probably being written. */
const ADOPT_AFTER = 10_000;

export function register(program: Command): void {
  program
    .command('worker')
    .description("write a node's call records and traffic figures from Redis into files")
    .argument('<config>', "the node's configuration file; its name, redis and cdr are used")
    .option('--adopt', 'first write the batches that another directory claimed and is never going to finish')
    .action(async (configPath: string, { adopt }: { adopt?: boolean }) => {
      const [{ loadConfig }, { prepareDirectory }, { RecordWorker }, { createLogger }] = await Promise.all([
        import('../../config/index.js'),
        import('../../jobs/index.js'),
        import('../../jobs/record-worker.js'),
        import('../../node/logger.js'),
      ]);
      const { config } = loadConfig(configPath);
      const { node, redis, cdr: records } = config;
      if (!redis) throw new InputError(`${configPath} has no redis: without it, a node writes its own records`);
      if (!records) throw new InputError(`${configPath} has no cdr: add \`cdr: { directory: ./cdr }\``);
      await prepareDirectory(records.directory);
      const log = await createLogger(config);
      const worker = new RecordWorker({ nodeName: node.name, redis, records, log });
      await worker.check();
      if (adopt) {
        const from = await worker.adopt(ADOPT_AFTER).catch((error) => {
          throw new InputError(`nothing was adopted: ${messageOf(error)}`);
        });
        log.info({ from }, `adopted ${from.length} batches`);
      }
      let stopped = () => {};
      const running = new Promise<void>((resolve) => {
        stopped = resolve;
      });
      worker.start({ ready: () => log.info({ directory: records.directory }, 'ready') });
      process.on('SIGHUP', () => log.info({}, 'a worker takes new settings at its next start'));
      await untilStopped(log, running, () => worker.stop().then(stopped));
    });
}
