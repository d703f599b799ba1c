/** The node that `tandem conform` starts: a group for each role, and the tester's view of it. */
import type { Exchange, TimerName as NodeTimer, Observer } from '../callcontrol/index.js';
import type { Config } from '../config/index.js';
import {
  type GroupProfile,
  type Operator,
  type OperatorRequest,
  type Profile,
  TIMER_NAMES,
  type TimerName,
} from '../tester/index.js';

const NODE_POINT_CODE = 5000;
const E1 = '1-15,17-31';
const MULTIRATE = { cics: `${E1},33-47,49-63`, bearers: ['speech', '64k', '2x64k', '384k', '1536k', '1920k'] };

/** The node's point code lies between those of `a` and `b`, so it controls the even circuits of one, the odd of the other. */
const GROUPS = {
  a: { pointCode: 4001, cics: '1-40', delay: '7ms' },
  b: { pointCode: 6002, cics: '1-40', delay: '11ms' },
  version1: { pointCode: 6003, cics: E1, signalling: 'isup-v1' },
  satellite: { pointCode: 6004, cics: E1, satellite: true, delay: '270ms' },
  continuity: { pointCode: 6005, cics: E1, continuityCheck: true },
  echo: { pointCode: 6006, cics: E1, echoControl: true },
  noFallback: { pointCode: 6007, cics: E1, bearers: ['speech', '3.1khz', '64k'] },
  multirateA: { pointCode: 4008, ...MULTIRATE },
  multirateB: { pointCode: 6009, ...MULTIRATE },
};

/** +999 is no country's. */
const prefixOf = (pointCode: number) => `999${pointCode % 10}`;

/** Each differs from those it could be taken for by more than the tolerance. No long one is near a multiple of its short one. */
const SHORT_TIMERS: Partial<Record<NodeTimer, number>> = {
  ...{ t1: 300, t12: 300, t14: 300, t16: 300, t18: 300, t20: 300, t22: 300, t24: 200, t25: 400, t26: 700 },
  ...{ t5: 1100, t13: 1100, t15: 1100, t17: 1100, t19: 1100, t21: 1100, t23: 1100 },
  ...{ t4: 500, t6: 500, t7: 500, t8: 500, t9: 500, t27: 500, t30: 500, t34: 500, t35: 500, t36: 500 },
};
const TOLERANCE = 50;
/** Far longer than an answer takes, as the machine may be busy, and shorter than any timer that runs unshortened. */
const RESPONSE = 8000;
/** The node lifts congestion control by one level at each expiry of T30. */
const CONGESTION_LEVELS = 2;

const nodeTimer = (name: TimerName): NodeTimer => (name === 'acc' ? 't30' : name);

/** The keys of the node's configuration, with the groups of these roles alone, and only these timers short. */
export function builtInPlan(roles: readonly string[], timers: readonly TimerName[]) {
  const groups = Object.entries(GROUPS).filter(([role]) => roles.includes(role));
  return {
    node: { name: 'conform', pointCode: NODE_POINT_CODE, countryCode: '43' },
    overload: { enabled: false },
    timers: Object.fromEntries(timers.map(nodeTimer).map((name) => [name, `${SHORT_TIMERS[name]}ms`])),
    groups: groups.map(([name, group]) => ({ name, ...group })),
    routes: groups.map(([name, { pointCode }]) => ({ prefix: prefixOf(pointCode), choices: [name] })),
  };
}

export function builtInProfile({ node, groups, timers }: Config): Profile {
  const roles = groups.map(({ name, pointCode, cics, delay, signalling }): [string, GroupProfile] => {
    const operatorPrefix = prefixOf(pointCode);
    const version = signalling === 'isup-v1' ? 1 : 2;
    return [name, { name, pointCode, cics, delay, version, operatorPrefix, number: `${operatorPrefix}5550123` }];
  });
  const durationOf = (name: TimerName) =>
    (timers[nodeTimer(name)] ?? timers.t6) * (name === 'acc' ? CONGESTION_LEVELS : 1);
  return {
    pointCode: node.pointCode,
    international: true,
    type: 'B',
    groups: Object.fromEntries(roles),
    timers: Object.fromEntries(TIMER_NAMES.map((name) => [name, durationOf(name)])),
    response: RESPONSE,
    tolerance: TOLERANCE,
    settle: 0,
  };
}

export interface Operated {
  readonly exchange: Exchange;
  observe(observer: Observer): unknown;
  pinCongestion(level: 0 | 1 | 2): void;
}

export function operatorOf(node: Operated): Operator {
  const alarms: { pointCode: number; cic: number | undefined; at: number }[] = [];
  node.observe({ alarm: (alarm) => alarms.push(alarm) });
  const perform = ({ action, group: { name, pointCode }, cics, kind, level, since }: OperatorRequest): boolean => {
    const { exchange } = node;
    switch (action) {
      case 'alarm':
        // The node's clock counts whole milliseconds.
        return alarms.some(
          (each) => each.pointCode === pointCode && each.cic === cics[0] && each.at + TOLERANCE >= since,
        );
      case 'block':
      case 'unblock':
        exchange[action](name, cics, kind);
        break;
      case 'reset':
      case 'checkContinuity':
        exchange[action](name, cics);
        break;
      case 'congest':
        node.pinCongestion(level);
        break;
      default:
        exchange.setFaulty(name, cics, action === 'breakPath' || action === 'jam');
    }
    return true;
  };
  return { can: () => true, perform: async (request) => perform(request) };
}
