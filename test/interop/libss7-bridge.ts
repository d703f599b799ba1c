/** Two ways for libss7 to reach a node: its ISUP over M3UA, and its own MTP3 over M2PA. */
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';
import { SignallingPoint } from '../../src/transport/index.js';
import { runLibss7 } from './libss7-process.js';

const SI = { management: 0, test: 1, isup: 5 };
const [SLTM, SLTA, TRA] = [0x11, 0x21, 0x17];

/** Starts an exchange, which connects to `link` of the node as an ASP once libss7 has its own link in service. */
export async function startLibss7(driver, node, link, timers = []) {
  const [own] = link.destinations;
  const sendMessage = (si, sls, data) => {
    const label = Buffer.alloc(4);
    label.writeUInt32LE(own + node * 2 ** 14 + sls * 2 ** 28);
    libss7.sendMsu([si, ...label, ...data]);
  };
  const point = new SignallingPoint(
    {
      pointCode: own,
      links: [
        {
          name: 'node',
          role: 'asp',
          transport: link.transport,
          connect: link.local,
          reconnect: 200,
          destinations: [node],
        },
      ],
    },
    { transfer: (_, data) => sendMessage(SI.isup, data[0] & 15, data), pause() {}, resume() {}, status() {} },
  );
  onTestFinished(() => point.stop());
  const libss7 = runLibss7(driver, [own, node, 'itu', 0, ...timers], link.name, (msu) => {
    const [si, label, data] = [msu[0] & 15, msu.readUInt32LE(1), msu.subarray(5)];
    if (si === SI.isup) point.transfer(label & 0x3fff, label >>> 28, data);
    else if (si === SI.test && data[0] === SLTM) {
      // libss7 sends no ISUP until the link has been tested both ways.
      for (const heading of [SLTM, SLTA]) sendMessage(SI.test, 0, [heading, ...data.subarray(1)]);
    } else if (si === SI.management && data[0] === TRA) sendMessage(SI.management, 0, [TRA]);
  });
  await libss7.reports('up');
  libss7.takeLog();
  await point.start();
  /** `inject` is for a message that libss7 can't send. */
  return { ...libss7, inject: (data) => point.transfer(node, data[0] & 15, data) };
}

const [USER_DATA, LINK_STATUS] = [1, 2];
const [ALIGNMENT, PROVING_EMERGENCY, READY, OUT_OF_SERVICE] = [1, 3, 4, 9];

/**
 * Passes MSUs untouched between libss7 and an M2PA link of the node on TCP. It uses none of the node's code, and begins
 * to align when libss7's own link is in service, which its first MSU shows.
 */
export function startLibss7OnM2pa(driver, { own, adjacent, variant, slc, port }) {
  let [bsn, fsn] = [0xff_ffff, 0xff_ffff];
  let socket;
  let waiting = [];
  const send = (type, body) => {
    const header = Buffer.of(1, 0, 11, type, ...new Array(12).fill(0));
    for (const [at, value] of [
      [4, 16 + body.length],
      [8, bsn],
      [12, fsn],
    ])
      header.writeUInt32BE(value, at);
    socket.write(Buffer.concat([header, Buffer.from(body)]));
  };
  const sendMsu = (msu) => {
    fsn = (fsn + 1) & 0xff_ffff;
    send(USER_DATA, [0, ...msu]);
  };
  function receive(message) {
    if (message[3] === USER_DATA && message.length > 16) {
      bsn = message.readUInt32BE(12);
      send(USER_DATA, []);
      libss7.sendMsu(message.subarray(17));
    } else if (message[3] === LINK_STATUS && message[19] === READY && waiting) {
      send(LINK_STATUS, [0, 0, 0, READY]);
      waiting.forEach(sendMsu);
      waiting = undefined;
    }
  }
  function align() {
    let bytes = Buffer.alloc(0);
    socket = connect({ port, host: '127.0.0.1', noDelay: true }).on('error', () => {});
    socket.on('data', (chunk) => {
      bytes = Buffer.concat([bytes, chunk]);
      while (bytes.length >= 8 && bytes.length >= bytes.readUInt32BE(4)) {
        receive(bytes.subarray(0, bytes.readUInt32BE(4)));
        bytes = bytes.subarray(bytes.readUInt32BE(4));
      }
    });
    for (const state of [OUT_OF_SERVICE, ALIGNMENT, PROVING_EMERGENCY]) send(LINK_STATUS, [0, 0, 0, state]);
  }
  const libss7 = runLibss7(driver, [own, adjacent, variant, slc], `${variant} ${own}`, (msu) => {
    if (!socket) align();
    if (waiting) waiting.push(msu);
    else sendMsu(msu);
  });
  onTestFinished(() => void socket?.destroy());
  return { ...libss7, inject: sendMsu };
}
