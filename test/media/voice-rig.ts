/** Real osmo-mgw and real RTP around a node. Each circuit has a time slot, into which a test speaks and listens. */
import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';
import { until } from '../../rigs/redis.js';
import { MgcpClient } from '../../src/media/local/client.js';
import { OsmoMgw, osmoTemplate } from '../../src/media/local/osmo-mgw.js';
import { FRAME, TimeSlot } from '../../src/media/local/time-slot.js';
import { needCommand } from '../support/needs.js';

export async function gatewayFor(context, endpoints = 128) {
  needCommand(context, 'osmo-mgw');
  const process = await new OsmoMgw(endpoints).start();
  const client = await MgcpClient.open(process.address);
  const slots = [];
  onTestFinished(async () => {
    for (const each of [...slots, client]) each.close();
    await process.stop();
  });
  return {
    process,
    slots,
    address: `${process.address.host}:${process.address.port}`,
    media: (gateway: string, offset: number, more = {}) => ({ gateway, endpoint: osmoTemplate(offset), ...more }),
    /** The time slots of a group, by CIC. Each keeps what it has `heard`. */
    async slotsAt(offset: number, circuits: number, coding = 'PCMA') {
      const group = [];
      for (let cic = 1; cic <= circuits; cic++) {
        const slot = await TimeSlot.open(client, `rtpbridge/${(offset + cic).toString(16)}@mgw`, coding);
        slots.push(slot);
        group[cic] = Object.assign(slot, { heard: [], onAudio: (payload) => slot.heard.push(payload) });
      }
      return group;
    },
    /** Resolves when it has dealt with a packet that was sent before. It reads one from each socket in turn. */
    async caughtUp() {
      const endpoint = `rtpbridge/${endpoints.toString(16)}@mgw`;
      for (let turn = 0; turn < 3; turn++) await client.command({ verb: 'AUEP', endpoint, parameters: {} });
    },
    /** How many connections it has beside the time slots', as its own terminal shows them. */
    async connections() {
      for (const slot of slots) await slot.connect();
      const terminal = connect(4243, process.address.host);
      let text = '';
      terminal.setEncoding('latin1').on('data', (more) => {
        text += more;
      });
      terminal.write('show mgcp\r\n');
      await until('the next prompt', () => text.split('OsmoMGW> ').length > 2).finally(() => terminal.destroy());
      return (text.match(/CONN: /g)?.length ?? 0) - slots.length;
    },
  };
}

export const frames = (count: number) => Array.from({ length: count }, () => randomBytes(FRAME.octets));

/** Resolves when audio crosses both ways, with nothing heard so far. */
export async function whenThrough(one, other) {
  for (const [from, to] of [
    [one, other],
    [other, one],
  ]) {
    const last = [];
    await until('audio to cross', () => {
      last.push(...frames(1));
      from.send(last.at(-1));
      return to.heard.length > 0;
    });
    await until('the last of it', () => to.heard.at(-1).equals(last.at(-1)));
    to.heard.length = 0;
  }
}

/** Sends frames, and gives them once as many have arrived. */
export async function speak(from, to, count = 50) {
  const spoken = frames(count);
  to.heard.length = 0;
  for (const frame of spoken) from.send(frame);
  await until('the frames', () => to.heard.length >= count);
  return spoken;
}

/** Stands between a node and a gateway, and passes on what `edit` makes of each datagram, if anything. */
export async function mgcpRelay({ host, port }, edit: (datagram: string) => string | undefined) {
  const socket = createSocket('udp4');
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((done) => socket.close(done)));
  const counts = { passed: 0, lost: 0 };
  let node;
  socket.on('message', (datagram, from) => {
    const toGateway = from.address !== host;
    if (toGateway) node = from;
    const text = edit(String(datagram));
    counts[text ? 'passed' : 'lost']++;
    if (text) socket.send(text, toGateway ? port : node.port, toGateway ? host : node.address);
  });
  return { counts, address: `127.0.0.1:${socket.address().port}` };
}
