import type { ExchangeSettings } from '../callcontrol/index.js';
import type { GatewaySettings } from '../media/index.js';
import type { LinkSettings } from '../transport/index.js';
import type { Settings } from './schema.js';

/** A configuration that has been checked, with its defaults filled in and its paths made absolute. */
export interface Config
  extends ExchangeSettings,
    Omit<Settings, keyof ExchangeSettings | 'signallingNetworks' | 'links' | 'mediaGateways'> {
  readonly node: Settings['node'];
  readonly signallingNetworks?: Settings['signallingNetworks'];
  readonly routing: Settings['routing'];
  readonly links: readonly LinkSettings[];
  readonly mediaGateways?: readonly GatewaySettings[] | undefined;
}

export interface LoadedConfig {
  readonly config: Config;
  /** Each with its file, line and key. */
  readonly warnings: string[];
}
