/** MTP routing alone, over links that the test plays through the seam. */
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { silentLog } from '../../src/log.js';
import { Destination, reroute } from '../../src/transport/mtp/destination.js';
import { bringsUpOwnAsp } from '../../src/transport/mtp/service.js';
import { ITU } from '../../src/variant/index.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function destinationOver(...priorities) {
  const told = [];
  const user = { pause: () => told.push('pause'), resume: () => told.push('resume'), status: (_, s) => told.push(s) };
  const destination = new Destination(2, { variant: ITU, log: silentLog, user });
  const links = priorities.map((priority) => {
    const link = { up: true, sent: [], drains: [], unconfirmed: [] };
    const route = { link: { settings: { priority }, dropped: 0 }, destination, state: 'available', pending: false };
    const path = {
      route,
      carried: 0,
      send(_opc, sls, [number]) {
        path.carried |= 1 << sls;
        link.sent.push(number);
      },
      retrieve: () => link.unconfirmed.splice(0).map((number) => ({ opc: 1, sls: 0, data: Buffer.of(number) })),
      drain: () => new Promise((resolve) => link.drains.push(resolve)),
    };
    route.path = () => (link.up ? path : undefined);
    const set = (up) => {
      link.up = up;
      reroute([route]);
    };
    return Object.assign(link, { route, path, set });
  });
  destination.routes = links.map(({ route }) => route);
  reroute(destination.routes);
  const send = (number, sls = 0) => destination.send(1, sls, Buffer.of(number));
  const drain = async () => {
    for (const link of links) for (const resolve of link.drains.splice(0)) resolve();
    await Promise.resolve();
  };
  return { destination, links, send, drain, told };
}

test('changeover sends what was retrieved before what was held', async () => {
  const { links, send, drain } = destinationOver(1, 2);
  const [best, spare] = links;
  best.set(false);
  send(1);
  best.set(true);
  send(2);
  expect(best.sent).toEqual([]);
  spare.unconfirmed = [1];
  spare.set(false);
  await drain();
  expect(best.sent).toEqual([1, 2]);
});

test('changeback holds only the SLS values that were on the old link, until that has delivered them', async () => {
  const { links, send, drain } = destinationOver(1, 2);
  const [best, spare] = links;
  best.set(false);
  send(1, 3);
  best.set(true);
  send(2, 3);
  send(3, 4);
  expect([best.sent, spare.sent]).toEqual([[3], [1]]);
  await drain();
  expect(best.sent).toEqual([3, 2]);
});

test('messages wait for a route that is expected, and are dropped when it does not come', () => {
  const { destination, links, send, told } = destinationOver(1);
  const [link] = links;
  link.route.pending = true;
  link.set(false);
  expect(send(1)).toBe(true);
  link.set(true);
  link.set(false);
  send(2);
  expect([link.sent, told, destination.dropped]).toEqual([[1], ['resume'], 0]);
  link.route.pending = false;
  link.set(false);
  expect([send(3), told, destination.dropped]).toEqual([false, ['resume', 'pause'], 2]);
});

test('a congested path is reported with the first message and every eighth, and a full one takes none', async () => {
  const { links, send, told } = destinationOver(1);
  links[0].path.congested = true;
  for (let number = 0; number < 17; number++) await send(number);
  expect(told).toEqual(['resume', 'congested', 'congested', 'congested']);
  links[0].path.full = true;
  expect([send(17), links[0].sent.length]).toEqual([false, 17]);
});

test.each([
  ['one circuit', 2, () => 1],
  ['one circuit', 3, () => 1],
  ['the even circuits', 3, (call) => 2 + 2 * (call % 15)],
  ['the even circuits', 5, (call) => 2 + 2 * (call % 15)],
])('calls in turn on %s spread over %i links', async (_, count, cicOf) => {
  const { links, send, drain } = destinationOver(...Array(count).fill(1));
  for (let call = 0; call < 150; call++) {
    for (const message of [0, 1]) send(message, cicOf(call) & 15);
    await drain();
    vi.advanceTimersByTime(1000);
  }
  const loads = links.map(({ sent }) => sent.length);
  expect(loads.reduce((sum, load) => sum + load)).toBe(300);
  expect(Math.max(...loads) - Math.min(...loads)).toBeLessThanOrEqual(10);
});

test('an SLS that is in use stays on its link, and a silent one moves only by changeback', async () => {
  const { links, send, drain } = destinationOver(1, 1);
  for (let number = 0; number < 50; number++) {
    send(number);
    vi.advanceTimersByTime(999);
  }
  vi.advanceTimersByTime(1);
  send(50);
  expect(links.map(({ sent }) => sent.length)).toEqual([50, 0]);
  await drain();
  expect(links[1].sent).toEqual([50]);
});

test('nothing is taken back from a link that is still up, nor from the last one while it leaves in good order', () => {
  const { links } = destinationOver(1, 1);
  const [first, second] = links;
  first.unconfirmed = [1];
  second.set(false);
  first.path.leaving = true;
  first.set(false);
  expect([first.unconfirmed, first.sent]).toEqual([[1], []]);
});

test('one congested link of two makes the destination congested', () => {
  const { destination, links } = destinationOver(1, 1);
  links[1].path.congested = true;
  expect(destination.congested).toBe(true);
});

test('a broadcast goes to every link of its application server, whatever their priority, and to no other', () => {
  const { links, send } = destinationOver(1, 2, 1);
  const broadcast = { correlate: () => undefined };
  for (const { path } of links.slice(0, 2)) path.broadcast = broadcast;
  links[0].set(true);
  send(7);
  expect(links.map(({ sent }) => sent)).toEqual([[7], [7], []]);
});

test('who sends ASP Up', () => {
  const links = [{ role: 'asp' }, { role: 'sgp', connect: {} }, { role: 'ipsp' }, { role: 'ipsp', exchange: 'double' }];
  expect(links.map(bringsUpOwnAsp)).toEqual([true, false, false, true]);
});
