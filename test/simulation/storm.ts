import { isDeepStrictEqual } from 'node:util';
import { HUNTING } from '../../src/callcontrol/index.js';
import { circuitsNeeded, multirateCics } from '../../src/callcontrol/model/multirate.js';
import { configFrom } from '../../src/config/index.js';
import { VirtualNetwork } from '../../src/simulation/index.js';
import { seededRandom } from '../../src/util/random.js';
import { ACCESS, Edge } from './edge.js';

const NODES = [1, 2, 3, 4];
const LOSS = 0.02;
const QUIET_PERIOD = 40 * 60_000;
const bearers = ['speech', '3.1khz', '64k', '64k-preferred', '2x64k', '384k'];

const systems = ({ first, systems: count }) =>
  Array.from({ length: count }, (_, i) => `${(first + i) * 32 + 1}-${(first + i) * 32 + 31}`).join(',');

/** A full mesh of small both-way groups, so that dual seizure, overflow and crankback are common. */
function configOf(node, { pick, media }) {
  const others = NODES.filter((other) => other !== node);
  const group = (other) => ({
    name: `to-${other}`,
    pointCode: other,
    cics: (node + other) % 2 ? '1-15,17-31' : '1-12,14,20-25',
    hunting: pick(HUNTING),
    continuityCheck: pick(['0%', '20%']),
    ...(node + other === 7 ? { signalling: 'isup-v1' } : { bearers, circuitQuery: true }),
  });
  const access = { pointCode: 100 + node, bearers, network: 'national', countryCode: '9' };
  const route = (to) => [to, ...others.filter((other) => other !== to)].map((other) => `to-${other}`);
  const keys = {
    node: { name: `n${node}`, pointCode: node, countryCode: '9' },
    groups: [
      ...others.map(group),
      { ...access, name: 'from-edge', direction: 'in', cics: systems(ACCESS.from) },
      { ...access, name: 'to-edge', direction: 'out', cics: systems(ACCESS.to) },
    ],
    routes: NODES.map((to) => ({ prefix: `${to}0`, minDigits: 6, choices: to === node ? ['to-edge'] : route(to) })),
  };
  return configFrom(media?.equip(keys) ?? keys).config;
}

/**
 * Drives four nodes with random calls, delays, lost messages, resets, blocks, restarts and link failures, then leaves
 * them in peace. `faults` lists each broken invariant. `tamper` plants a fault in the exchanges. With
 * `lostSetups`, a restart finds the calls in set-up missing from its store, and every called party hangs up in the end. `mediaFor` gives
 * them gateways, with faults and invariants of their own.
 */
export function storm({ seed, calls, tamper = (_exchange) => {}, mediaFor = undefined, lostSetups = false }) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const faults = [];
  let stormy = true;
  const network = new VirtualNetwork({
    carry(opc, dpc) {
      const inCore = opc < 100 && dpc < 100;
      const lost = inCore && stormy && random() < LOSS;
      return lost ? undefined : 1 + below(inCore && random() < 0.02 ? 1500 : 60);
    },
  });
  const world = {
    network,
    below,
    answered: 0,
    lostSetups,
    chance: (probability) => random() < probability,
    pick: (items) => items[below(items.length)],
    fault: (text) => faults.push(`at ${network.now} ms: ${text}`),
  };
  const { pick, chance, fault } = world;
  const media = mediaFor?.(world);
  world.media = media;
  const totals = { crankbacks: 0, repeatAttempts: 0, dualSeizures: 0, unexpected: 0, restarts: 0, setupsLost: 0 };
  const recorded = new Set();
  const nodes = new Map();
  const edges = NODES.map((node) => new Edge(world, 100 + node, node));

  const boot = (pointCode, store) => {
    const config = configOf(pointCode, world);
    const exchange = media?.addNode(config) ?? network.addNode(config, { changed() {} });
    exchange.observe({
      callEnded: ({ id }) => (recorded.has(id) ? fault(`call ${id} has two records`) : recorded.add(id)),
      alarm: ({ kind, text }) => kind === 'malformed-message' && fault(`node ${pointCode}: ${text}`),
    });
    exchange.restore(structuredClone([...store.values()]), { lastSeenAt: network.now });
    tamper(exchange);
    nodes.set(pointCode, { pointCode, exchange, store });
  };
  const links = (node, up) => {
    for (const other of [...NODES, 100 + node]) if (other !== node) network.setLink(node, other, up);
  };
  const addTotals = ({ counters }) => {
    for (const name of Object.keys(totals)) totals[name] += counters[name] ?? 0;
  };
  const restart = (node) => {
    checkStore(node, fault);
    addTotals(node.exchange);
    totals.restarts++;
    if (lostSetups) totals.setupsLost += loseSetups(node);
    links(node.pointCode, false);
    boot(node.pointCode, chance(0.8) ? node.store : new Map());
    network.after(below(8000), () => links(node.pointCode, true));
  };

  const disturb = () => {
    const node = nodes.get(pick(NODES));
    const { exchange, pointCode } = node;
    const other = pick(NODES.filter((each) => each !== pointCode));
    const group = `to-${other}`;
    const all = exchange.circuits(group).map(({ cic }) => cic);
    const cics = chance(0.6) ? [pick(all)] : all.filter(() => chance(0.4));
    const kind = pick(['maintenance', 'hardware']);
    const undo = (action) =>
      network.after(below(chance(0.2) ? 100 : 30_000), () => action(nodes.get(pointCode).exchange));
    pick([
      () => exchange.reset(group, cics),
      () => exchange.query(group),
      () => exchange.checkContinuity(group, cics),
      () => exchange.releaseCall(pick([...exchange.calls()])?.id ?? ''),
      () => exchange.status(other, pick(['congested', 'user-inaccessible'])),
      () => {
        exchange.block(group, cics, kind);
        // The last few blocks stay, so that the two ends have something to agree on.
        if (placed < calls - 200) undo((now) => now.unblock(group, cics, kind));
      },
      () => {
        exchange.setFaulty(group, cics, true);
        undo((now) => {
          now.setFaulty(group, cics, false);
          now.unblock(group, cics);
        });
      },
      () => {
        if (!chance(0.3)) return;
        network.setLink(pointCode, other, false);
        undo(() => network.setLink(pointCode, other, true));
      },
      () => chance(0.1) && restart(node),
      () => chance(0.1) && exchange.reconfigure(configOf(pointCode, world)),
    ])();
  };

  for (const node of NODES) boot(node, new Map());
  for (const node of NODES) links(node, true);
  let placed = 0;
  while (placed < calls && faults.length === 0) {
    network.run(below(400));
    if (pick(edges).place(`${pick(NODES)}0${1000 + below(9000)}`, `5${placed}`)) placed++;
    else if (network.now > calls * 2000) fault('the circuits from the subscribers are hung');
    if (chance(0.1)) disturb();
    media?.step(nodes.get(pick(NODES)));
    if (chance(0.02)) checkCalls(nodes.get(pick(NODES)), fault);
  }
  stormy = false;
  media?.calm();
  network.run(QUIET_PERIOD);
  for (const node of nodes.values()) {
    checkQuiet(node, nodes, fault);
    media?.checkQuiet(node);
    checkStore(node, fault);
    addTotals(node.exchange);
  }
  return { faults, placed, answered: world.answered, ...totals };
}

/** Makes the store as it was before the circuits of unanswered calls were seized. Returns the number of those calls. */
function loseSetups({ exchange, store }) {
  const lost = [...exchange.calls()].filter(({ answeredAt }) => answeredAt === undefined).map(({ id }) => id);
  for (const { name, pointCode } of exchange.groups()) {
    for (const { cic } of exchange.circuits(name).filter(({ callId }) => lost.includes(callId))) {
      const key = pointCode * 4096 + cic;
      store.set(key, { ...store.get(key), state: 'idle', setup: undefined });
    }
  }
  return lost.length;
}

/** No circuit has two calls, and each call has its circuits. */
function checkCalls({ pointCode, exchange }, fault) {
  const holders = new Map(
    exchange
      .groups()
      .flatMap(({ name }) =>
        exchange.circuits(name).flatMap(({ cic, callId }) => (callId ? [[`${name}/${cic}`, callId]] : [])),
      ),
  );
  for (const { id, state, inGroup, inCic, attempts, bearer } of exchange.calls()) {
    const legs = [{ group: inGroup, cic: inCic }, ...(state === 'collecting' ? [] : attempts.slice(-1))];
    for (const leg of legs) {
      for (const cic of circuitsNeeded(bearer) > 1 ? multirateCics(leg.cic, circuitsNeeded(bearer)) : [leg.cic]) {
        const circuit = `${leg.group}/${cic}`;
        if (holders.get(circuit) !== id)
          fault(`node ${pointCode}: call ${id} is on ${circuit}, which has ${holders.get(circuit)}`);
        holders.delete(circuit);
      }
    }
  }
  for (const [circuit, id] of holders) fault(`node ${pointCode}: ${circuit} has call ${id}, which is not on it`);
}

/** Every change was reported: a store that took them all holds the exchange's state. */
function checkStore({ pointCode, exchange, store }, fault) {
  for (const change of exchange.takeChanges()) store.set(change.pointCode * 4096 + change.cic, change);
  for (const circuit of exchange.snapshot()) {
    const kept = store.get(circuit.pointCode * 4096 + circuit.cic);
    if (kept ? !isDeepStrictEqual(kept, circuit) : circuit.state !== 'unknown') {
      fault(`node ${pointCode}: stored ${JSON.stringify(kept)}, but it is ${JSON.stringify(circuit)}`);
    }
  }
}

function checkQuiet({ pointCode, exchange }, nodes, fault) {
  if (exchange.nextDeadline() !== undefined) fault(`node ${pointCode} still has a timer`);
  if (exchange.counters.activeCalls !== 0) fault(`node ${pointCode} counts ${exchange.counters.activeCalls} calls`);
  for (const group of exchange.groups()) {
    const ours = exchange.circuits(group.name);
    const theirs = nodes.get(group.pointCode)?.exchange.circuits(`to-${pointCode}`);
    const open = ours.filter(({ localBlocks, remoteBlocks }) => localBlocks.length + remoteBlocks.length === 0);
    if (!group.reachable || group.idle !== open.length) {
      fault(`node ${pointCode}: ${open.length} circuits should be in service in ${JSON.stringify(group)}`);
    }
    ours.forEach(({ cic, state, localBlocks }, i) => {
      const name = `node ${pointCode}: ${group.name}/${cic}`;
      if (state !== 'idle') fault(`${name} is ${state}`);
      if (theirs && !isDeepStrictEqual(localBlocks, theirs[i].remoteBlocks)) {
        fault(`${name} is blocked for [${localBlocks}], and the far end has [${theirs[i].remoteBlocks}]`);
      }
    });
  }
}
