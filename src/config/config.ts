import type { ExchangeSettings } from '../callcontrol/index.js';
import type { LinkSettings, NetworkIndicator } from '../transport/mtp.js';

/** A configuration that has been checked, with its defaults filled in and its paths made absolute. */
export interface Config extends ExchangeSettings {
  readonly node: ExchangeSettings['node'] & { readonly networkIndicator: NetworkIndicator };
  readonly links: readonly LinkSettings[];
}
