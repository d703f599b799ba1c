import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Rig } from '../../rigs/node.js';
import { udpRelay } from '../../rigs/udp-relay.js';
import { encode } from '../../src/isup/index.js';
import { iamFor } from '../../src/tester/load/index.js';
import { closedLoop } from './closed-loop.js';
import { needUsrsctp } from './engines.js';

test('usrsctp at 5% packet loss carries 10,000 calls through a node, and none fails', {
  timeout: 180_000,
}, async (context) => {
  await needUsrsctp(context);
  const rig = new Rig(4000, false);
  onTestFinished(() => rig.stop());
  await rig.start({ cdr: undefined });

  // Both links lose packets in both directions, with the default timers.
  const dice = fc.sample(fc.noBias(fc.nat(99)), { seed: 6951, numRuns: 10_000 });
  let throws = 0;
  let lossy = false;
  const lose = () => lossy && dice[throws++ % dice.length] < 5;
  const relays = await Promise.all(rig.stations.map((station) => udpRelay(station.links()[0].local.port, lose)));
  onTestFinished(() => void relays.map((relay) => relay.close()));
  rig.write({
    links: rig.config.links.map((link, n) => ({
      ...link,
      engine: 'usrsctp',
      connect: `127.0.0.1:${relays[n].remote.port}`,
    })),
  });
  const node = await rig.run();
  const resets = Math.ceil(rig.circuits / 32);
  await Promise.all(rig.stations.map((station) => station.until(() => station.exchange.account.resets >= resets)));
  const linesBefore = node.lines.length;

  lossy = true;
  const outcomes = await closedLoop(rig.caller, encode(iamFor('+442079460000')), 10_000, 2000);
  await rig.whenIdle();

  expect(outcomes).toEqual({ answered: 10_000 });
  for (const [n, { exchange }] of rig.stations.entries()) {
    expect(exchange.account).toMatchObject({ receivedDropped: 0, seizedTwice: 0, resets });
    expect(relays[n].counts.lost).toBeGreaterThan(10);
  }
  expect(node.lines.slice(linesBefore).filter(({ msg }) => /link/.test(msg))).toEqual([]);
  expect((relays[0].counts.lost + relays[1].counts.lost) / throws).toBeGreaterThan(0.04);
});
