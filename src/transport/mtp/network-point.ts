/** A signalling point's part in one network. Its links and routing know only that network's plain point codes. */
import type { Log } from '../../log.js';
import { formatPointCode, type SignallingNetwork, unqualified } from '../../variant/index.js';
import { LimitedLog } from '../limited-log.js';
import { Destination } from './destination.js';
import type { OwnPoint, Route, SignallingLink } from './link.js';
import { MAX_USER_BYTES, NETWORK_INDICATORS } from './numbers.js';
import type { CaptureSink, DestinationStatus, LinkSettings, LinkStatus, MtpUser } from './service.js';

export interface NetworkPointOptions {
  readonly aliases: readonly number[];
  readonly user: MtpUser;
  readonly log: Log;
  readonly capture: CaptureSink | undefined;
  linkChanged(status: LinkStatus): void;
}

export class NetworkPoint {
  readonly own: OwnPoint;
  readonly destinations = new Map<number, Destination>();
  /** Messages that were dropped because no link lists their destination. */
  unroutable = 0;
  readonly #log: LimitedLog;

  constructor(
    readonly network: SignallingNetwork,
    { aliases, user, log, capture, linkChanged }: NetworkPointOptions,
  ) {
    const { name, base, pointCode, variant, networkIndicator } = network;
    this.own = {
      ...{ pointCode, variant, capture, congested: false },
      ownCodes: [pointCode, ...aliases],
      networkIndicator: NETWORK_INDICATORS[networkIndicator],
      user: base === 0 ? user : qualifying(user, base),
      log: base === 0 ? log : withFields(log, { signallingNetwork: name }),
      linkChanged: (status) => linkChanged(this.qualified(status)),
    };
    this.#log = new LimitedLog(this.own.log, {});
  }

  transfer(dpc: number, sls: number, data: Uint8Array, opc = this.own.pointCode): boolean {
    const { variant } = this.own;
    const destination = this.destinations.get(dpc);
    if (!destination) {
      this.unroutable++;
      this.#log.write('warn', 'unroutable', () => [
        `message to ${formatPointCode(dpc, variant)} dropped: no link leads there`,
      ]);
      return false;
    }
    if (data.length > MAX_USER_BYTES) return destination.drop(`it is longer than ${MAX_USER_BYTES} bytes`);
    return destination.send(opc, sls & (variant.slsValues - 1), data);
  }

  /** Gives each destination its routes over these links, which are all that the network has. */
  route(links: readonly SignallingLink[]): void {
    const routes = new Map<number, Route[]>();
    for (const link of links) {
      for (const pointCode of new Set(link.settings.destinations)) {
        const destination = this.destinations.get(pointCode) ?? new Destination(pointCode, this.own);
        this.destinations.set(pointCode, destination);
        routes.set(pointCode, [...(routes.get(pointCode) ?? []), link.routeTo(destination)]);
      }
    }
    for (const [pointCode, destination] of this.destinations) {
      destination.routes = routes.get(pointCode) ?? [];
      destination.update();
      destination.announce();
      if (destination.routes.length === 0) this.destinations.delete(pointCode);
    }
  }

  statuses(): DestinationStatus[] {
    const { base } = this.network;
    return [...this.destinations.values()].map((each) => ({ ...each.status(), pointCode: base + each.pointCode }));
  }

  qualified(status: LinkStatus): LinkStatus {
    const { name, base } = this.network;
    return base === 0
      ? status
      : Object.assign(
          withPointCodes(status, (pointCode) => base + pointCode),
          { signallingNetwork: name },
        );
  }
}

function withPointCodes<Link extends Pick<LinkSettings, 'destinations' | 'adjacent'>>(
  link: Link,
  convert: (pointCode: number) => number,
): Link {
  const { destinations, adjacent } = link;
  return {
    ...link,
    destinations: destinations.map(convert),
    ...(adjacent !== undefined && { adjacent: convert(adjacent) }),
  };
}

/** The settings with the point codes as they are on the wire. */
export function unqualifiedLink(settings: LinkSettings): LinkSettings {
  const routingKeys = settings.routingKeys?.map((key) => withPointCodes(key, unqualified));
  return { ...withPointCodes(settings, unqualified), ...(routingKeys && { routingKeys }) };
}

function qualifying(user: MtpUser, base: number): MtpUser {
  return {
    transfer: (opc, data, dpc) => user.transfer(base + opc, data, base + dpc),
    pause: (pointCode) => user.pause(base + pointCode),
    resume: (pointCode) => user.resume(base + pointCode),
    status: (pointCode, status) => user.status(base + pointCode, status),
  };
}

function withFields(log: Log, more: object): Log {
  const at = (level: keyof Log) => (fields: object, message: string) => log[level]({ ...more, ...fields }, message);
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
