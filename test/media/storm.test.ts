import { expect, test, vi } from 'vitest';
import { storm } from '../simulation/storm.js';
import { VirtualGateways } from './rig.js';

vi.setConfig({ testTimeout: 180_000 });

/** Long enough for a fault of a gateway to have been noticed, and its calls released. */
const SETTLED = 12_000;

/**
 * Each node has two gateways, which lose, delay and so reorder datagrams. The one toward the other nodes also falls
 * silent, restarts, refuses, and drops connections. Its continuity checks are real: a tone comes back from a loop.
 */
function gatewaysIn(tamper = (_standIn) => {}) {
  return ({ network, chance, below, pick, fault }) => {
    const sites = new Map();
    let stormy = true;
    const siteOf = (node) => {
      if (!sites.has(node)) sites.set(node, Object.assign(new VirtualGateways(), { disturbedAt: 0 }));
      return sites.get(node);
    };
    const returnTones = () => {
      for (const [node, { standIns }] of sites) {
        for (const endpoint of standIns.trunks.tones.keys()) {
          const far = sites.get(Number(endpoint[3]))?.standIns.trunks;
          const loop = far?.connections.get(endpoint.replace(/\d/, node))?.[0]?.mode === 'loopback';
          if (loop) standIns.trunks.returnTone(endpoint);
        }
      }
    };
    const disturb = (site) => {
      const { trunks } = site.standIns;
      const lasting = (undo) => {
        const time = below(12_000);
        site.disturbedAt = Math.max(site.disturbedAt, network.now + time);
        network.after(time, undo);
      };
      const { endpoint, id, call } = pick(trunks.all) ?? { endpoint: 'none@gw' };
      site.disturbedAt = Math.max(site.disturbedAt, network.now);
      pick([
        () => {
          trunks.silent = true;
          lasting(() => Object.assign(trunks, { silent: false }));
        },
        () => trunks.reboot(),
        () => trunks.announce('restart', '*@gw', { RD: String(below(3)) }),
        () => trunks.announce(pick(['forced', 'graceful']), endpoint),
        () => trunks.connections.delete(endpoint) && trunks.command('DLCX', endpoint, { C: call, I: id, E: '900' }),
        () => {
          trunks.refuse = ({ verb }) => (verb !== 'AUEP' && chance(0.3) ? pick([403, 405, 409, 534]) : undefined);
          lasting(() => Object.assign(trunks, { refuse: () => undefined }));
        },
      ])();
    };
    const checkPaths = (site, { pointCode, exchange }) => {
      const callOf = new Map(site.connections().map(({ endpoint, call }) => [endpoint, call]));
      if (callOf.size < site.connections().length) fault(`node ${pointCode}: an endpoint has two connections`);
      const paths = site.paths();
      for (const path of paths) {
        if (new Set(path.split('>').map((end) => callOf.get(end))).size > 1) fault(`${path} joins two calls`);
      }
      for (const { id, answeredAt = network.now, inGroup, inCic, attempts } of exchange.calls()) {
        if (network.now - Math.max(answeredAt, site.disturbedAt) < SETTLED) continue;
        const ends = [`${inGroup}/${inCic}@gw`, `${attempts.at(-1).group}/${attempts.at(-1).cic}@gw`];
        const heard = paths.includes(ends.join('>')) && paths.includes(ends.reverse().join('>'));
        if (!heard) fault(`call ${id} has no voice path`);
      }
    };
    return {
      equip: (keys) => ({
        ...keys,
        mediaGateways: [
          { name: 'trunks', address: '192.0.2.1:2427', trunkPackage: true, maxInFlight: 16 },
          { name: 'access', address: '192.0.2.2:2427', timeout: '20s', heartbeat: '1min' },
        ],
        groups: keys.groups.map((group) => ({
          ...group,
          media: { gateway: group.pointCode < 100 ? 'trunks' : 'access', endpoint: `${group.name}/{cic}@gw` },
        })),
      }),
      addNode(config) {
        const site = siteOf(config.node.pointCode);
        site.carry = (_gateway, datagram) => {
          if (/^RQNT|loopback/.test(datagram)) network.after(100, returnTones);
          if (!stormy) return 1;
          return chance(0.05) ? undefined : 1 + below(chance(0.01) ? 600 : 20);
        };
        const exchange = site.addNode(network, config);
        tamper(site.standIns.trunks);
        return exchange;
      },
      step(node) {
        const site = siteOf(node.pointCode);
        if (chance(0.01)) disturb(site);
        if (chance(0.05)) checkPaths(site, node);
      },
      calm() {
        stormy = false;
        for (const { standIns } of sites.values()) standIns.trunks.announced = [];
      },
      checkQuiet({ pointCode }) {
        const site = siteOf(pointCode);
        for (const { endpoint } of site.connections()) fault(`node ${pointCode} has left a connection on ${endpoint}`);
        for (const { name, state, outOfService, connections } of site.agent.gateways()) {
          if (state !== 'up' || outOfService + connections > 0) fault(`${name} of node ${pointCode} is not in order`);
        }
      },
    };
  };
}

test.each([1, 2])('2,000 calls in a storm with failing gateways leave no connection behind (seed %i)', (seed) => {
  const { faults, answered, crankbacks, repeatAttempts } = storm({ seed, calls: 2000, mediaFor: gatewaysIn() });
  expect(faults).toEqual([]);
  expect(answered).toBeGreaterThan(500);
  expect(Math.min(crankbacks, repeatAttempts)).toBeGreaterThan(10);
});

test.each([
  ['a DLCX that is only acknowledged', 'DLCX', /two connections/],
  ['an MDCX that is only acknowledged', 'MDCX', /has no voice path/],
])('the storm finds %s', (_name, ignored, fault) => {
  const tamper = (standIn) => Object.assign(standIn, { refuse: ({ verb }) => (verb === ignored ? 200 : undefined) });
  const { faults } = storm({ seed: 1, calls: 400, mediaFor: gatewaysIn(tamper) });
  expect(faults).toContainEqual(expect.stringMatching(fault));
});
