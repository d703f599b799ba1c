// A neighbour with a fixed port hangs under traffic, and another process takes its place. restart.test.ts starts this
// in a network of its own, where HOST is no loopback address, and judges the JSON that it prints.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { SignallingPoint } from '../../dist/transport/index.js';

const HOST = '10.9.0.1';
const at = (port) => ({ hosts: [HOST], port });
const link = { name: 'link', role: 'ipsp', transport: 'sctp-udp', engine: 'usrsctp' };
const user = { transfer() {}, pause() {}, resume() {}, status() {} };

if (process.send) {
  const links = [{ ...link, connect: at(2905), local: at(2906), destinations: [1] }];
  let heard = false;
  const transfer = () => {
    if (!heard) process.send('heard');
    heard = true;
  };
  process.once('disconnect', () => process.exit());
  await new SignallingPoint({ pointCode: 2, links }, { ...user, transfer }).start();
} else {
  const reasons = [];
  const point = new SignallingPoint({ pointCode: 1, links: [{ ...link, listen: at(2905), destinations: [2] }] }, user);
  point.onLinkChange(({ state, reason }) => state === 'down' && reasons.push(reason));
  await point.start();
  let sls = 0;
  setInterval(() => point.transfer(2, sls++, new Uint8Array(60)), 2);

  const first = fork(new URL(import.meta.url));
  await once(first, 'message');
  first.kill('SIGSTOP');
  await pause(2000);
  first.kill('SIGKILL');
  await once(first, 'exit');
  const second = fork(new URL(import.meta.url));
  const recovered = await Promise.race([once(second, 'message').then(() => true), pause(30_000, false)]);
  console.log(JSON.stringify({ recovered, reasons }));
  process.exit();
}
