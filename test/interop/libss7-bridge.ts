/** The far end of libss7's signalling link: just enough MTP2 (Q.703) and MTP3 to pass its ISUP to and from M3UA. */
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { SignallingPoint } from '../../src/transport/index.js';
import { until } from '../m3ua/support.js';

const SI = { management: 0, test: 1, isup: 5 };
const [SLTM, SLTA, TRA] = [0x11, 0x21, 0x17];
const OUT_OF_SERVICE = 3;
/** libss7 names this parameter of ISUP version 2, and skips it. */
const DELAY_COUNTER_IGNORED = /Unhandled optional parameter 0x31 .*\n.*\n/g;

/** Starts an exchange, which connects to `link` of the node as an ASP once libss7 has its own link in service. */
export async function startLibss7(driver, node, link) {
  const [own] = link.destinations;
  const child = spawn(driver, [String(own), String(node)]);
  const order = (name, cic, argument = '') => child.stdin.write(`${name} ${cic} ${argument}\n`);
  const events = [];
  let complaints = '';
  let [sent, received] = [127, 127];

  const sendUnit = (body = []) => {
    const header = [0x80 | received, 0x80 | sent, Math.min(body.length, 63)];
    order('frame', 0, Buffer.from([...header, ...body]).toString('hex'));
  };
  const sendMessage = (si, sls, data) => {
    const label = Buffer.alloc(4);
    label.writeUInt32LE(own + node * 2 ** 14 + sls * 2 ** 28);
    sent = (sent + 1) % 128;
    sendUnit([si, ...label, ...data]);
  };

  const point = new SignallingPoint(
    {
      pointCode: own,
      links: [{ name: 'node', role: 'asp', transport: link.transport, connect: link.local, destinations: [node] }],
    },
    { transfer: (_, data) => sendMessage(SI.isup, data[0] & 15, data), pause() {}, resume() {}, status() {} },
  );

  function onUnit(frame) {
    const length = frame[2] & 63;
    // Alignment: answering each status with itself, and then the first fill-in with one, takes libss7 into service.
    if (length === 0) return sendUnit();
    if (length <= 2) return frame[3] === OUT_OF_SERVICE || sendUnit([frame[3]]);
    received = frame[1] & 127;
    sendUnit();
    const [si, label, data] = [frame[3] & 15, frame.readUInt32LE(4), frame.subarray(8)];
    if (si === SI.isup) point.transfer(label & 0x3fff, label >>> 28, data);
    else if (si === SI.test && data[0] === SLTM) {
      // libss7 sends no ISUP until the link has been tested both ways.
      for (const heading of [SLTM, SLTA]) sendMessage(SI.test, 0, [heading, ...data.subarray(1)]);
    } else if (si === SI.management && data[0] === TRA) sendMessage(SI.management, 0, [TRA]);
  }

  createInterface(child.stdout).on('line', (line) => {
    const { frame, ...event } = JSON.parse(line);
    if (frame) onUnit(Buffer.from(frame, 'hex'));
    else events.push(event);
  });
  child.stderr.on('data', (text) => {
    complaints += text;
  });
  child.stdin.on('error', () => {});
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await point.stop();
  });

  /** The next thing that libss7 reports has to be this. */
  async function reports(event, fields = {}) {
    await until(() => expect(events, `awaiting ${event} at ${link.name}\n${complaints}`).not.toEqual([]));
    expect(events[0], complaints).toMatchObject({ event, ...fields });
    return events.shift();
  }

  await reports('up');
  complaints = '';
  await point.start();
  return {
    order,
    reports,
    /** For a message that libss7 can't send. */
    inject: (data) => point.transfer(node, data[0] & 15, data),
    leftOver: () => ({ events, complaints: complaints.replace(DELAY_COUNTER_IGNORED, '') }),
  };
}
