/** Builds packets and capture files by hand, from the formats' descriptions and without the product's writer. */
export const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

const join = (...parts: Uint8Array[]) => Buffer.concat(parts);
const padded = (bytes: Buffer) => join(bytes, Buffer.alloc(-bytes.length & 3));
const be = (size: number, value: number) => hex(value.toString(16).padStart(size * 2, '0'));
const ordered = (little: boolean) => (size: number, value: number) =>
  little ? be(size, value).reverse() : be(size, value);

/** M3UA DATA with an ISUP RLC on the circuit. */
export const rlc = (cic: number) =>
  join(hex('01000101 0000001c 0210 0014 00000001 00000002 05 00 00 01'), be(2, cic).reverse(), hex('10 00'));

export const dataChunk = (tsn: number, data: Buffer, { flags = 3, stream = 1, ppid = 3 } = {}) =>
  padded(join(Buffer.of(0, flags), be(2, 16 + data.length), be(4, tsn), be(2, stream), be(2, 0), be(4, ppid), data));

export const SACK = hex('03000010 00000001 00010000 00000000');

export const sctp = (...chunks: Buffer[]) => join(be(2, 2905), be(2, 2906), be(4, 77), be(4, 0), ...chunks);

export const udp = (port: number, data: Buffer) =>
  join(be(2, 5000), be(2, port), be(2, 8 + data.length), be(2, 0), data);

export const tcp = (sequence: number, data: Buffer, flags = 0x18) =>
  join(be(2, 4000), be(2, 7777), be(4, sequence >>> 0), be(4, 0), Buffer.of(0x50, flags), hex('ffff 0000 0000'), data);

export const ipv4 = (protocol: number, data: Buffer, { to = '0a000002', fragment = 0 } = {}) =>
  join(
    hex('4500'),
    be(2, 20 + data.length),
    be(2, 0),
    be(2, fragment),
    Buffer.of(64, protocol),
    hex(`0000 0a000001 ${to}`),
    data,
  );

/** With a hop-by-hop header. */
export const ipv6 = (protocol: number, data: Buffer) =>
  join(
    hex('60000000'),
    be(2, 8 + data.length),
    hex(`0040 20010db8${'0'.repeat(23)}1 20010db8${'0'.repeat(23)}2`),
    Buffer.of(protocol, 0, 1, 4, 0, 0, 0, 0),
    data,
  );

/** Packet n is captured n.25 seconds after this. */
export const EPOCH_SECONDS = 1_000_000;

export function pcap(frames: Buffer[], { linkType = 101, little = true, nano = false, snap = 65_535 } = {}) {
  const n = ordered(little);
  const header = join(
    n(4, nano ? 0xa1b23c4d : 0xa1b2c3d4),
    n(2, 2),
    n(2, 4),
    Buffer.alloc(8),
    n(4, snap),
    n(4, linkType),
  );
  const records = frames.map((frame, index) => {
    const kept = frame.subarray(0, snap);
    const time = join(n(4, EPOCH_SECONDS + index + 1), n(4, nano ? 250e6 : 250e3));
    return join(time, n(4, kept.length), n(4, frame.length), kept);
  });
  return join(header, ...records);
}

/** The packets are on the second interface, whose clock ticks 1024 times a second from an offset. */
export function pcapng(frames: Buffer[], { linkType = 101, little = true } = {}) {
  const n = ordered(little);
  const block = (type: number, ...parts: Buffer[]) => {
    const body = padded(join(...parts));
    return join(n(4, type), n(4, body.length + 12), body, n(4, body.length + 12));
  };
  return join(
    block(0x0a0d0d0a, n(4, 0x1a2b3c4d), n(2, 1), n(2, 0), Buffer.alloc(8, 255)),
    block(1, n(2, 140), n(2, 0), n(4, 0)),
    block(
      1,
      n(2, linkType),
      n(2, 0),
      n(4, 0),
      n(2, 9),
      n(2, 1),
      hex('8a000000'),
      n(2, 14),
      n(2, 8),
      n(8, EPOCH_SECONDS),
      n(4, 0),
    ),
    block(4, n(4, 0)),
    ...frames.map((frame, index) =>
      block(6, n(4, 1), n(4, 0), n(4, (index + 1.25) * 1024), n(4, frame.length), n(4, frame.length), frame),
    ),
  );
}
