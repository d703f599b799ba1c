/** The listening addresses of a signalling point. Links with the same address and settings share one. */
import { InputError } from '../errors.js';
import type { Log } from '../log.js';
import { M2paLink } from './m2pa/link.js';
import { M2paListener } from './m2pa/listener.js';
import { M3uaLink } from './m3ua/link.js';
import { SharedListener } from './m3ua/shared-listener.js';
import type { SignallingLink } from './mtp/link.js';
import type { LinkSettings } from './mtp/service.js';

/** Port 0 is a port of its own each time. */
function keyOf({ name, protocol = 'm3ua', transport, engine, sctp, listen }: LinkSettings): string {
  const tuning = Object.entries(sctp ?? {}).filter(([, value]) => value !== undefined);
  return JSON.stringify([protocol, transport, engine, tuning.sort(), listen?.hosts.toSorted(), listen?.port || name]);
}

/** Puts the link's name before a fault in its settings. */
export async function named<Result>({ name }: LinkSettings, work: Promise<Result>): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof InputError ? new InputError(`link ${name}: ${error.message}`, { cause: error }) : error;
  }
}

export class Listeners {
  readonly #open = new Map<string, SharedListener | M2paListener>();

  constructor(private readonly log: Log) {}

  /** The ports of those that these links don't need. */
  portsFreedBy(links: readonly LinkSettings[]): number[] {
    const keys = links.map(keyOf);
    return [...this.#open].filter(([key]) => !keys.includes(key)).map(([, { options }]) => options.local.port);
  }

  /** Opens all that these links lack, or none. */
  async open(links: readonly LinkSettings[]): Promise<void> {
    const before = [...this.#open.keys()];
    try {
      for (const settings of links) {
        const { protocol, transport, engine, sctp, listen } = settings;
        const key = keyOf(settings);
        if (!listen || this.#open.has(key)) continue;
        const Listener = protocol === 'm2pa' ? M2paListener : SharedListener;
        const listener = new Listener({ transport, engine, sctp, local: listen }, this.log);
        await named(settings, listener.open());
        this.#open.set(key, listener);
      }
    } catch (error) {
      await this.#closeAllBut(before);
      throw error;
    }
  }

  closeAllBut(links: readonly LinkSettings[]): Promise<void> {
    return this.#closeAllBut(links.map(keyOf));
  }

  /** Has the link's listener, if it has one, give it associations, or no more. */
  serve(link: SignallingLink, action: 'add' | 'remove'): void {
    const listener = this.#open.get(keyOf(link.settings));
    if (listener instanceof SharedListener && link instanceof M3uaLink) listener[action](link);
    if (listener instanceof M2paListener && link instanceof M2paLink) listener[action](link);
  }

  async #closeAllBut(keep: readonly string[]): Promise<void> {
    const closing = [...this.#open].filter(([key]) => !keep.includes(key));
    for (const [key] of closing) this.#open.delete(key);
    await Promise.all(closing.map(([, listener]) => listener.close()));
  }
}
