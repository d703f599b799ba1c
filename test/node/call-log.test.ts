import { expect, test } from 'vitest';
import { CallLog } from '../../src/node/call-log.js';
import { callRecord } from '../jobs/support.js';
import { keptLog } from './support.js';

function callLog(level = 'info') {
  const log = keptLog();
  return { log, calls: new CallLog(log, { level, format: 'json', callsPerSecond: 20 }) };
}

test('a few calls a second get a line each; at load they are only counted', () => {
  const { log, calls } = callLog();
  const second = (count) => {
    const before = log.said('call cleared').length;
    for (let call = 0; call < count; call++) calls.callEnded(callRecord());
    calls.nextSecond();
    return log.said('call cleared').length - before;
  };
  expect([5, 20, 1000, 1000, 1000, 5, 5, 0, 0, 0].map(second)).toEqual([5, 20, 20, 0, 0, 0, 5, 0, 0, 0]);
  expect(log.said('more calls')).toMatchObject([{ calls: 2985, answered: 2985, seconds: 10 }]);
  expect(calls.trace(callRecord())).toBeUndefined();
});

test('a flood of one alarm is cut short, and hides no other', () => {
  const { log, calls } = callLog();
  for (let cic = 0; cic < 1000; cic++) calls.alarm({ kind: 'unequipped-cic', pointCode: 1, cic, text: 'no such CIC' });
  calls.alarm({ kind: 't5-expired', pointCode: 1, cic: 1, text: 'no RLC' });
  calls.summarize();
  expect(log.said('no such CIC')).toHaveLength(5);
  expect(log.said('no RLC')).toHaveLength(1);
  expect(log.said('more such alarms')).toMatchObject([{ alarm: 'unequipped-cic', count: 995 }]);
});

test("a call's trace survives any bytes, and has a bound", () => {
  const { log, calls } = callLog('debug');
  const trace = calls.trace(callRecord());
  for (let count = 0; count < 1000; count++) trace.message('in', 1, Uint8Array.of(1, 0, 1, count));
  expect(log.said('received malformed')).toHaveLength(100);
});
