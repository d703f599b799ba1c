import { build, get, Msg, Param, set, withoutParams } from '../../src/isup/index.js';
import type { Setup } from './virtual-environment.js';

const NEVER = 86_400_000;

/** Changes the messages of one type that the exchange sends. */
const sends = (name, change): Setup => ({
  output: (message, group) => (message.type === Msg[name] ? change(message, group) : message),
});
const timer = (name, ms): Setup => ({
  settings: (config) => ({ ...config, timers: { ...config.timers, [name]: ms } }),
});
const group = (name, changes): Setup => ({
  settings: (config) => ({
    ...config,
    groups: config.groups.map((each) => (each.name === name ? { ...each, ...changes } : each)),
  }),
});
const causeOf = (message) => get(message, 'causeIndicators').cause;

/** Each fault with all the tests that it must fail, and the first deviation that each must report. */
export const FAULTS: Record<string, { setup: Setup | (() => Setup); fails: Record<string, RegExp> }> = {
  'CPG is dropped': {
    setup: sends('CPG', () => undefined),
    fails: {
      '2.3.2': /^expected CPG on a\/1 within 8 s, and none came$/,
      ...Object.fromEntries([3, 4, 7, 8, 9].map((n) => [`1.7.2.${n}`, /^expected CPG on (b|version1)\/1 within/])),
      '6.6.2': /^expected CPG on a\/1 within/,
    },
  },
  'FOT is sent twice': {
    setup: sends('FOT', (message) => [message, message]),
    fails: Object.fromEntries([1, 2, 3, 4].map((n) => [`6.4.${n}`, /^expected REL on [ab]\/\d+, got FOT$/])),
  },
  'SUS says "user" whoever suspended': {
    setup: sends('SUS', (message) => set(message, 'suspendResumeIndicators', { networkInitiated: false })),
    fails: {
      '3.5': /^SUS on a\/1: Suspend\/resume indicators: networkInitiated is false, expected true$/,
      '5.2.4': /networkInitiated is false, expected true$/,
    },
  },
  'no answer is released with cause 16': {
    setup: sends('REL', (message) =>
      causeOf(message) === 19 && get(message, 'causeIndicators').location === 7
        ? set(message, 'causeIndicators', { cause: 16 })
        : message,
    ),
    fails: { '5.2.2': /^REL on a\/1: Cause indicators: cause is 16, expected 19$/ },
  },
  'timer expiry is located at the user': {
    setup: sends('REL', (message) =>
      causeOf(message) === 102 ? set(message, 'causeIndicators', { location: 0 }) : message,
    ),
    fails: { '5.2.1': /location is 0, expected 7$/ },
  },
  'CFN has no diagnostics': {
    setup: sends('CFN', (message) => build('CFN', message.cic, { causeIndicators: { cause: causeOf(message) } })),
    fails: {
      ...Object.fromEntries([2, 5, 7].map((n) => [`1.7.1.${n}`, /diagnostics is absent, expected 0x5a$/])),
      ...Object.fromEntries([2, 3, 6, 7].map((n) => [`1.7.2.${n}`, /^CFN on a\/1: its diagnostics should name/])),
    },
  },
  'UPA is cut short': {
    setup: sends('UPA', (message) => Uint8Array.of(message.cic, 0, Msg.UPA)),
    fails: { '8.2.1': /^UPA on a\/1 is malformed: UPA ends before its pointers$/ },
  },
  'the call history is lost': {
    setup: { output: (message) => withoutParams(message, Param.callHistoryInformation) },
    fails: { '2.4.2': /^ANM on a\/1: Call history information is missing$/ },
  },
  'GRA never reports a blocked circuit': {
    setup: sends('GRA', (message) =>
      build('GRA', message.cic, { rangeAndStatus: { range: message.params[0].value[0] } }),
    ),
    fails: { '1.2.5': /^GRA on b\/1: Range and status: status is 0000, expected 0010$/ },
  },
  'T7 is missing': {
    setup: timer('t7', NEVER),
    fails: { '5.2.1': /^expected REL on b\/1 when T7 expired, and none came$/ },
  },
  'T9 is too short': {
    setup: timer('t9', 60_000),
    fails: { '5.2.2': /^REL on a\/1 came 30 s before T9 was due$/ },
  },
  'T13 is missing, so that T12 repeats for ever': {
    setup: timer('t13', NEVER),
    fails: { '5.2.6': /^expected an alarm for b\/1, and none was raised$/ },
  },
  'T22 is missing': {
    setup: timer('t22', NEVER),
    fails: { '5.2.11': /^expected GRS on b\/1 when T22 expired, and none came$/ },
  },
  'the satellite is not counted': {
    setup: group('satellite', { satellite: false }),
    fails: { '2.3.4': /satellites is 0, expected 1$/ },
  },
  'the end with the lower point code controls the even circuits': {
    setup: { settings: (config) => ({ ...config, node: { ...config.node, pointCode: 7000 } }) },
    fails: {
      '6.2.1': /^expected IAM on a within 8 s, and none came$/,
      '6.3.1': /^IAM on a\/\d+: the call should have gone no further$/,
      '7.1.3': /^expected IAM on a within 8 s, and none came$/,
    },
  },
  'a test call lifts a block': {
    setup: {
      input: (message) =>
        message.type === Msg.IAM && get(message, 'callingPartysCategory') === 13
          ? set(message, 'callingPartysCategory', 10)
          : message,
    },
    fails: { '1.3.2.4': /does not seize b\/1: IAM on b\/1: this circuit should not have been seized$/ },
  },
  'the congestion level of a neighbour is ignored': {
    setup: { input: (message) => withoutParams(message, Param.automaticCongestionLevel) },
    fails: { '8.1.1': /^all of 20 calls went to an exchange at congestion level 2$/ },
  },
  'the circuit hangs after a call with 3.1 kHz audio': {
    setup: () => {
      let hung;
      return {
        input(message, group) {
          if (message.type === Msg.IAM && get(message, 'transmissionMediumRequirement') === 3) hung ??= group;
          return message.type === Msg.RLC && hung && group === hung ? undefined : message;
        },
      };
    },
    fails: { '7.2.1': /^proving the circuits idle: a call on a\/\d+ did not reach b$/ },
  },
};
