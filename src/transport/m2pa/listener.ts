/** A listening address of M2PA links. Only the peer's address says which link an association is (RFC 4165 4.1.2). */
import type { Association } from '../association.js';
import { describeEndpoint } from '../endpoint.js';
import { LinkListener } from '../mtp/link-listener.js';
import type { M2paLink } from './link.js';

export class M2paListener extends LinkListener<M2paLink> {
  protected accept(association: Association): void {
    const links = [...this.links];
    const [link] = links.find(([, allow]) => allow?.(association.remote)) ?? links.find(([, allow]) => !allow) ?? [];
    if (!link) {
      this.#refuse(association, this.notAllowed());
    } else if (!link.level3.active) this.#refuse(association, `link ${link.name} is out of service`);
    else if (link.level3.aligned) {
      // A stranger must not oust the peer. If that has restarted, T7 ends its old association's link before it retries.
      link.level3.test.probe();
      this.#refuse(association, `link ${link.name} already has a live association`);
    } else association.attach(link.adopt(association));
  }

  #refuse(association: Association, why: string): void {
    const reason = `refused an association from ${describeEndpoint(association.remote)}: ${why}`;
    this.log.write('warn', 'refused', () => [reason], 3);
    for (const link of this.links.keys()) if (link.running && !link.association) link.reason = reason;
    association.abort();
  }
}
