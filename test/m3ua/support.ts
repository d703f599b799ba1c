import { expect, onTestFinished, vi } from 'vitest';
import { connect, decodeM3ua, encodeM3ua, listen, SignallingPoint } from '../../src/transport/index.js';

export const US = 100;
export const FAR = 200;
export const OTHER = 300;

export const loopback = (port = 0, host = '127.0.0.1') => ({ hosts: [host], port });
export const until = (check) => vi.waitFor(check, { timeout: 15_000, interval: 5 });
export const hex = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');

/** A started signalling point, with all that it told its user and its log. Links listen unless they connect. */
export async function startPoint(links, { pointCode = US, ...options } = {}) {
  const complete = (link, index) => ({
    name: `link-${index}`,
    role: 'sgp',
    transport: 'tcp',
    destinations: [pointCode === US ? FAR : US],
    ...(!link.connect && { listen: loopback() }),
    ...link,
  });
  const events = [];
  const received = [];
  const lines = [];
  const level = (name) => (fields, msg) => lines.push({ level: name, msg, ...fields });
  const log = { debug() {}, info: level('info'), warn: level('warn'), error: level('error') };
  const user = {
    transfer: (opc, data) => received.push({ opc, data: Buffer.from(data) }),
    pause: (code) => events.push(`pause ${code}`),
    resume: (code) => events.push(`resume ${code}`),
    status: (code, status) => events.push(`${status} ${code}`),
  };
  const settings = links.map(complete);
  const point = new SignallingPoint({ pointCode, links: settings, log, ...options }, user);
  onTestFinished(async () => {
    await point.stop();
    expect(lines.filter((line) => line.level === 'error')).toEqual([]);
  });
  await point.start();
  const link = (index = 0) => point.links()[index];
  const reaches = (state, index = 0) => until(() => expect(link(index).state).toBe(state));
  return { point, settings, user, events, received, lines, link, reaches };
}

/** The far end of an association, which a test plays message by message. */
function play(association) {
  const inbox = [];
  const peer = {
    association,
    inbox,
    closed: false,
    /** A message, or raw bytes. */
    send(message, stream = message.type === 'DATA' ? Math.min(1, association.outboundStreams - 1) : 0) {
      association.send(stream, message.type ? encodeM3ua(message) : message);
    },
    /** Takes the first message of this type out of the inbox. */
    async next(type) {
      await until(() => expect(inbox.map((message) => message.type)).toContain(type));
      const index = inbox.findIndex((message) => message.type === type);
      return inbox.splice(index, 1)[0];
    },
    async ask(message, answer = `${message.type}_ACK`) {
      peer.send(message);
      return peer.next(answer);
    },
    /** Takes all that the other end sent before it had dealt with everything sent so far on the stream. */
    async drain(stream = 0) {
      peer.send({ type: 'BEAT' }, stream);
      await peer.next('BEAT_ACK');
      return inbox.splice(0);
    },
    async activate(parameters = {}, aspId = undefined) {
      await peer.ask({ type: 'ASPUP', aspId });
      await peer.ask({ type: 'ASPAC', ...parameters });
      await peer.drain();
      return peer;
    },
    /** Plays the gateway while the other end's ASP comes up. */
    async acknowledge(...types) {
      for (const type of types) peer.send({ ...(await peer.next(type)), type: `${type}_ACK` });
    },
    answersBeats: true,
  };
  association.attach({
    message(stream, bytes) {
      const message = decodeM3ua(bytes);
      if (message.type === 'BEAT' && peer.answersBeats) peer.send({ ...message, type: 'BEAT_ACK' });
      else inbox.push(Object.defineProperties(message, { stream: { value: stream }, bytes: { value: bytes } }));
    },
    drain() {},
    restart() {},
    close() {
      peer.closed = true;
    },
  });
  onTestFinished(() => association.abort());
  return peer;
}

export async function dial({ transport, local: remote }, options = {}) {
  return play(await connect({ transport, remote, ...options }));
}

/** A signalling point whose one link connects to a peer that the test plays. */
export async function startAgainstPeer(link = {}) {
  const transport = link.transport ?? 'tcp';
  const accepted = [];
  const listener = await listen({ transport, local: loopback() }, (association) => accepted.push(association));
  onTestFinished(() => listener.close());
  const node = await startPoint([{ role: 'asp', auditInterval: 0, connect: listener.local, ...link }]);
  const accept = async () => {
    await until(() => expect(accepted).not.toEqual([]));
    return play(accepted.shift());
  };
  return { ...node, accept, peer: await accept() };
}

export const data = (label = {}, parameters = {}) => ({
  type: 'DATA',
  protocolData: { opc: FAR, dpc: US, si: 5, ni: 0, mp: 0, sls: 1, data: hex('0100 1000'), ...label },
  ...parameters,
});

export const about = (type, pointCode, parameters = {}, mask = 0) => ({
  type,
  affected: [{ pointCode, mask }],
  ...parameters,
});

/** A payload that carries its number. */
export function numbered(number, length = 4) {
  const bytes = Buffer.alloc(length);
  bytes.writeUInt32BE(number);
  return bytes;
}

export const ofType = (type, messages) => messages.filter((message) => message.type === type);
export const numbersIn = (messages) => ofType('DATA', messages).map((m) => m.protocolData.data.readUInt32BE());
export const upTo = (count) => Array.from({ length: count }, (_, index) => index);
