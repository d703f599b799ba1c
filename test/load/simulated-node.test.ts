import { expect, onTestFinished, test } from 'vitest';
import { encode } from '../../src/isup/index.js';
import { arrivalsAt, iamFor, runTrial, SimulatedNode } from '../../src/tester/load/index.js';

async function started(pointCode, peer, end, options = {}) {
  const station = new SimulatedNode({
    pointCode,
    links: [{ name: 'peer', role: 'ipsp', transport: 'sctp-udp', destinations: [peer], ...end }],
    groups: [{ pointCode: peer, cics: Array.from({ length: 200 }, (_, i) => i + 1) }],
    ...options,
  });
  onTestFinished(() => station.stop());
  await station.start();
  return station;
}

async function pair(calleeOptions?) {
  const callee = await started(2, 1, { listen: { hosts: ['127.0.0.1'], port: 0 } }, calleeOptions);
  const caller = await started(1, 2, { connect: callee.links()[0].local });
  await Promise.all([caller.whenReady(), callee.whenReady()]);
  return { caller, callee };
}

const iam = encode(iamFor('+4420'));

test('two stations run a trial over SCTP, with their timers in real time', async () => {
  const { caller, callee } = await pair({ treat: () => ({ kind: 'answer', after: 5 }) });
  const arrivals = arrivalsAt({ rate: 500, duration: 200, poisson: false }, Math.random);
  const result = await runTrial({ arrivals, duration: 200, iams: () => iam, hold: () => 10 }, [
    { exchange: caller.exchange, group: 0 },
  ]);
  expect(result).toMatchObject({ offered: 100, answered: 100, lost: 0 });
  expect(callee.exchange.account).toMatchObject({ receivedAnswered: 100, seizedTwice: 0 });
  expect(caller.exchange.busy).toBe(0);
});

test('a release that is lost while the far end is away is sent again', async () => {
  const { caller, callee } = await pair();
  const call = caller.exchange.place({ iam, hold: Infinity });
  await caller.until(() => call.outcome === 'answered');
  await caller.stop();
  caller.exchange.release(call);
  expect(await callee.whenIdle(AbortSignal.abort())).toBe(false);
  await caller.start();
  await Promise.all([caller.whenIdle(), callee.whenIdle()]);
  expect(caller.exchange.account).toMatchObject({ ended: 1, dropped: 0, repeatedMessages: 1 });
});
