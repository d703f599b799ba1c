/** Does harm to a node, its Redis and its links under traffic, one fault at a time, and takes the account. */
import { setTimeout as pause } from 'node:timers/promises';
import { keysOf } from '../src/state/index.js';
import { seededRandom } from '../src/tester/load/index.js';
import { Ledger } from './ledger.js';
import { Rig, readRecords, type TandemProcess } from './node.js';
import { isRedis6, startSentinelSet, until } from './redis.js';
import { storedCircuits } from './stored.js';
import { udpRelay } from './udp-relay.js';

export type Fault = keyof Stage['faults'];

export interface FaultPlan {
  readonly faults: readonly Fault[];
  readonly rate: number;
  readonly seed: number;
  /** Means, in milliseconds: of a call, and of the calm before each fault. */
  readonly hold: number;
  readonly calm: number;
  readonly progress?: (line: string) => void;
}

/** A link that loses everything counts as down after about 3 s. */
const SCTP = { maxRetransmissions: 3, pathMaxRetransmissions: 3 };

/** Processes log in as these in turn, so that one can be shut out. They have the usual ACL. */
const USERS = ['first', 'second'];
const REDIS = ['appendonly yes', ...USERS.map((user) => `user ${user} on >secret ~tandem:* +@all -@dangerous`)];
/** On a busy machine, Sentinel would otherwise add a failover of its own to some other fault. */
const PATIENCE = 60_000;
/** Longer than a lease. */
const REFUSAL_TIME = 2000;

type Command = [string, ...string[]];

class Stage {
  active: TandemProcess;
  /** The times in which the active process was cut off from Redis. */
  readonly partitions: { from: number; to: number }[] = [];
  #spawned = 0;
  /** The link that loses every packet. */
  cut: string | undefined;

  constructor(
    readonly rig: Rig,
    readonly redis: Awaited<ReturnType<typeof startSentinelSet>>,
    readonly random: () => number,
  ) {}

  /** Each prepares, and gives the blow, which resolves when the harm is mended; with a time, if calls passed before. */
  readonly faults = {
    'kill and restart': async () => async () => {
      await this.active.kill();
      this.active = this.spawn();
      await this.active.logged('ready');
    },
    'kill, with a standby': async () => {
      const standby = await this.standby();
      return async () => {
        await this.active.kill();
        this.active = standby;
        await standby.logged('ready');
      };
    },
    'freeze, with a standby': async () => {
      const standby = await this.standby();
      return async () => {
        const frozen = this.active;
        frozen.child.kill('SIGSTOP');
        this.active = standby;
        await standby.logged('ready');
        const passedAt = await this.rig.whenPassing();
        frozen.child.kill('SIGCONT');
        await frozen.logged('another process has taken the node over');
        await frozen.kill();
        return passedAt;
      };
    },
    'cut off from Redis, with a standby': async () => {
      const user = USERS[this.#spawned % USERS.length];
      const standby = await this.standby();
      return async () => {
        const [deposed, master, from] = [this.active, await this.redis.master(), performance.now()];
        await master.call('ACL', 'SETUSER', user, 'off');
        await master.call('CLIENT', 'KILL', 'USER', user);
        this.active = standby;
        await standby.logged('ready');
        await master.call('ACL', 'SETUSER', user, 'on');
        await deposed.logged('another process has taken the node over');
        this.partitions.push({ from, to: performance.now() });
        await deposed.logged('call records have been handed over');
        await deposed.kill();
      };
    },
    'refuse writes, with a standby': async () => {
      const replicas = ['CONFIG', 'SET', 'min-replicas-to-write'] as const;
      // Redis 6.2 lets scripts write whatever that setting says.
      if (!(await isRedis6(await this.redis.master())))
        return this.refusing([[...replicas, '9']], [[...replicas, '0']]);
      const forAll = (...rules: string[]) => USERS.map((user): Command => ['ACL', 'SETUSER', user, ...rules]);
      return this.refusing(forAll('-@write'), forAll('+@write', '-@dangerous'));
    },
    'deny XADD, with a standby': () => {
      const user = USERS[this.#spawned % USERS.length];
      return this.refusing([['ACL', 'SETUSER', user, '-xadd']], [['ACL', 'SETUSER', user, '+xadd']]);
    },
    'fill Redis, kill and restart': async () => async () => {
      const [master, times] = [await this.redis.master(), this.active.said('Redis is full').length];
      await master.call('CONFIG', 'SET', 'maxmemory', '1');
      await this.active.logged('Redis is full', times + 1);
      await (await this.faults['kill and restart']())();
      await this.recordsWritten();
      await master.call('CONFIG', 'SET', 'maxmemory', '0');
    },
    'restart Redis': () =>
      this.onRedis(async (master) => {
        await master.kill();
        await master.start();
      }),
    'empty Redis': () => this.onRedis((master) => master.call('FLUSHALL')),
    'kill the Sentinel master': () =>
      this.onRedis(async (master) => {
        await this.sentinelWaits(1000);
        await master.kill();
        await until('a new master', async () => (await this.redis.master()) !== master);
        await this.sentinelWaits(PATIENCE);
        await master.start();
        await this.demote(master);
      }),
    // For a while the old master goes on acknowledging writes that the new one never gets.
    'switch the Sentinel master': () =>
      this.onRedis(async (master) => {
        await until('a failover', () => this.redis.sentinel.call('SENTINEL', 'FAILOVER', 'tandem').catch(() => false));
        await until('a new master', async () => (await this.redis.master()) !== master);
        await this.demote(master);
      }),
    "cut the caller's link": () => this.onLink('west'),
    "cut the called side's link": () => this.onLink('east'),
  };

  spawn() {
    const username = USERS[++this.#spawned % USERS.length];
    this.rig.write({ redis: { ...this.rig.config.redis, username, password: 'secret' } });
    return this.rig.spawn();
  }

  sentinelWaits(time: number) {
    return this.redis.sentinel.call('SENTINEL', 'SET', 'tandem', 'down-after-milliseconds', time);
  }

  async recordsWritten() {
    const master = await this.redis.master();
    await until('the records', async () => (await master.call('XLEN', keysOf('vienna').records)) === 0);
  }

  private async refusing(harm: Command[], mend: Command[]) {
    const standby = await this.standby();
    this.#spawned--;
    const strike = await this.onRedis(async (master) => {
      for (const command of harm) await master.call(...command);
      await pause(REFUSAL_TIME);
      for (const command of mend) await master.call(...command);
    });
    return async () => {
      await strike();
      if (standby.said('ready').length > 0) throw new Error('the standby has deposed a healthy process');
      await standby.kill();
    };
  }

  private async standby() {
    const standby = this.spawn();
    await standby.logged('standing by');
    await pause(this.random() * 300);
    return standby;
  }

  private async onRedis(harm: (master: Stage['redis']['servers'][number]) => Promise<unknown>) {
    await this.redis.settled();
    const master = await this.redis.master();
    return async () => {
      const outages = this.active.said('Redis is back').length;
      await harm(master);
      await this.active.logged('Redis is back', outages + 1);
    };
  }

  /** Sentinel would do it too, some 10 s later. */
  private async demote(server: Stage['redis']['servers'][number]) {
    const { port } = await this.redis.master();
    await until('the old master', () => server.call('REPLICAOF', '127.0.0.1', port).catch(() => false));
  }

  private async onLink(name: string) {
    return async () => {
      const downs = () => this.active.said('link down').filter(({ link }) => link === name).length;
      const before = downs();
      this.cut = name;
      await until('the link to fail', () => downs() > before);
      this.cut = undefined;
    };
  }
}

export async function runFaults({ faults, rate, seed, hold, calm, progress }: FaultPlan) {
  const random = seededRandom(seed);
  const ledger = new Ledger(random, hold);
  const redis = await startSentinelSet(REDIS);
  const rig = new Rig(4095, false);
  const stage = new Stage(rig, redis, random);
  const relays = [];
  try {
    // T1 is the standard's. Set-ups that a fault has swallowed are given up sooner, or they would hold every circuit.
    const timers = { setup: 5000, answer: 5000, repeat: 15_000 };
    const sentinel = { master: 'tandem', addresses: [`127.0.0.1:${redis.sentinel.port}`] };
    await rig.start({ redis: { sentinel } }, { caller: { timers }, callee: { timers, treat: ledger.treat } });
    for (const link of rig.config.links) {
      const relay = await udpRelay(Number(link.connect.split(':')[1]), () => stage.cut === link.name);
      relays.push(relay);
      Object.assign(link, { connect: `127.0.0.1:${relay.remote.port}`, sctp: SCTP });
    }
    // One neighbour is audited by CQM, and the other is not.
    rig.config.groups[1].circuitQuery = true;
    await stage.sentinelWaits(PATIENCE);
    stage.active = stage.spawn();
    await stage.active.logged('ready');
    await rig.whenPassing();
    ledger.offer(rig.caller, rate);

    const seizedTwice = () => rig.caller.exchange.account.seizedTwice + rig.callee.exchange.account.seizedTwice;
    const recoveries = [];
    for (const fault of faults) {
      await pause(calm * (0.5 + random()));
      const strike = await stage.faults[fault]();
      const struckAt = performance.now();
      const passedEarlier = await strike();
      const passedAt = await rig.whenPassing();
      const seconds = Math.round((passedEarlier || passedAt) - struckAt) / 1000;
      recoveries.push({ fault, seconds });
      progress?.(
        `${fault}: calls pass after ${seconds} s; so far ${rig.caller.exchange.account.dropped} dropped, ${seizedTwice()} seized twice`,
      );
    }
    await pause(calm);
    ledger.stop();
    rig.caller.exchange.releaseAll('answered');

    // The node's own timers get their time: T1 repeats a REL after 15 s.
    const notIdle = async () => {
      const stored = Object.values(await storedCircuits(await redis.master()));
      const here = 2 * rig.circuits - stored.filter((value) => value === 'i0').length;
      return here + rig.caller.exchange.busy + rig.callee.exchange.busy;
    };
    await until('idle circuits', async () => (await notIdle()) === 0, 40_000).catch(() => {});
    const hung = await notIdle();
    // A stop waits for the disk only so long, and leaves the rest in Redis.
    await stage.recordsWritten().catch(() => {});
    await stage.active.kill('SIGTERM');
    const { examples, ...account } = ledger.check(readRecords(rig.cdr), stage.partitions);
    const crashes = rig.processes.map(({ stderr }) => stderr).filter(Boolean);
    const { dropped, withoutRecord, recordedTwice, answered, setupsInPartition } = account;
    const wrong = dropped + withoutRecord + recordedTwice + hung + crashes.length;
    const passed = answered > 0 && wrong === 0 && seizedTwice() <= setupsInPartition;
    const records = readRecords(rig.cdr).filter(({ called }) => examples.some((call) => call.called === called));
    const kills = faults.filter((fault) => /kill(,| and)/.test(fault)).length;
    return {
      passed,
      kills,
      ...account,
      hung,
      seizedTwice: seizedTwice(),
      crashes,
      recoveries,
      evidence: [...examples, ...records],
    };
  } finally {
    ledger.stop();
    await rig.stop();
    await Promise.all([redis.stop(), ...relays.map((relay) => relay.close())]);
  }
}

/** So many kills, and every other fault `repeats` times, in an order that the seed gives. */
export function fullPlan(seed: number, kills: number, repeats: number): Fault[] {
  const times = (count: number, ...faults: Fault[]) => faults.flatMap((fault) => Array<Fault>(count).fill(fault));
  const random = seededRandom(seed);
  return [
    ...times(Math.ceil(kills / 2), 'kill and restart'),
    ...times(Math.floor(kills / 2), 'kill, with a standby'),
    ...times(repeats, 'freeze, with a standby', 'cut off from Redis, with a standby', 'restart Redis', 'empty Redis'),
    ...times(repeats, 'refuse writes, with a standby', 'deny XADD, with a standby', 'fill Redis, kill and restart'),
    ...times(repeats, 'kill the Sentinel master', 'switch the Sentinel master'),
    ...times(repeats, "cut the caller's link", "cut the called side's link"),
  ]
    .map((fault) => ({ fault, order: random() }))
    .sort((a, b) => a.order - b.order)
    .map(({ fault }) => fault);
}
