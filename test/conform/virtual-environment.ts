import { createExchange } from '../../src/callcontrol/index.js';
import { configFrom } from '../../src/config/index.js';
import { builtInPlan, builtInProfile, operatorOf } from '../../src/conformance/built-in-plan.js';
import { cicOf, decode, encode, type IsupMessage } from '../../src/isup/index.js';
import { Router } from '../../src/routing/index.js';
import { VirtualClock } from '../../src/simulation/index.js';
import { Q784, type Result, runScenario, type Scenario } from '../../src/tester/index.js';
import { rolesOf } from '../../src/tester/scenario/run.js';

/** Gives what takes a message's place: itself, another, several, or nothing. */
type Tamper = (message: IsupMessage, group: string) => IsupMessage | Uint8Array | IsupMessage[] | undefined;

export interface Setup {
  /** On what the exchange sends, and on what it receives. */
  output?: Tamper;
  input?: Tamper;
  /** The exchange runs on what this returns, while the tester believes the original. */
  settings?: (config) => object;
  profile?: object;
  operator?: (real) => object | undefined;
  /** The milliseconds that a message takes. Only those of one link selection keep their order. */
  latency?: () => number;
  /** Left out: the timers have the standard's values. */
  shortTimers?: boolean;
  /** The exchange has the groups of these roles. Left out: those of the scenario. */
  roles?: string[];
}

const configs = new Map();

function configOf(roles, timers) {
  const key = `${roles} ${timers}`;
  if (!configs.has(key)) configs.set(key, configFrom(builtInPlan(roles, timers)).config);
  return configs.get(key);
}

/** A real exchange behind the tester's ports, in virtual time. */
export function virtualEnvironment(first: Scenario, setup: Setup = {}) {
  const config = configOf(setup.roles ?? rolesOf(first), setup.shortTimers ? (first.timers ?? []) : []);
  const settings = setup.settings?.(config) ?? config;
  const clock = new VirtualClock(1_000_000);
  const { now, after } = clock;

  const arrivals = new Map();
  const carry = (direction: 'input' | 'output', pointCode, bytes, deliver) => {
    const tamper = setup[direction];
    const group = config.groups.find((each) => each.pointCode === pointCode).name;
    for (const message of tamper ? [tamper(decode(bytes), group) ?? []].flat() : [bytes]) {
      const data = message instanceof Uint8Array ? message : encode(message);
      const path = `${direction} ${pointCode} ${cicOf(data) % 16}`;
      arrivals.set(path, Math.max(arrivals.get(path) ?? 0, now() + (setup.latency?.() ?? 1)));
      after(arrivals.get(path) - now(), () => deliver(data));
    }
  };

  let receiver;
  const exchange = createExchange(settings, {
    callIdPrefix: 'test-',
    router: new Router(settings),
    now,
    send: (pointCode, _sls, bytes) => carry('output', pointCode, bytes, (data) => receiver?.(pointCode, data)),
  });
  const operator = operatorOf({
    exchange,
    observe: (observer) => exchange.observe(observer),
    pinCongestion: (level) => exchange.setAdmission({ level, refuse: 0, refusePriority: false }),
  });
  const environment = {
    profile: { ...builtInProfile(config), ...setup.profile },
    operator: setup.operator ? setup.operator(operator) : operator,
    clock,
    wire: {
      send: (pointCode, bytes) => carry('input', pointCode, bytes, (data) => exchange.transfer(pointCode, data)),
      listen(listener) {
        receiver = listener;
        return () => {
          receiver = undefined;
        };
      },
      userPartUnavailable: (pointCode) => after(1, () => exchange.status(pointCode, 'user-inaccessible')),
    },
  };
  for (const { pointCode } of config.groups) exchange.resume(pointCode);

  /** Lets time pass until the work is done. */
  async function finish<T>(work: Promise<T>, what: string): Promise<T> {
    let result: T | undefined;
    const running = work.then((done) => {
      result = done;
    });
    for (;;) {
      await new Promise(setImmediate);
      if (result) return result;
      const next = Math.min(clock.next() ?? Infinity, exchange.nextDeadline() ?? Infinity);
      if (next === Infinity) return Promise.race([running, Promise.reject(new Error(`${what} hangs`))]);
      clock.time = Math.max(now(), next);
      exchange.tick();
      clock.run();
    }
  }
  const run = (scenario = first, signal?): Promise<Result> =>
    finish(runScenario(scenario, environment, signal), scenario.id);
  return { exchange, environment, run, finish, after };
}

export const runVirtual = (scenario: Scenario, setup: Setup = {}) => virtualEnvironment(scenario, setup).run();

/** A setup with state is made anew for each test. */
export const runAll = (setup: Setup | (() => Setup) = {}, scenarios = Q784) =>
  Promise.all(scenarios.map((each) => runVirtual(each, typeof setup === 'function' ? setup() : setup)));

export const test784 = (id: string) => Q784.find((each) => each.id === id);

/** Each test that did not pass, with its verdict and reason. */
export const notPassed = (results: Result[]) =>
  Object.fromEntries(results.filter((r) => r.verdict !== 'pass').map((r) => [r.id, `${r.verdict}: ${r.reason}`]));
