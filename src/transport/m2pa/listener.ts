/** A listening address of M2PA links. Only the peer's address says which link an association is (RFC 4165 4.1.2). */
import type { Log } from '../../log.js';
import { type AllowList, parseAllowList } from '../allow-list.js';
import type { Association, Listener, ListenOptions } from '../association.js';
import { describeEndpoint } from '../endpoint.js';
import { listen } from '../engines.js';
import { LimitedLog } from '../limited-log.js';
import type { M2paLink } from './link.js';

export class M2paListener {
  readonly #links = new Map<M2paLink, AllowList | undefined>();
  readonly #log: LimitedLog;
  #listener: Listener | undefined;

  constructor(
    readonly options: ListenOptions,
    log: Log,
  ) {
    this.#log = new LimitedLog(log, { listen: describeEndpoint(options.local) });
  }

  async open(): Promise<void> {
    this.#listener = await listen(this.options, (association) => this.#accept(association));
  }

  async close(): Promise<void> {
    await this.#listener?.close();
  }

  add(link: M2paLink): void {
    this.#links.set(link, link.settings.allow && parseAllowList(link.settings.allow));
    link.listening = this.#listener?.local;
  }

  remove(link: M2paLink): void {
    this.#links.delete(link);
  }

  #accept(association: Association): void {
    const links = [...this.#links];
    const [link] = links.find(([, allow]) => allow?.(association.remote)) ?? links.find(([, allow]) => !allow) ?? [];
    if (!link) {
      const lists = links.flatMap(([{ settings }]) => settings.allow ?? []);
      this.#refuse(association, `its address is not allowed (allow: ${lists.join(', ')})`);
    } else if (!link.level3.active) this.#refuse(association, `link ${link.name} is out of service`);
    else if (link.level3.aligned) {
      // A stranger must not oust the peer. If that has restarted, T7 ends its old association's link before it retries.
      link.level3.test.probe();
      this.#refuse(association, `link ${link.name} already has a live association`);
    } else association.attach(link.adopt(association));
  }

  #refuse(association: Association, why: string): void {
    const reason = `refused an association from ${describeEndpoint(association.remote)}: ${why}`;
    this.#log.write('warn', 'refused', () => [reason], 3);
    for (const link of this.#links.keys()) if (link.running && !link.association) link.reason = reason;
    association.abort();
  }
}
