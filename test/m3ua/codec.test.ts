import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeM3ua, encodeM3ua, M3uaError, MemoryCapture } from '../../src/transport/index.js';
import { DataFields, fillData } from '../../src/transport/m3ua/data.js';
import { needCommand } from '../support/needs.js';
import { scratch } from '../support/process.js';
import { damaged, SAMPLES } from './samples.js';
import { data, FAR, hex, loopback, startPoint, US, until } from './support.js';

function tshark(capture, fields) {
  const file = join(scratch(), 'm3ua.pcap');
  writeFileSync(file, capture.bytes());
  const args = [
    '-r',
    file,
    '-T',
    'json',
    ...[...fields, '_ws.expert', '_ws.malformed'].flatMap((name) => ['-e', name]),
  ];
  return JSON.parse(execFileSync('tshark', args, { stdio: 'pipe' })).map(({ _source: { layers } }) =>
    Object.fromEntries(Object.entries(layers).map(([name, values]) => [name.replace('m3ua.', ''), values.join()])),
  );
}

test('tshark reads every message type with the values that were put in', (context) => {
  needCommand(context, 'tshark');
  expect(new Set(SAMPLES.map(([{ type }]) => type)).size).toBe(23);
  const capture = new MemoryCapture();
  const flow = capture.flow(loopback(2905), loopback(2906));
  for (const [message] of SAMPLES) flow.sent(1, encodeM3ua(message));
  const names = new Set(SAMPLES.flatMap(([, fields]) => Object.keys(fields)));
  const seen = tshark(
    capture,
    [...names].map((name) => `m3ua.${name}`),
  );
  expect(seen).toEqual(SAMPLES.map(([, fields]) => fields));
});

test("a live link's capture has the whole dialogue, with DATA off stream 0", async (context) => {
  needCommand(context, 'tshark');
  const capture = new MemoryCapture();
  const gateway = await startPoint([{ transport: 'sctp-udp' }], { pointCode: FAR });
  const asp = await startPoint(
    [{ transport: 'sctp-udp', role: 'asp', register: true, ackTimeout: 30_000, connect: gateway.link().local }],
    { capture },
  );
  await until(() => expect(asp.point.isReachable(FAR)).toBe(true));
  asp.point.transfer(FAR, 5, hex('2500 1000'));
  await asp.point.stop();

  const packets = tshark(capture, ['_ws.col.Info', 'sctp.srcport', 'sctp.data_sid', 'isup.cic']);
  expect(packets.filter((packet) => packet['_ws.expert'] || packet['_ws.malformed'])).toEqual([]);
  const dialogue = (fromGateway) =>
    packets
      .filter((packet) => (Number(packet['sctp.srcport']) === gateway.link().local.port) === fromGateway)
      .map((packet) => packet['_ws.col.Info'].split(' ')[0])
      .join(' ');
  expect(dialogue(false)).toBe('ASPUP REG_REQ ASPAC DAUD RLC BEAT ASPIA DEREG_REQ ASPDN');
  expect(dialogue(true).replaceAll('NTFY ', '')).toBe(
    'ASPUP_ACK REG_RSP ASPAC_ACK DAVA BEAT_ACK ASPIA_ACK DEREG_RSP ASPDN_ACK',
  );
  const rlc = packets.find((packet) => packet['isup.cic']);
  expect([rlc['isup.cic'], Number(rlc['sctp.data_sid'])]).toEqual(['37', 6]);
});

test.each(SAMPLES.map(([message]) => message))('$type reads back', (message) => {
  expect(decodeM3ua(encodeM3ua(message))).toEqual(message);
});

test('parameters may come in any order, and the last without its padding', () => {
  const message = '0100 0101 0000 0025 0210 0014 000000c8 00000064 05000001 01001000 0004 0009 68656c6c6f';
  for (const padding of ['', '000000']) expect(decodeM3ua(hex(message + padding))).toEqual(data({}, { info: 'hello' }));
});

test('the fast writer of DATA gives the bytes of the codec', () => {
  const optional = fc.option(fc.nat(2 ** 32 - 1), { nil: undefined });
  const property = (payload, sls, opc, context, networkAppearance) => {
    const parameters = { networkAppearance, routingContexts: context === undefined ? undefined : [context] };
    const template = encodeM3ua(data({ opc: US, sls: 0, data: hex('') }, parameters));
    expect(fillData(template, opc, sls, payload)).toEqual(encodeM3ua(data({ opc, sls, data: payload }, parameters)));
  };
  const payloads = fc.uint8Array({ maxLength: 600, size: 'max' });
  fc.assert(fc.property(payloads, fc.nat(15), fc.nat(16_383), optional, optional, property), { seed: 1, numRuns: 500 });
});

test('any bytes give a message or an M3uaError, and the fast reader never disagrees with the codec', () => {
  const outcomes = new Set();
  const fields = new DataFields();
  for (const bytes of fc.sample(damaged, { seed: 4666, numRuns: 30_000 })) {
    let message;
    try {
      message = decodeM3ua(bytes);
    } catch (error) {
      if (!(error instanceof M3uaError)) throw error;
      outcomes.add(error.code);
    }
    if (!fields.read(bytes)) continue;
    outcomes.add('fast');
    const { opc, dpc, si, ni, data: payload } = message.protocolData;
    const context = message.routingContexts?.[0] ?? -1;
    expect({ ...fields }).toEqual({
      opc,
      dpc,
      si,
      ni,
      data: payload,
      context,
      networkAppearance: message.networkAppearance,
    });
  }
  expect(outcomes.size).toBe(8); // each of the codec's seven errors, and the fast path
});
