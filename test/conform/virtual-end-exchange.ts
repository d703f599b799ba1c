/** An end exchange in virtual time: Tandem's call control, with subscribers behind a group that passes nothing unknown on. */
import { build, decode, encode, get, Msg, NatureOfAddress, Tmr } from '../../src/isup/index.js';
import { checkSetup, iamFor, Q784_END, runScenario } from '../../src/tester/index.js';
import { answerTo } from '../../src/tester/scenario/answers.js';
import { type Setup, virtualEnvironment } from './virtual-environment.js';

const SUBSCRIBERS = 'version1';
const TMRS = { speech: Tmr.speech, '3.1kHz': Tmr.audio3k1, '64k': Tmr.unrestricted64k };

export interface EndSetup extends Setup {
  /** With nothing but the number that answers. */
  bare?: boolean;
  /** In place of the tester's. */
  end?: object;
  group?: object;
  /** How the number that answers does it: each message with its time, in milliseconds. */
  answers?: [number, string][];
}

/** The last digit decides, as in libss7-end-exchange.c. The operator's orders are for the latest call. */
function subscribers(
  { wire, clock },
  { pointCode, cics },
  {
    answers = [
      [30, 'ACM'],
      [200, 'ANM'],
    ],
  }: EndSetup,
) {
  const calls = new Map();
  let latest;
  const send = (name, cic, values = {}) => wire.send(pointCode, encode(build(name, cic, values)));
  function offer(cic) {
    const call = calls.get(cic);
    if (!call?.complete || call.checks) return;
    const later = (ms, ...message) =>
      clock.after(ms, () => calls.get(cic) === call && send(message[0], cic, message[1]));
    const last = call.digits.at(-1);
    if (last === '3') for (const [ms, name] of answers) later(ms, name);
    else if (last === '5') later(30, 'ACM');
    else later(30, 'REL', { causeIndicators: { cause: last === '4' ? 17 : 1 } });
  }
  function receive(message) {
    const { cic, type } = message;
    const number = get(message, 'calledPartyNumber') ?? get(message, 'subsequentNumber');
    if (type === Msg.IAM) {
      latest = cic;
      calls.set(cic, { digits: '', checks: get(message, 'natureOfConnectionIndicators').continuityCheck !== 0 });
    }
    const call = calls.get(cic);
    if (number && call) Object.assign(call, { digits: call.digits + number.digits, complete: number.endOfPulsing });
    if (type === Msg.COT && call) call.checks = !get(message, 'continuityIndicators').successful;
    if (number || type === Msg.COT) return offer(cic);
    if ([Msg.REL, Msg.RLC, Msg.RSC].includes(type)) calls.delete(cic);
    const answer = answerTo(message);
    if (answer) wire.send(pointCode, encode(answer));
  }
  const suspension = ({ initiator }) => ({ suspendResumeIndicators: { networkInitiated: initiator === 'network' } });
  const orders = {
    call({ number, bearer }) {
      latest = cics.find((cic) => !calls.has(cic));
      calls.set(latest, {});
      wire.send(
        pointCode,
        encode({ ...iamFor(number, '+4315550199', { transmissionMediumRequirement: TMRS[bearer] }), cic: latest }),
      );
    },
    answer: () => send('ANM', latest),
    release: () => send('REL', latest),
    suspend: (request) => send('SUS', latest, suspension(request)),
    resume: (request) => send('RES', latest, suspension(request)),
  };
  return { receive, orders };
}

/** Checks the set-up, and runs the scenarios one after another if it is right. */
export async function runOnEndExchange(setup: EndSetup = {}, scenarios = Q784_END) {
  const only = (tamper) => tamper && ((message, group) => (group === 'a' ? tamper(message, group) : message));
  const { environment, finish } = virtualEnvironment(scenarios[0], {
    ...setup,
    roles: ['a', SUBSCRIBERS],
    input: only(setup.input),
    output: only(setup.output),
  });
  const { profile, wire, clock, operator } = environment;
  const behind = profile.groups[SUBSCRIBERS];
  const { receive, orders } = subscribers(environment, behind, setup);
  let tester;
  wire.listen((pointCode, data) =>
    pointCode === behind.pointCode ? receive(decode(data)) : tester?.(pointCode, data),
  );

  const international = (digits) => ({ digits, natureOfAddress: NatureOfAddress.international });
  const ending = (digit) => international(behind.number.slice(0, -1) + digit);
  const end = {
    version: 2,
    answer: 10_000,
    numbers: setup.bare ? {} : { busy: ending(4), ringing: ending(5), unallocated: ending(6) },
    testerNumber: setup.bare ? undefined : international(profile.groups.a.number),
    ...setup.end,
  };
  const view = {
    clock,
    profile: {
      ...profile,
      end,
      quiet: 1000,
      groups: { a: { ...profile.groups.a, number: behind.number, ...setup.group } },
    },
    wire: {
      ...wire,
      listen(listener) {
        tester = listener;
        return () => {
          tester = undefined;
        };
      },
    },
    operator: setup.bare
      ? undefined
      : {
          can: () => true,
          async perform(request) {
            orders[request.action]?.(request);
            return request.action in orders || operator.perform(request);
          },
        },
  };
  const check = await finish(checkSetup(view, ['a'], 1000), 'the set-up check');
  const results = [];
  for (const scenario of check.faults.length > 0 ? [] : scenarios) {
    results.push(await finish(runScenario(scenario, { ...view, profile: check.profile }), scenario.id));
  }
  return { check, results };
}
