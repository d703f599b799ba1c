/** Messages in each of their carriers, built from the formats' descriptions and without the product's writers. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CaptureDecoder } from '../../src/decoder/capture.js';
import { scratch } from '../support/process.js';
import { dataChunk, hex, ipv4, sctp, udp } from '../transport/packets.js';

/** On CIC 5, from +4315550199 to +442079460000. */
export const IAM = '0500010020000a00020b0984104402976400000f0a070413345155109900';
export const ANSI_IAM = '0500010060010a03060d038090a207031002525510000a070313025255109900';
export const REL = '05000c0200028090';

const u = (size, value) => value.toString(16).padStart(size * 2, '0');
const lengthOf = (text) => hex(text).length;
const parameter = (tag, value) => `${tag}${u(2, 4 + lengthOf(value))}${value}${'00'.repeat(-lengthOf(value) & 3)}`;
const sigtran = (kind, body) => `0100${kind}${u(4, 8 + lengthOf(body))}${body}`;

/** The service information octet and a label from point code 100 to 2000, or from 1-2-3 to 4-5-6, with SLS 5. */
export const LABELS = { itu: '85d0071950', japan: '85d007640005', ansi: '8506050403020105', china: '8506050403020105' };

export const m3ua = (isup, { opc = 100, dpc = 2000, si = 5 } = {}) =>
  sigtran('0101', parameter('0210', `${u(4, opc)}${u(4, dpc)}${u(1, si)}020005${isup}`));
export const draftM3ua = (mtp3) => sigtran('0101', parameter('0002', mtp3));
export const m2ua = (mtp3) => sigtran('0601', `0001000800000001${parameter('0300', mtp3)}`);
export const m2pa = (mtp3) => sigtran('0b01', `000000010000000200${mtp3}`);
export const mtp2 = (mtp3) => `8182${u(1, Math.min(lengthOf(mtp3), 63))}${mtp3}`;

/** With the check bits of Q.703 4.2. */
export function checked(unit) {
  const bits = [...hex(unit)].flatMap((octet) => [0, 1, 2, 3, 4, 5, 6, 7].map((bit) => (octet >> bit) & 1));
  const crc = bits.reduce((sum, bit) => (sum >> 1) ^ ((sum ^ bit) & 1 ? 0x8408 : 0), 0xffff) ^ 0xffff;
  return unit + u(1, crc & 255) + u(1, crc >> 8);
}

export const exportedPdu = (name, payload, tags = '') =>
  hex(`000c0008${Buffer.from(name.padEnd(8, '\0')).toString('hex')}${tags}00000000${payload}`);

let tsn = 0;
export const onSctp = (message, ppid = 3, options = {}) =>
  ipv4(132, sctp(dataChunk(++tsn, hex(message), { ppid })), options);

/** From 10.0.0.1 to 10.0.0.2, or back. */
export function onUdp(message, back = false) {
  const packet = ipv4(17, udp(5060, message));
  packet.writeUInt16BE(5060, 20);
  if (back) [packet[15], packet[19]] = [2, 1];
  return packet;
}

/** With `isup`, from its type on, a multipart body of SDP and ISUP. */
export function sip(
  startLine,
  sequence,
  { isup = '', version = 'itu-t92+', callId = 'a@b', headers = [], padding = 0 } = {},
) {
  const sdp = `--unique\r\nContent-Type: application/sdp\r\n\r\nv=0\r\ns=${'x'.repeat(padding)}-\r\n\r\n`;
  const part = `--unique\r\nContent-Type: application/ISUP;version=${version}\r\nContent-Disposition: signal\r\n\r\n`;
  const body = isup
    ? Buffer.concat([Buffer.from(sdp + part), hex(isup), Buffer.from('\r\n--unique--\r\n')])
    : Buffer.alloc(0);
  const head = [
    ...[startLine, 'Via: SIP/2.0/UDP 10.0.0.1;branch=z9hG4bK1', `Call-ID: ${callId}`, `CSeq: ${sequence}`, ...headers],
    ...(isup ? ['Content-Type: multipart/mixed;\r\n boundary="unique"'] : []),
    `Content-Length: ${body.length}`,
  ];
  return Buffer.concat([Buffer.from(`${head.join('\r\n')}\r\n\r\n`), body]);
}

export function fileOf(contents) {
  const file = join(scratch(), 'input');
  writeFileSync(file, contents);
  return file;
}

export function decodeCapture(bytes, variant = undefined) {
  const decoder = new CaptureDecoder(variant);
  const captured = [...decoder.push(bytes), ...decoder.end()];
  return { captured, readings: captured.flatMap(({ reading }) => reading ?? []), remarks: decoder.remarks };
}
