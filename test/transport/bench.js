// Helpers for the contract. Like it, they run without vitest.
import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';

/** An M3UA common header, which TCP needs, then a number, then filling that depends on it. */
export function message(number, length = 60) {
  const bytes = Buffer.alloc(length, number % 251);
  bytes.writeUInt32BE(0x01000101, 0);
  bytes.writeUInt32BE(length, 4);
  bytes.writeUInt32BE(number, 8);
  return bytes;
}

/** Attaches to an association and records all that it reports. */
export function watch(association, onMessage = () => {}) {
  const changes = new EventEmitter();
  const seen = { messages: [], drains: 0, restarts: 0, paths: [], closes: [] };
  const note = () => changes.emit('change');
  association.attach({
    message(stream, data) {
      onMessage(stream, data);
      note(seen.messages.push({ stream, data }));
    },
    drain: () => note(seen.drains++),
    restart: () => note(seen.restarts++),
    path: (host, reachable) => note(seen.paths.push([host, reachable])),
    close: (reason) => note(seen.closes.push(reason)),
  });
  const until = async (condition) => {
    while (!condition()) {
      assert.deepEqual(seen.closes, [], `closed while waiting for ${condition}`);
      await once(changes, 'change');
    }
  };
  return Object.assign(seen, {
    until,
    received: (count) => until(() => seen.messages.length >= count),
    closed: () => until(() => seen.closes.length > 0).then(() => seen.closes[0]),
    numbers: (stream) =>
      seen.messages.filter((each) => (stream ?? each.stream) === each.stream).map(({ data }) => data.readUInt32BE(8)),
  });
}

export const range = (count) => Array.from({ length: count }, (_, index) => index);

/**
 * Opens things for one case, and closes them after it. `setup` has the `engines` module, the options of the `server`
 * and the `client`, and `route(listener)`, which gives a way to the listener that can be `cut` and `mend`ed.
 */
export function bench(setup) {
  const { engines } = setup;
  const opened = [];
  const keep = (thing) => opened.push(thing) && thing;
  const self = {
    ...setup,
    async listen(options = {}) {
      const arrivals = new EventEmitter();
      const accepted = [];
      const local = { hosts: ['127.0.0.1'], port: 0 };
      const listener = await engines.listen({ ...setup.server, local, ...options }, (association) => {
        arrivals.emit('arrival', accepted.push(keep(association)));
      });
      const next = async () => {
        if (accepted.length === 0) await once(arrivals, 'arrival');
        return accepted.shift();
      };
      return Object.assign(keep(listener), { next });
    },
    connect: async (remote, options = {}) => keep(await engines.connect({ ...setup.client, remote, ...options })),
    route: async (listener) => keep(await setup.route(listener)),
    async pair(options = {}) {
      const listener = await self.listen(options);
      const client = await self.connect(listener.local, options);
      return { listener, client, server: await listener.next() };
    },
    async close() {
      for (const thing of opened) thing.abort?.();
      await Promise.all(opened.map((thing) => thing.close()));
    },
  };
  return self;
}
