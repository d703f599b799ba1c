import { afterEach, expect, test, vi } from 'vitest';
import { SocketAssociation } from '../../src/transport/sctp/socket-association.js';

afterEach(() => vi.restoreAllMocks());

test('associations that always have more to read share the time, however often each is asked', async () => {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const endpoint = { hosts: ['127.0.0.1'], port: 2905 };
  const busy = (cost: number) => {
    const socket = { dialect: { msgEor: 1, msgNotification: 2 }, flags: 1, receive: () => 8, await() {}, close() {} };
    const side = { time: 0, association: new SocketAssociation('usrsctp', socket, endpoint, endpoint, 1) };
    const message = () => {
      now += cost;
      side.time += cost;
    };
    side.association.attach({ message, close() {} });
    return side;
  };
  const [caller, called] = [busy(0.005), busy(0.001)];
  for (let turn = 0; turn < 20; turn++) {
    await new Promise(setImmediate);
    caller.association.service();
  }
  for (const { association } of [caller, called]) association.abort();
  expect(called.time).toBeGreaterThan(60);
  // Equally many messages would make it 5. A turn ends a little after its time, and the dearer one later.
  expect(caller.time / called.time).toSatisfy((ratio) => ratio > 0.9 && ratio < 1.3);
});
