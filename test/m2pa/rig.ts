/** End points joined in virtual time, by wires on which each stream has its own delay. */
import { VirtualClock } from '../../src/simulation/index.js';
import { decodeM2pa, encodeM2pa } from '../../src/transport/m2pa/codec.js';
import { LinkStateControl } from '../../src/transport/m2pa/link-state.js';
import { EndPoint } from '../../src/transport/mtp3/end-point.js';
import { M2PA_TIMERS } from '../../src/transport/mtp3/level2-timers.js';
import { decodeManagement, decodeTest, encodeManagement } from '../../src/transport/mtp3/messages.js';
import { decodeMsu } from '../../src/transport/mtp3/msu.js';
import { MTP3_TIMERS, withDefaults } from '../../src/transport/mtp3/timers.js';
import { ITU } from '../../src/variant/index.js';

/** For links in real time: short proving, and patience with a loaded machine. */
export const QUICK = {
  m2pa: { t4n: 30, t4e: 30, t3: 20_000, t7: 20_000 },
  mtp3: { t17: 30, t2: 20_000, t4: 20_000 },
};

export function virtualClock() {
  const clock = new VirtualClock();
  return Object.assign(clock, { soon: (work) => void clock.after(0, work) });
}

/** "Ready", "ack", "SLTM", "XCO" or "ISUP". */
export function nameOf(bytes, variant = ITU) {
  const message = decodeM2pa(bytes);
  if (message.type !== 'User Data') return message.status;
  if (!message.msu) return 'ack';
  const { si = 5, sls, data } = decodeMsu(message.msu, variant) ?? {};
  return si > 2 ? 'ISUP' : (si === 0 ? decodeManagement : decodeTest)(data, sls, variant)?.type;
}

export function endPoint(clock, pointCode, { variant = ITU, networkIndicator = 0, otherRoutes = false } = {}) {
  const point = { pointCode, variant, networkIndicator, received: [], events: [], warnings: [], sequence: 0 };
  point.mtp3 = new EndPoint(
    {
      ...{ variant, pointCode, networkIndicator, ownCodes: [pointCode] },
      transfer: (_opc, data) =>
        point.received.push({ sls: data[0], number: data.length === 5 && Buffer.from(data).readUInt32BE(1) }),
      routesChanged: (set) =>
        point.events.push([...set.destinations.keys()].map((code) => `${code} ${set.stateOf(code)}`).join()),
      hasOtherRoutes: () => otherRoutes,
      status: (destination, status) => point.events.push(`${destination} ${status}`),
    },
    clock,
  );
  point.addLink = (adjacent, slc, { m2pa = {}, timers = {}, ...options } = {}) => {
    const link = point.mtp3.linkSet(adjacent).add({
      ...{ slc, destinations: [adjacent], timers: withDefaults(MTP3_TIMERS, timers), ...options },
      level2: (user) => new LinkStateControl(clock, withDefaults(M2PA_TIMERS, m2pa), user),
      counts: { sent: 0, received: 0, dropped: 0 },
      changed() {},
      warn: (_kind, text) => point.warnings.push(text),
    });
    link.activate();
    return link;
  };
  /** A numbered message. False where the link set takes none. */
  point.send = (dpc, sls) => {
    const set = point.mtp3.linkSet(dpc);
    const data = Buffer.of(sls, 0, 0, 0, 0);
    if (set.usable) data.writeUInt32BE(point.sequence++, 1);
    return set.usable && set.sharing.send({ ni: networkIndicator, si: 5, opc: pointCode, dpc, sls, data });
  };
  return point;
}

/** Has a link's point send a management message over it. */
export function manage(link, message, sls = message.slc ?? 0) {
  link.sendOwn(0, link.set.adjacent, sls, encodeManagement(message, link.point.variant));
}

/** An association. `log` has what was sent. */
export function join(clock, ends, delay = (_stream) => 1) {
  const wire = { ends, log: [], open: true };
  ends.forEach((link, side) => {
    const arrivals = [0, 0];
    const send = (stream, bytes) => {
      const name = nameOf(bytes, link.point.variant);
      wire.log.push({ side, stream, name, at: clock.time, bytes, ...decodeM2pa(bytes) });
      arrivals[stream] = Math.max(arrivals[stream], clock.time + delay(stream));
      clock.at(arrivals[stream], () => wire.open && ends[1 - side].level2.receive(bytes));
    };
    link.level2.connect({ send, retrieve: () => [] });
  });
  /** What is on its way is lost, and each end notices after its own time. */
  wire.cut = (noticed = [0, 0]) => {
    wire.open = false;
    for (const [side, link] of ends.entries()) clock.after(noticed[side], () => link.level2.disconnect('cut'));
  };
  wire.names = (side, only = /./) =>
    wire.log.filter((each) => each.side === side && only.test(each.name)).map(({ name }) => name);
  return wire;
}

/** Points 1 and 2 with a link set between them, in service. */
export function pair(count = 1, { variant = ITU, a: ofA = {}, b: ofB = {}, delay = undefined } = {}) {
  const clock = virtualClock();
  const [a, b] = [1, 2].map((pointCode) => endPoint(clock, pointCode, { variant }));
  const wires = Array.from({ length: count }, (_, slc) =>
    join(clock, [a.addLink(2, slc, ofA), b.addLink(1, slc, ofB)], delay),
  );
  clock.run(2000);
  return { clock, a, b, wires, wire: wires[0] };
}

/** Level 2 alone, against a peer that the test plays. */
export function scripted() {
  const clock = virtualClock();
  const [sent, events, received] = [[], [], []];
  const user = {
    connected() {},
    inService: () => events.push('in service'),
    outOfService: (reason, retrieval) => events.push(reason) && Object.assign(rig, { retrieval }),
    processorOutage: (end) => events.push(`outage ${end}`),
    receive: (msu) => received.push(msu[0]),
    discarded: (_kind, why) => events.push(why),
  };
  const level2 = new LinkStateControl(clock, withDefaults(M2PA_TIMERS), user);
  const NONE = 0xff_ffff;
  const rig = {
    ...{ clock, level2, events, received, unsent: [] },
    status: (status, bsn = NONE, fsn = NONE) => level2.receive(encodeM2pa({ type: 'Link Status', status, bsn, fsn })),
    data: (fsn, bsn = NONE, octet = fsn) =>
      level2.receive(encodeM2pa({ type: 'User Data', bsn, fsn, msu: Buffer.of(octet) })),
    ack: (bsn) => level2.receive(encodeM2pa({ type: 'User Data', bsn, fsn: NONE, msu: undefined })),
    send: (...octets) => octets.map((octet) => level2.send(Buffer.of(octet, 0, 0, 0, 0), Buffer.of(0))),
    /** What was sent since the last call, each as "stream what BSN/FSN". */
    take: () =>
      sent.splice(0).map(({ stream, status, msu, bsn, fsn }) => {
        const numbers = [bsn, fsn].map((number) => (number === NONE ? '-' : number)).join('/');
        return `${stream} ${status ?? (msu ? `data ${msu[0]}` : 'ack')} ${numbers}`;
      }),
    inService() {
      level2.start(true);
      for (const status of ['Alignment', 'Proving Emergency', 'Ready']) rig.status(status);
      clock.run(500);
      sent.length = events.length = 0;
      return rig;
    },
  };
  level2.connect({ send: (stream, bytes) => sent.push({ stream, ...decodeM2pa(bytes) }), retrieve: () => rig.unsent });
  return rig;
}

/** Every message arrived once, and those of one SLS in order. */
export function faultsOf(from, to) {
  const last = new Map();
  const reordered = to.received.filter(({ sls, number }) => {
    const late = number < (last.get(sls) ?? -1);
    last.set(sls, number);
    return late;
  }).length;
  const distinct = new Set(to.received.map(({ number }) => number)).size;
  return { lost: from.sequence - distinct, repeated: to.received.length - distinct, reordered };
}

export const NO_FAULTS = { lost: 0, repeated: 0, reordered: 0 };
