import { checkSetup, openLinks, type TestEnvironment } from '../tester/index.js';
import { type CaptureSink, formatPointCode } from '../transport/index.js';
import type { TesterConfig } from './configuration.js';
import { hookOperator } from './hooks.js';
import { promptOperator } from './prompt.js';
import type { Target } from './target.js';
import { GatewayWatch } from './voice.js';

/** Someone else's exchange. Its links stay up throughout, and it takes one scenario at a time. */
export async function foreignTarget(
  config: TesterConfig,
  prompt: boolean,
  startCapture: CaptureSink | undefined,
  signal: AbortSignal,
): Promise<Target> {
  const { exchange, profile, links, patience, hooks, directory } = config;
  let capture = startCapture;
  const wire = await openLinks({
    exchange: exchange.pointCode,
    networkIndicator: exchange.networkIndicator,
    links,
    timeout: patience.links,
    capture: (...packet) => capture?.(...packet),
  });
  const person = prompt || config.prompt ? promptOperator(signal) : undefined;
  let environment: TestEnvironment = {
    profile,
    wire,
    operator: hookOperator({ hooks, directory, timeout: patience.hook }, person),
  };
  const names = wire.status().map(({ name }) => name);
  return {
    description: `${exchange.name} (${formatPointCode(exchange.pointCode)}), ${profile.end ? 'an end exchange, ' : ''}over ${names.join(', ')}`,
    jobs: 1,
    async checkSetup(roles) {
      const check = await checkSetup(
        environment,
        roles.filter((role) => Object.hasOwn(profile.groups, role)),
        patience.start,
        signal,
      );
      environment = { ...environment, profile: check.profile };
      return check;
    },
    async lend(scenario, sink, use) {
      capture = sink;
      const watched = scenario.voice ? config.voice : undefined;
      const voice = watched && (await GatewayWatch.open(watched.gateway, watched.templates));
      return use({ ...environment, voice }).finally(() => voice?.close());
    },
    async close() {
      person?.close();
      await wire.close();
    },
  };
}
