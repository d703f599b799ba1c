/** M2PA on real associations. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { build, encode } from '../../src/isup/index.js';
import {
  ANSI,
  CHINA,
  connect,
  encodeManagement,
  encodeMsu,
  encodeTest,
  ITU,
  MemoryCapture,
} from '../../src/transport/index.js';
import { MANAGEMENT_TYPES } from '../../src/transport/mtp3/messages.js';
import { FAR, hex, startPoint, US, until } from '../m3ua/support.js';
import { needCommand } from '../support/needs.js';
import { scratch } from '../support/process.js';
import { dissectFile, dissectMsus } from '../support/tshark.js';
import { NODE_SCTP, needUsrsctp, TCP, USRSCTP } from '../transport/engines.js';
import { QUICK } from './rig.js';

const m2pa = (adjacent, more = {}) => ({ protocol: 'm2pa', role: undefined, adjacent, ...QUICK, ...more });
const numbered = (number) => Buffer.of(number >> 8, number, 0x12);

/** `links` are ours, and listen. */
async function joined(links, options = {}, farOptions = {}) {
  const near = await startPoint(links, options);
  const mirrored = links.map((link, index) => ({
    ...link,
    ...(link.protocol === 'm2pa' ? { adjacent: US } : { role: 'asp' }),
    connect: near.link(index).local,
    reconnect: 50,
  }));
  const far = await startPoint(mirrored, { ...options, capture: undefined, pointCode: FAR, ...farOptions });
  return {
    near,
    far,
    up: () => Promise.all([near, far].flatMap((end) => links.map((_, at) => end.reaches('active', at)))),
  };
}

test.for([TCP, USRSCTP, NODE_SCTP])(
  '$engine: a link comes up, carries ISUP, and delivers it before it stops',
  async (engine, context) => {
    if (engine === USRSCTP) await needUsrsctp(context);
    const { near, far, up } = await joined([m2pa(FAR, engine)]);
    await up();
    expect(near.link()).toMatchObject({ protocol: 'm2pa', adjacent: FAR, slc: 0, reason: undefined });
    for (let number = 0; number < 500; number++) far.point.transfer(US, 3, numbered(number));
    await far.point.stop();
    await near.reaches('down');
    expect(near.received.map(({ data }) => data.readUInt16BE(0))).toEqual([...Array(500).keys()]);
    expect(near.events).toEqual([`resume ${FAR}`, `pause ${FAR}`]);
  },
);

test('a link that is disabled hands its traffic over, and takes it back', async () => {
  const { near, far, up } = await joined([m2pa(FAR), m2pa(FAR, { slc: 1 })]);
  await up();
  let sent = 0;
  const pump = setInterval(() => {
    for (let sls = 0; sls < 16; sls++) near.point.transfer(FAR, sls, Buffer.of(sls, sent >> 16, sent >> 8, sent++));
  }, 2);
  onTestFinished(() => clearInterval(pump));
  const carries = async (index) => {
    const before = near.link(index).sent;
    await until(() => expect(near.link(index).sent).toBeGreaterThan(before + 50));
  };
  await carries(0);
  near.point.setLinkEnabled('link-0', false);
  await far.reaches('down');
  expect(near.link().reason).toBe('disabled by the operator');
  near.point.setLinkEnabled('link-0', true);
  await carries(0);
  clearInterval(pump);
  await until(() => expect(far.received).toHaveLength(sent));
  const order = far.received.map(({ data }) => data.readUInt32BE(0)).sort((a, b) => (a >> 24) - (b >> 24));
  expect(order).toEqual([...new Set(order)].sort((a, b) => a - b));
  expect([near.events, far.events]).toEqual([[`resume ${FAR}`], [`resume ${US}`]]);
});

test('a destination is reached over M2PA and M3UA at once, and over either alone', async () => {
  const { near, far, up } = await joined([m2pa(FAR), {}]);
  await up();
  const sendAll = async () => {
    const before = [far.link(0).received, far.link(1).received];
    const total = far.received.length + 16;
    for (let sls = 0; sls < 16; sls++) near.point.transfer(FAR, sls, numbered(sls));
    await until(() => expect(far.received).toHaveLength(total));
    return before.map((count, index) => far.link(index).received - count);
  };
  expect(await sendAll()).toEqual([8, 8]);
  far.point.setLinkEnabled('link-0', false);
  await near.reaches('down', 0);
  expect(await sendAll()).toEqual([0, 16]);
  far.point.setLinkEnabled('link-0', true);
  await up();
  far.point.setLinkEnabled('link-1', false);
  await near.reaches('down', 1);
  expect(await sendAll()).toEqual([16, 0]);
  expect(near.events).toEqual([`resume ${FAR}`]);
  far.point.announceUserPartUnavailable(US, 'user-inaccessible');
  await until(() => expect(near.events.at(-1)).toBe(`user-inaccessible ${FAR}`));
});

test('a link says why it is not up', async () => {
  const wrong = await joined([m2pa(FAR)], {}, { networkIndicator: 'national' });
  await until(() =>
    expect(wrong.near.link()).toMatchObject({
      state: 'inactive',
      reason: expect.stringContaining("the peer's SLTM has network indicator national, but ours is international"),
    }),
  );
  const near = await startPoint([m2pa(FAR)]);
  await startPoint([{ role: 'asp', connect: near.link().local }], { pointCode: FAR });
  await until(() => expect(near.link().reason).toContain('the peer seems to speak M3UA'));
});

test('a stranger does not oust a link that is in service', async () => {
  const { near, up } = await joined([m2pa(FAR)]);
  await up();
  const stranger = await connect({ transport: 'tcp', remote: near.link().local }).catch(() => undefined);
  await until(() => expect(near.lines.at(-1).msg).toContain('link link-0 already has a live association'));
  stranger?.abort();
  expect([near.link().state, near.events]).toEqual(['active', [`resume ${FAR}`]]);
});

test('the same point code in two networks is two destinations', async () => {
  const signallingNetworks = [{ name: 'us', variant: 'ansi', pointCode: 0xf5_10_01 }];
  const near = await startPoint([{}, m2pa(FAR, { signallingNetwork: 'us' })], { signallingNetworks });
  const itu = await startPoint([{ role: 'asp', connect: near.link(0).local }], { pointCode: FAR });
  const toUs = m2pa(0xf5_10_01, { connect: near.link(1).local, destinations: [0xf5_10_01] });
  const ansi = await startPoint([toUs], { pointCode: FAR, variant: 'ansi' });
  const inUs = near.point.networks.parse(`us:${FAR}`);
  await until(() => expect(near.events.toSorted()).toEqual([`resume ${inUs}`, `resume ${FAR}`].sort()));
  await ansi.reaches('active');
  near.point.transfer(FAR, 0, hex('010012'));
  near.point.transfer(inUs, 31, hex('020012'));
  ansi.point.transfer(0xf5_10_01, 0, hex('030012'));
  await until(() =>
    expect([itu.received, ansi.received, near.received]).toEqual([
      [{ opc: US, data: hex('010012') }],
      [{ opc: 0xf5_10_01, data: hex('020012') }],
      [{ opc: inUs, data: hex('030012') }],
    ]),
  );
  expect(near.link(1)).toMatchObject({ signallingNetwork: 'us', destinations: [inUs], adjacent: inUs });
});

test.for([ITU, ANSI, CHINA])('$name: tshark reads a capture as M2PA, MTP3 and ISUP', async (variant, context) => {
  needCommand(context, 'tshark');
  await needUsrsctp(context);
  const capture = new MemoryCapture();
  const { near, far, up } = await joined([m2pa(FAR, USRSCTP)], { capture, variant: variant.name });
  await up();
  near.point.transfer(FAR, 9, encode(build('RSC', variant.maxCic), variant));
  for (const condition of ['busy', 'processor-outage']) near.point.setLinkCondition('link-0', condition, true);
  await far.reaches('inactive');
  for (const condition of ['busy', 'processor-outage']) near.point.setLinkCondition('link-0', condition, false);
  await up();
  const file = join(scratch(), 'm2pa.pcap');
  writeFileSync(file, capture.bytes());
  const fields = [
    'sctp.data_payload_proto_id',
    'sctp.data_sid',
    'sctp.srcport',
    'm2pa.status',
    'mtp3.opc',
    'mtp3.dpc',
    'mtp3.sls',
    'isup.cic',
    '_ws.col.Info',
  ];
  const rows = dissectFile(file, fields, variant.name);
  expect(new Set(rows.map((row) => row['sctp.data_payload_proto_id'] + row['_ws.malformed']))).toEqual(new Set(['5']));
  const ours = rows.filter((row) => Number(row['sctp.srcport']) === near.link().local.port);
  const statuses = ours
    .filter((row) => row['m2pa.status'])
    .map((row) => `${Number(row['sctp.data_sid'])}:${row['m2pa.status']}`);
  expect([...new Set(statuses)]).toEqual(['0:9', '0:1', '0:3', '0:4', '0:7', '1:5', '0:8', '1:6', '1:4']);
  const units = ours.filter((row) => row['mtp3.opc']);
  expect(units.map((row) => row['_ws.col.Info'].split(' ')[0])).toEqual(['SLTM', 'SLTA', 'TRA', 'RSC']);
  expect(units.at(-1)).toMatchObject({
    'mtp3.opc': `${US}`,
    'mtp3.dpc': `${FAR}`,
    'mtp3.sls': '9',
    'isup.cic': `${variant.maxCic}`,
  });
});

test.for([ITU, ANSI, CHINA])('$name: tshark reads every management message, field by field', (variant, context) => {
  needCommand(context, 'tshark');
  const ansi = variant === ANSI;
  const types = MANAGEMENT_TYPES.filter((type) => ansi || !/^(TC.|RC[PR]|TRW)$/.test(type));
  const values = { slc: 11, fsn: 0x12_3456, code: 0xa7, destination: 0x1234, status: 2, user: 5, cause: 1 };
  const unit = (si, data) => encodeMsu({ ni: 2, si, opc: 1, dpc: 2, sls: 11, data }, variant);
  const units = [
    ...types.map((type) => unit(0, encodeManagement({ type, ...values }, variant))),
    ...['SLTM', 'SLTA'].map((type) => unit(1, encodeTest({ type, slc: 11, pattern: hex('c0ffee') }, variant))),
  ];
  const names = ['slc', 'fsn', 'cbc', 'apc', 'ansi_apc', 'chinese_apc', 'status', 'user', 'cause', 'test_pattern'];
  const rows = dissectMsus(units, ['_ws.col.Info', ...names.map((name) => `mtp3mg.${name}`)], variant.name);
  const read = rows.map((row) =>
    Object.values(row)
      .filter(Boolean)
      .map((value) => value.split(/[ ,]/)[0])
      .join(' '),
  );
  const slc = ansi ? ' 11' : '';
  const destination = variant === ITU ? '4660' : '0-18-52';
  const expected = (type) => {
    if (/^CO/.test(type)) return `${slc} 86`;
    if (/^XC/.test(type)) return `${slc} 1193046`;
    if (/^CB/.test(type)) return `${slc} 167`;
    if (/^(EC|L)/.test(type)) return slc;
    if (/^SLT/.test(type)) return `${slc} c0ffee`;
    if (type === 'TFC') return ` ${destination} 2`;
    if (type === 'UPU') return ` ${destination} 0x05 0x01`;
    return /^(RCT|TR.)$/.test(type) ? '' : ` ${destination}`;
  };
  expect(read).toEqual([...types, 'SLTM', 'SLTA'].map((type) => type + expected(type)));
});
