/** The socket calls of Linux's C library. Importing this throws on a machine whose structures are laid out otherwise. */
import { constants, endianness } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import koffi from 'koffi';

if (process.platform !== 'linux' || endianness() !== 'LE' || koffi.sizeof('void *') !== 8) {
  throw new Error('it needs 64-bit little-endian Linux');
}

export const { errno: ERRNO } = constants;
export const AF_INET = 2;
export const AF_INET6 = 10;
export const SOCK_STREAM = 1;
export const IPPROTO_SCTP = 132;
export const SOL_SOCKET = 1;
export const SO_REUSEADDR = 2;
export const SO_SNDBUF = 7;
export const SO_RCVBUF = 8;
export const SO_LINGER = 13;
export const SHUT_WR = 1;
export const NONBLOCK_CLOEXEC = 0x800 | 0x80000;
const SO_SNDBUFFORCE = 32;
const SO_RCVBUFFORCE = 33;

/** An address in memory, as a number: cheaper to pass than a Buffer or a BigInt, and exact up to 2^53. */
export type Pointer = number;

/** Declares a library's functions. Each argument is a number or a Buffer, and each result a number. */
export function functionsOf(library: ReturnType<typeof koffi.load>) {
  return (prototype: string): ((...args: (number | bigint | Buffer | null)[]) => number) => library.func(prototype);
}

const declare = functionsOf(koffi.load(null));
export const libc = {
  socket: declare('int socket(int, int, int)'),
  bind: declare('int bind(int, void *, uint32_t)'),
  connect: declare('int connect(int, void *, uint32_t)'),
  listen: declare('int listen(int, int)'),
  accept4: declare('int accept4(int, void *, void *, int)'),
  getsockname: declare('int getsockname(int, void *, void *)'),
  getsockopt: declare('int getsockopt(int, int, int, void *, void *)'),
  setsockopt: declare('int setsockopt(int, int, int, void *, uint32_t)'),
  sendmsg: declare('long sendmsg(int, uintptr_t, int)'),
  recvmsg: declare('long recvmsg(int, uintptr_t, int)'),
  shutdown: declare('int shutdown(int, int)'),
  close: declare('int close(int)'),
};

export const errno: () => number = koffi.errno;

/** The caller keeps the buffer alive for as long as the pointer is in use. */
export function pointerTo(buffer: Buffer): Pointer {
  return Number(koffi.address(buffer));
}

export function writePointer(buffer: Buffer, at: number, pointer: Pointer): void {
  buffer.writeUInt32LE(pointer >>> 0, at);
  buffer.writeUInt32LE(Math.floor(pointer / 2 ** 32), at + 4);
}

/** A C structure of 32-bit integers. */
export function ints(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

/** An error like Node's own, with `code`. */
export function systemError(call: string, number = errno()): Error {
  const [code, text] = getSystemErrorMap().get(-number) ?? [`errno ${number}`, 'failed'];
  return Object.assign(new Error(`${call}: ${text} (${code})`), { code });
}

export function check(call: string, result: number): number {
  if (result < 0) throw systemError(call);
  return result;
}

export function setOption(fd: number, level: number, name: number, value: Buffer): void {
  check(`setsockopt ${level}/${name}`, libc.setsockopt(fd, level, name, value, value.length));
}

/** Root may pass the system's limit; others get as much as it allows. */
export function setBufferSizes(fd: number, bytes: number): void {
  const size = ints(bytes);
  if (libc.setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, size, 4) < 0) setOption(fd, SOL_SOCKET, SO_RCVBUF, size);
  if (libc.setsockopt(fd, SOL_SOCKET, SO_SNDBUFFORCE, size, 4) < 0) setOption(fd, SOL_SOCKET, SO_SNDBUF, size);
}

/** A `struct msghdr` with its one `struct iovec`, built once and used for every message. */
export class MessageHeader {
  readonly #bytes = Buffer.alloc(72);
  readonly pointer = pointerTo(this.#bytes);

  constructor(
    readonly name: Buffer,
    readonly control: Buffer,
  ) {
    if (name.length > 0) writePointer(this.#bytes, 0, pointerTo(name));
    writePointer(this.#bytes, 16, this.pointer + 56);
    this.#bytes[24] = 1;
    if (control.length > 0) writePointer(this.#bytes, 32, pointerTo(control));
  }

  /** Points it at the data, and restores the lengths that `recvmsg` overwrites. */
  for(data: Pointer, length: number): Pointer {
    const bytes = this.#bytes;
    bytes[8] = this.name.length;
    bytes[40] = this.control.length;
    writePointer(bytes, 56, data);
    bytes.writeUInt32LE(length, 64);
    return this.pointer;
  }

  get nameLength(): number {
    return this.#bytes.readUInt32LE(8);
  }

  get controlLength(): number {
    return this.#bytes.readUInt32LE(40);
  }

  get flags(): number {
    return this.#bytes.readUInt32LE(48);
  }
}
