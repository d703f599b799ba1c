import { z } from 'zod';
import { InputError, messageOf } from '../../errors.js';
import { REDIS_DEFAULTS, type RedisServers, type RedisSettings } from '../../state/settings.js';
import { checked, durationWithin, endpoint, path, scalar, text } from '../scalars.js';
import { readTextFile } from '../text-file.js';

const URL_FORMS = 'a URL such as redis://127.0.0.1:6379, rediss://user:password@host:6379/0 or unix:///run/redis.sock';
const MAX_FILE_BYTES = 1024 * 1024;

type FromUrl = Pick<RedisSettings, 'servers' | 'username' | 'password' | 'db' | 'tls'>;

/** Its messages never repeat the URL, which may hold a password. */
function parseUrl(written: string): FromUrl {
  const url = URL.canParse(written) ? new URL(written) : undefined;
  try {
    if (url?.protocol === 'unix:' && url.pathname) {
      return { servers: { kind: 'socket', path: decodeURIComponent(url.pathname) } };
    }
    if (
      url &&
      /^rediss?:$/.test(url.protocol) &&
      url.hostname &&
      /^\/?\d*$/.test(url.pathname + url.search + url.hash)
    ) {
      return {
        servers: { kind: 'single', host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || 6379) },
        username: decodeURIComponent(url.username) || undefined,
        password: decodeURIComponent(url.password) || undefined,
        db: Number(url.pathname.slice(1)),
        tls: url.protocol === 'rediss:' ? {} : undefined,
      };
    }
  } catch {
    // A stray % gets the same advice.
  }
  throw new InputError(`is no Redis URL; write ${URL_FORMS}, with any of % / ? # in a password percent-encoded`);
}

const url = scalar(URL_FORMS, parseUrl);

const fileText = path.transform(
  checked((file: string) => {
    try {
      return readTextFile(file, MAX_FILE_BYTES).text.trim();
    } catch (error) {
      throw new InputError(messageOf(error));
    }
  }),
);

const addresses = z
  .array(endpoint)
  .min(1)
  .transform((list) => list.flatMap(({ hosts, port }) => hosts.map((host) => ({ host, port }))));

const tls = z.strictObject({
  ca: fileText.optional().describe("A PEM file with the authority that signed the server's certificate."),
  cert: fileText.optional().describe('A PEM file with our certificate, where the server asks for one.'),
  key: fileText.optional().describe('A PEM file with its key.'),
  servername: text.optional().describe("The name in the server's certificate, where that is not its host's."),
});

const keys = z.strictObject({
  url: url.optional().describe('One server.'),
  sentinel: z
    .strictObject({
      master: text.describe('The name under which the Sentinels monitor it.'),
      addresses: addresses.describe('The Sentinels.'),
      password: text.optional().describe("The Sentinels' own password."),
    })
    .optional()
    .describe('A master that Sentinels watch.'),
  cluster: addresses.optional().describe('Some nodes of a Redis Cluster.'),
  username: text.optional().describe('The ACL user.'),
  password: text.optional().describe('The password.'),
  passwordFile: fileText.optional().describe('A file that holds the password.'),
  tls: z.union([z.boolean(), tls]).optional().describe("True for TLS with the system's authorities, or its files."),
  lease: durationWithin('400ms', '15s')
    .prefault(`${REDIS_DEFAULTS.lease}ms`)
    .describe('How long a standby waits for a silent active process.'),
  timeout: durationWithin('100ms', '10s')
    .prefault(`${REDIS_DEFAULTS.timeout}ms`)
    .describe('How long messages wait for Redis before it counts as away.'),
});

function settingsOf(given: z.output<typeof keys>): RedisSettings {
  const { url, sentinel, cluster, lease, timeout } = given;
  const named: (RedisServers | undefined)[] = [
    url?.servers,
    sentinel && {
      kind: 'sentinel',
      master: sentinel.master,
      sentinels: sentinel.addresses,
      password: sentinel.password,
    },
    cluster && { kind: 'cluster', nodes: cluster },
  ];
  const [servers, another] = named.filter((each) => each !== undefined);
  if (!servers || another) throw new InputError('give exactly one of url, sentinel and cluster');
  if (given.password && given.passwordFile) throw new InputError('give either password or passwordFile');
  if (given.tls === false && url?.tls)
    throw new InputError('a rediss: URL means TLS; write redis:, or drop tls: false');
  return {
    servers,
    username: given.username ?? url?.username,
    password: given.password ?? given.passwordFile ?? url?.password,
    db: url?.db,
    tls: given.tls === true ? {} : given.tls || url?.tls,
    lease,
    timeout,
  };
}

export const redis = z
  .union([url, keys])
  .transform(
    checked((given): RedisSettings => ('servers' in given ? { ...given, ...REDIS_DEFAULTS } : settingsOf(given))),
  )
  .optional()
  .describe('The Redis that holds circuit state: its URL, or keys. Left out: state is kept in memory.');
