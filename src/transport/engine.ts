import type { Association, ConnectOptions, Listener, ListenOptions, SctpSettings } from './association.js';

/** What engines.ts asks of an engine. Hosts are IP addresses by then, and the settings are complete. */
export interface Engine {
  connect(options: ConnectOptions, settings: SctpSettings): Promise<Association>;
  listen(options: ListenOptions, settings: SctpSettings, accept: (association: Association) => void): Promise<Listener>;
}
