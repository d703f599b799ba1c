/** A listening address that links share. Each protocol has its own way to tell which link an association is. */
import type { Log } from '../../log.js';
import { type AllowList, parseAllowList } from '../allow-list.js';
import type { Association, Endpoint, Listener, ListenOptions } from '../association.js';
import { describeEndpoint } from '../endpoint.js';
import { listen } from '../engines.js';
import { LimitedLog } from '../limited-log.js';
import type { LinkSettings } from './service.js';

export abstract class LinkListener<Link extends { readonly settings: LinkSettings; listening: Endpoint | undefined }> {
  protected readonly links = new Map<Link, AllowList | undefined>();
  protected readonly log: LimitedLog;
  #listener: Listener | undefined;

  constructor(
    readonly options: ListenOptions,
    log: Log,
  ) {
    this.log = new LimitedLog(log, { listen: describeEndpoint(options.local) });
  }

  async open(): Promise<void> {
    this.#listener = await listen(this.options, (association) => this.accept(association));
  }

  async close(): Promise<void> {
    await this.#listener?.close();
  }

  add(link: Link): void {
    this.links.set(link, link.settings.allow && parseAllowList(link.settings.allow));
    link.listening = this.#listener?.local;
  }

  remove(link: Link): void {
    this.links.delete(link);
  }

  protected abstract accept(association: Association): void;

  /** Why a peer that no link allows is refused. */
  protected notAllowed(): string {
    const lists = [...this.links.keys()].flatMap(({ settings }) => settings.allow ?? []);
    return `its address is not allowed (allow: ${lists.join(', ')})`;
  }
}
