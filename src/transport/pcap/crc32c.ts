const TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0x82f63b78 : crc >>> 1;
  return crc;
});

/** SCTP's checksum (RFC 4960 appendix B). To go on from an earlier result, pass that. */
export function crc32c(bytes: Uint8Array, start: number, end: number, previous = 0): number {
  let crc = ~previous;
  for (let at = start; at < end; at++) crc = (TABLE[(crc ^ (bytes[at] ?? 0)) & 255] ?? 0) ^ (crc >>> 8);
  return ~crc >>> 0;
}

const ZEROS = new Uint8Array(4);

/** Of the packet from `start` on, with its checksum field taken as zero. It is stored little-endian. */
export function packetChecksum(bytes: Uint8Array, start = 0): number {
  return crc32c(bytes, start + 12, bytes.length, crc32c(ZEROS, 0, 4, crc32c(bytes, start, start + 8)));
}
