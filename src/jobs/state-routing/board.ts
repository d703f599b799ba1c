/** Where the nodes of a network leave their occupancy and find their advice. All ages go by the clock of Redis. */

import { z } from 'zod';
import type { Advice, OccupancyReport } from '../../routing/index.js';
import { type RedisClient, type RedisSettings, Script } from '../../state/index.js';
import { safeName } from '../../util/safe-name.js';

/** Times are in milliseconds. */
export interface StateRoutingSettings {
  readonly redis: RedisSettings;
  /** Nodes with the same name here are ranked together. */
  readonly network: string;
  readonly interval: number;
  readonly staleAfter: number;
}

const NOW = `local time = redis.call('TIME') local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

/** Keys: reports, their deadlines, our advice. Arguments: point code, report, its lifetime. */
const EXCHANGE = new Script(
  3,
  `${NOW}
  redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
  redis.call('ZADD', KEYS[2], now + ARGV[3], ARGV[1])
  return { redis.call('PTTL', KEYS[3]), redis.call('GET', KEYS[3]) }`,
);

/** Keys: reports, their deadlines. */
const COLLECT = new Script(
  2,
  `${NOW}
  for _, silent in ipairs(redis.call('ZRANGEBYSCORE', KEYS[2], '-inf', now)) do
    redis.call('HDEL', KEYS[1], silent)
    redis.call('ZREM', KEYS[2], silent)
  end
  return redis.call('HVALS', KEYS[1])`,
);

const count = z.int().min(0);
const reportSchema: z.ZodType<OccupancyReport> = z.object({
  pointCode: count,
  overloaded: z.boolean(),
  groups: z.array(z.object({ pointCode: count, idle: count })),
});
const adviceSchema: z.ZodType<Advice> = z.object({
  pointCode: count,
  overloaded: z.array(count),
  generalOverload: z.boolean(),
  destinations: z.array(z.object({ pointCode: count, paths: z.array(z.object({ via: count, idle: count })) })),
});
const exchanged = z.tuple([z.number(), z.string().nullable()]);

/** Other processes write here, perhaps of another version. What can't be read counts as not there. */
function read<T>(schema: z.ZodType<T>, text: string): T | undefined {
  try {
    return schema.safeParse(JSON.parse(text)).data;
  } catch {
    return undefined;
  }
}

export class Board {
  /** The network's name is the hash tag, so one script reaches all its keys on a Cluster. */
  readonly prefix: string;
  readonly #keys: readonly [reports: string, deadlines: string];
  readonly #staleAfter: number;
  #last: { readonly text: string; readonly advice: Advice | undefined } | undefined;

  constructor({ network, staleAfter }: StateRoutingSettings) {
    this.prefix = `tandem:routing:v1:{${safeName(network)}}`;
    this.#keys = [`${this.prefix}:reports`, `${this.prefix}:deadlines`];
    this.#staleAfter = staleAfter;
  }

  /** Publishes a report, and gives that node's advice with the time for which it still holds. */
  async exchange(client: RedisClient, report: OccupancyReport): Promise<{ advice: Advice; life: number } | undefined> {
    const { pointCode } = report;
    const args = [...this.#keys, this.#adviceKey(pointCode), pointCode, JSON.stringify(report), this.#staleAfter];
    const [life, text] = exchanged.parse(await EXCHANGE.run(client, args));
    if (text === null) return undefined;
    if (text !== this.#last?.text) this.#last = { text, advice: read(adviceSchema, text) };
    const { advice } = this.#last;
    return advice && { advice, life };
  }

  /** The reports that are not stale. */
  async reports(client: RedisClient): Promise<OccupancyReport[]> {
    const texts = z.array(z.string()).parse(await COLLECT.run(client, [...this.#keys]));
    return texts.flatMap((text) => read(reportSchema, text) ?? []);
  }

  async advise(client: RedisClient, advice: readonly Advice[]): Promise<void> {
    await Promise.all(
      advice.map((each) => client.set(this.#adviceKey(each.pointCode), JSON.stringify(each), 'PX', this.#staleAfter)),
    );
  }

  #adviceKey(pointCode: number): string {
    return `${this.prefix}:advice:${pointCode}`;
  }
}
