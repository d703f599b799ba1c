import { expect, test } from 'vitest';
import { silentLog } from '../../src/log.js';
import { CallAgent } from '../../src/media/index.js';
import { firstTransaction, Transactions } from '../../src/media/mgcp/transactions.js';

function rig(firstId = 1) {
  const self = { now: 0, sent: [], outcomes: [], executed: [] };
  const ports = {
    now: () => self.now,
    random: () => 1,
    timeout: () => 5000,
    send: (text) => self.sent.push([self.now, text.split('\r\n')[0]]),
    execute: (command) => self.executed.push(command.verb) && 200,
  };
  const transactions = new Transactions(ports, firstId);
  return Object.assign(self, {
    transactions,
    audit: () =>
      transactions.start(
        { verb: 'AUEP', endpoint: 'a@gw', parameters: {} },
        { done: (response) => self.outcomes.push([self.now, response?.code]) },
      ),
    wait(time) {
      const end = self.now + time;
      while (transactions.nextDeadline() <= end) {
        self.now = transactions.nextDeadline();
        transactions.tick();
      }
      self.now = end;
    },
  });
}

test('a command is repeated with its id at doubling intervals, and then given up', () => {
  const { audit, wait, sent, outcomes } = rig();
  audit();
  wait(60_000);
  expect(sent).toEqual([0, 200, 600, 1400, 3000].map((at) => [at, 'AUEP 1 a@gw MGCP 1.0']));
  expect(outcomes).toEqual([[5000, undefined]]);
});

test('the timer learns how slow a gateway is, and a repeated response counts once', () => {
  const { audit, wait, sent, outcomes, transactions } = rig();
  for (let id = 1; id <= 10; id++) {
    sent.length = 0;
    audit();
    wait(700);
    transactions.receive(`200 ${id} OK\r\n.\r\n200 ${id} OK\r\n`);
  }
  expect(sent).toHaveLength(1);
  expect(outcomes).toHaveLength(10);
  expect(transactions.roundTrip).toBe(700);
});

test('a provisional response gives more time, and the final one is acknowledged as often as it comes', () => {
  const { audit, wait, sent, outcomes, transactions } = rig();
  audit();
  wait(10);
  transactions.receive('100 1 Pending\r\n');
  wait(8000);
  transactions.receive('200 1 OK\r\nK:\r\n');
  transactions.receive('200 1 OK\r\nK:\r\n');
  expect(sent.map(([at, line]) => `${at} ${line.slice(0, 6)}`)).toEqual([
    '0 AUEP 1',
    '5010 AUEP 1',
    '8010 000 1',
    '8010 000 1',
  ]);
  expect(outcomes).toEqual([[8010, 200]]);
});

test('provisional responses do not keep a command alive for ever', () => {
  const { audit, wait, outcomes, transactions } = rig();
  audit();
  for (let second = 0; second < 30; second++) {
    transactions.receive('101 1 Queued\r\n');
    wait(1000);
  }
  expect(outcomes).toEqual([[20_000, undefined]]);
});

test('a pause of our own process is not taken for silence', () => {
  const self = rig();
  self.audit();
  self.now = 8000;
  self.transactions.tick();
  self.transactions.receive('200 1 OK\r\n');
  expect(self.outcomes).toEqual([[8000, 200]]);
});

test("a gateway's command is carried out once and answered each time, and a faulty one refused", () => {
  const { transactions, executed, sent, wait } = rig();
  for (const pause of [0, 29_000, 2000]) {
    wait(pause);
    transactions.receive('RSIP 9 *@gw MGCP 1.0\r\nRM: restart\r\n');
  }
  transactions.receive('RSIP 10 *@gw MGCP 2.0\r\n.\r\nNTFY 11 a@gw MGCP 1.0\r\n???\r\n.\r\nnoise');
  expect(executed).toEqual(['RSIP', 'RSIP']);
  expect(sent.map(([, line]) => line)).toEqual(['200 9 OK', '200 9 OK', '200 9 OK', '528 10', '510 11']);
});

test('ids wrap to 1, and a later process starts beyond those of an earlier one', () => {
  const { audit, sent } = rig(999_999_999);
  audit();
  audit();
  expect(sent.map(([, line]) => line.split(' ')[1])).toEqual(['999999999', '1']);
  const start = Date.UTC(2026, 0, 5);
  expect(firstTransaction(start + 1000) - firstTransaction(start)).toBe(100_000);
});

test("a standby's ids start from its takeover, by when its predecessor has long passed those of its start", () => {
  let now = Date.UTC(2026, 0, 5);
  const sent = [];
  const agent = new CallAgent({
    ...{ now: () => now, timeOfDay: () => now, random: () => 1, log: silentLog, later() {}, event() {} },
    send: (_gateway, datagram) => sent.push(datagram),
    whenStored: (action) => action(),
  });
  now += 60_000;
  agent.configure({
    mediaGateways: [{ name: 'mg', timeout: 5000, heartbeat: 2000, maxInFlight: 4 }],
    groups: [{ name: 'a', cics: [1], media: { gateway: 'mg', endpoint: '{cic}@gw' } }],
  });
  agent.tick();
  expect(sent).toEqual([`AUEP ${firstTransaction(now)} 1@gw MGCP 1.0\r\nF: I, RM\r\n`]);
});
