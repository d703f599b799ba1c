/** libss7 in its driver, and the far end of its signalling link: just enough MTP2 (Q.703) to exchange MSUs. */
import { execFileSync, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { until } from '../m3ua/support.js';
import { need, onPath } from '../support/needs.js';
import { ROOT, scratch } from '../support/process.js';

const OUT_OF_SERVICE = 3;
/** libss7 names these parameters of ISUP version 2, and skips them. */
const DELAYS_IGNORED = /Unhandled optional parameter 0x(31|2d) .*\n.*\n/g;

export function buildDriver(context, name = 'libss7-driver') {
  need(context, onPath('gcc') && existsSync('/usr/include/libss7.h'), 'gcc and libss7-dev');
  const driver = join(scratch(), name);
  execFileSync('gcc', ['-o', driver, join(ROOT, `test/interop/${name}.c`), '-lss7']);
  return driver;
}

/** `onMsu` gets each message from its SIO on. */
export function runLibss7(driver, args, name, onMsu) {
  const child = spawn(driver, args.map(String));
  const order = (what, cic, argument = '') => child.stdin.write(`${what} ${cic} ${argument}\n`);
  const events = [];
  let complaints = '';
  let [sent, received] = [127, 127];

  const sendUnit = (body = []) => {
    const header = [0x80 | received, 0x80 | sent, Math.min(body.length, 63)];
    order('frame', 0, Buffer.from([...header, ...body]).toString('hex'));
  };

  function onUnit(frame) {
    const length = frame[2] & 63;
    // Alignment: answering each status with itself, and then the first fill-in with one, takes libss7 into service.
    if (length === 0) return sendUnit();
    if (length <= 2) return frame[3] === OUT_OF_SERVICE || sendUnit([frame[3]]);
    received = frame[1] & 127;
    sendUnit();
    onMsu(frame.subarray(3));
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
  onTestFinished(() => void child.kill('SIGKILL'));

  return {
    order,
    sendMsu(msu) {
      sent = (sent + 1) % 128;
      sendUnit(msu);
    },
    /** The next thing that libss7 reports has to be this. */
    async reports(event, fields = {}) {
      await until(() => expect(events, `awaiting ${event} at ${name}\n${complaints}`).not.toEqual([]));
      expect(events[0], complaints).toMatchObject({ event, ...fields });
      return events.shift();
    },
    /** What it has logged so far, which is then forgotten. */
    takeLog() {
      const log = complaints;
      complaints = '';
      return log;
    },
    leftOver: () => ({ events, complaints: complaints.replace(DELAYS_IGNORED, '') }),
  };
}

export async function answer(caller, callerCic, callee, calleeCic) {
  for (const message of ['ACM', 'ANM']) {
    callee.order(message, calleeCic);
    await caller.reports(message, { cic: callerCic });
  }
}

export async function release(from, fromCic, to, toCic, cause = 16) {
  from.order('REL', fromCic, cause);
  await to.reports('REL', { cic: toCic, cause });
  await from.reports('RLC', { cic: fromCic });
}
