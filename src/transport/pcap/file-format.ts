/** The pcap and pcapng containers, in either byte order. */
import { CaptureError } from './types.js';

export const PCAP_MAGIC = 0xa1b2c3d4;
const PCAP_NANOSECOND_MAGIC = 0xa1b23c4d;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
export const GZIP_MAGIC = 0x1f8b;

const BLOCK = { section: 0x0a0d0d0a, interface: 1, oldPacket: 2, simplePacket: 3, packet: 6 };
const IF_TSRESOL = 9;
const IF_TSOFFSET = 14;

/** A longer packet or block is taken for damage. */
const MAX_RECORD_BYTES = 4 * 1024 * 1024;
const MAX_INTERFACES = 65_536;
/** The last millisecond that a Date can hold. */
const MAX_TIME = 8.64e15;

export type FrameHandler = (linkType: number, time: number, bytes: Buffer) => void;

export interface FileFormat {
  /**
   * Reads the record at the front of the bytes. Returns its length, or 0 where it is not all there yet, or, where it
   * is damaged, what is wrong.
   */
  next(bytes: Buffer): number | string;
}

class Ordered {
  little = true;

  u16(bytes: Buffer, at: number): number {
    return this.little ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at);
  }

  u32(bytes: Buffer, at: number): number {
    return this.little ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  }
}

const isPcapMagic = (magic: number) => magic === PCAP_MAGIC || magic === PCAP_NANOSECOND_MAGIC;

class Pcap extends Ordered implements FileFormat {
  #linkType: number | undefined;
  #ticksPerMs = 1000;

  constructor(private readonly frame: FrameHandler) {
    super();
  }

  next(bytes: Buffer): number | string {
    if (this.#linkType === undefined) {
      if (bytes.length < 24) return 0;
      this.little = isPcapMagic(bytes.readUInt32LE(0));
      if (this.u32(bytes, 0) === PCAP_NANOSECOND_MAGIC) this.#ticksPerMs = 1e6;
      this.#linkType = this.u32(bytes, 20) & 0xffff;
      return 24;
    }
    if (bytes.length < 16) return 0;
    const length = this.u32(bytes, 8);
    if (length > MAX_RECORD_BYTES) return `a packet claims ${length} bytes`;
    if (bytes.length < 16 + length) return 0;
    const time = this.u32(bytes, 0) * 1000 + this.u32(bytes, 4) / this.#ticksPerMs;
    this.frame(this.#linkType, time, bytes.subarray(16, 16 + length));
    return 16 + length;
  }
}

interface Interface {
  linkType: number;
  ticksPerMs: number;
  offsetMs: number;
}

class Pcapng extends Ordered implements FileFormat {
  #interfaces: Interface[] = [];

  constructor(private readonly frame: FrameHandler) {
    super();
  }

  next(bytes: Buffer): number | string {
    if (bytes.length < 12) return 0;
    const type = this.u32(bytes, 0);
    if (type === BLOCK.section) {
      this.little = bytes.readUInt32LE(8) === BYTE_ORDER_MAGIC;
      if (this.u32(bytes, 8) !== BYTE_ORDER_MAGIC) return 'a section has no byte-order mark';
      this.#interfaces = [];
    }
    const length = this.u32(bytes, 4);
    if (length < 12 || length % 4 !== 0 || length > MAX_RECORD_BYTES) return `a block claims ${length} bytes`;
    if (bytes.length < length) return 0;
    if (this.u32(bytes, length - 4) !== length) return "a block's two lengths differ";
    const body = bytes.subarray(8, length - 4);
    if (type === BLOCK.interface) return this.#interface(body) ?? length;
    if (type === BLOCK.packet || type === BLOCK.oldPacket) return this.#packet(type, body) ?? length;
    if (type === BLOCK.simplePacket) return this.#simplePacket(body) ?? length;
    return length;
  }

  #interface(body: Buffer): string | undefined {
    if (body.length < 8) return 'an interface block is too short';
    if (this.#interfaces.length === MAX_INTERFACES) return `it has more than ${MAX_INTERFACES} interfaces`;
    const described = { linkType: this.u16(body, 0), ticksPerMs: 1000, offsetMs: 0 };
    for (let at = 8; at + 4 <= body.length; ) {
      const code = this.u16(body, at);
      const value = body.subarray(at + 4, at + 4 + this.u16(body, at + 2));
      if (code === IF_TSRESOL && value.length === 1) {
        const resolution = value.readUInt8(0);
        described.ticksPerMs = (resolution & 0x80 ? 2 : 10) ** (resolution & 0x7f) / 1000;
      } else if (code === IF_TSOFFSET && value.length === 8) {
        described.offsetMs = Number(this.little ? value.readBigInt64LE() : value.readBigInt64BE()) * 1000;
      }
      at += 4 + ((value.length + 3) & ~3);
    }
    this.#interfaces.push(described);
    return undefined;
  }

  #packet(type: number, body: Buffer): string | undefined {
    if (body.length < 20 || this.u32(body, 12) > body.length - 20) return 'a packet is longer than its block';
    const from = this.#interfaces[type === BLOCK.packet ? this.u32(body, 0) : this.u16(body, 0)];
    if (!from) return 'a packet names an interface that is not described';
    const time = (this.u32(body, 4) * 2 ** 32 + this.u32(body, 8)) / from.ticksPerMs + from.offsetMs;
    this.frame(from.linkType, time >= 0 && time <= MAX_TIME ? time : 0, body.subarray(20, 20 + this.u32(body, 12)));
    return undefined;
  }

  #simplePacket(body: Buffer): string | undefined {
    const [from] = this.#interfaces;
    if (!from || body.length < 4) return 'a simple packet has no interface, or no length';
    this.frame(from.linkType, 0, body.subarray(4, 4 + this.u32(body, 0)));
    return undefined;
  }
}

function formatClassOf(start: Buffer) {
  if (start.length < 4) return undefined;
  if (start.readUInt32BE(0) === BLOCK.section) return Pcapng;
  return isPcapMagic(start.readUInt32BE(0)) || isPcapMagic(start.readUInt32LE(0)) ? Pcap : undefined;
}

/** Whether a file's first four bytes are those of a capture, or of a gzip file, which may hold one. */
export function isCapture(start: Uint8Array): boolean {
  const bytes = Buffer.from(start.subarray(0, 4));
  return formatClassOf(bytes) !== undefined || (bytes.length === 4 && bytes.readUInt16BE(0) === GZIP_MAGIC);
}

export function formatOf(start: Buffer, frame: FrameHandler): FileFormat {
  const Format = formatClassOf(start);
  if (Format) return new Format(frame);
  if (start.length === 0) throw new CaptureError('the capture is empty');
  throw new CaptureError(`this is no pcap or pcapng file: it starts with ${start.toString('hex', 0, 4)}`);
}
