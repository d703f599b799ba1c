import fc from 'fast-check';

const SAMPLES = [
  '200 1204 OK\r\nI: FDE234C8\r\nK:\r\n\r\nv=0\r\nc=IN IP4 192.0.2.1\r\nm=audio 3456 RTP/AVP 8\r\n',
  '250 1210 OK\r\nP: PS=1245, OS=62345, PR=780, PL=10, JI=27\r\n.\r\n100 1211 Pending\r\n',
  'RSIP 1200 a/[1-4,9]@gw MGCP 1.0\r\nRM: graceful\r\nRD: 3\r\n',
  'RSIP 1201 *@gw MGCP 1.0\r\nRM: restart\r\n',
  'NTFY 2002 b/1@gw MGCP 1.0\r\nX: 0123456789AC\r\nO: T/co1,T/oc(T/co1)\r\n',
  'DLCX 1210 a/1@gw MGCP 1.0\r\nC: A3C47F21456789F0\r\nE: 900 - Hardware error\r\nP: PS=1\r\n',
];
const insertion = fc.oneof(
  fc.constantFrom('', '\r\n', '\n.\n', ' ', ':', '@', '*', '[', '9999999999', '__proto__: x\r\n', 'constructor:\n'),
  fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code)),
);

/** Real messages, each with a few cuts and insertions. */
export const damagedMgcp = fc
  .tuple(fc.constantFrom(...SAMPLES), fc.array(fc.tuple(fc.nat(120), fc.nat(4), insertion), { maxLength: 4 }))
  .map(([sample, edits]) =>
    edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), sample),
  );
