export interface RedisAddress {
  readonly host: string;
  readonly port: number;
}

/** PEM text, and the name that the server's certificate must have where that is not its host's. */
export interface RedisTls {
  readonly ca?: string | undefined;
  readonly cert?: string | undefined;
  readonly key?: string | undefined;
  readonly servername?: string | undefined;
}

export type RedisServers =
  | ({ readonly kind: 'single' } & RedisAddress)
  | { readonly kind: 'socket'; readonly path: string }
  | {
      readonly kind: 'sentinel';
      readonly sentinels: readonly RedisAddress[];
      readonly master: string;
      readonly password: string | undefined;
    }
  | { readonly kind: 'cluster'; readonly nodes: readonly RedisAddress[] };

/** Times are in milliseconds. */
export interface RedisSettings {
  readonly servers: RedisServers;
  readonly username?: string | undefined;
  readonly password?: string | undefined;
  readonly db?: number | undefined;
  readonly tls?: RedisTls | undefined;
  /** How long a standby waits for a silent active process. */
  readonly lease: number;
  /** How long messages wait for Redis before it counts as away. */
  readonly timeout: number;
}

export const REDIS_DEFAULTS = { lease: 1500, timeout: 1000 } as const;

const describeAddress = ({ host, port }: RedisAddress) => `${host.includes(':') ? `[${host}]` : host}:${port}`;

/** For messages: it holds no password. */
export function describeRedis({ servers }: RedisSettings): string {
  switch (servers.kind) {
    case 'single':
      return describeAddress(servers);
    case 'socket':
      return servers.path;
    case 'sentinel':
      return `${servers.master} by Sentinel ${servers.sentinels.map(describeAddress).join(', ')}`;
    case 'cluster':
      return `Cluster ${servers.nodes.map(describeAddress).join(', ')}`;
  }
}
