/**
 * libusrsctp, run on the JavaScript thread: we hand it each packet and the time, and it hands us each packet to send.
 * Importing this throws where the library is missing.
 */
import { isMainThread } from 'node:worker_threads';
import koffi from 'koffi';
import type { SctpSettings } from '../association.js';
import {
  check,
  functionsOf,
  IPPROTO_SCTP,
  ints,
  type Pointer,
  pointerTo,
  SHUT_WR,
  SO_LINGER,
  SOCK_STREAM,
  SOL_SOCKET,
} from './libc.js';
import type { Route } from './packet-socket.js';
import { type Dialect, optionsFor, type SctpSocket } from './socket-api.js';

const LIBRARY = 'libusrsctp.so.2';
const RTLD_NOW = 2;

function loadLibrary() {
  try {
    return koffi.load(LIBRARY);
  } catch {
    throw new Error('libusrsctp is not installed (apt-get install libusrsctp2)');
  }
}

const declare = functionsOf(loadLibrary());
// At exit koffi would unload the library under its helper thread, which then crashes the process. This handle stays open.
if (isMainThread) functionsOf(koffi.load(null))('uintptr_t dlopen(void *, int)')(Buffer.from(`${LIBRARY}\0`), RTLD_NOW);
const usrsctp = {
  init: declare('void usrsctp_init_nothreads(uint16_t, void *, void *)'),
  handleTimers: declare('void usrsctp_handle_timers(uint32_t)'),
  registerAddress: declare('void usrsctp_register_address(uintptr_t)'),
  input: declare('void usrsctp_conninput(uintptr_t, uintptr_t, size_t, uint8_t)'),
  socket: declare('uintptr_t usrsctp_socket(int, int, int, void *, void *, uint32_t, void *)'),
  setNonBlocking: declare('int usrsctp_set_non_blocking(uintptr_t, int)'),
  setsockopt: declare('int usrsctp_setsockopt(uintptr_t, int, int, void *, uint32_t)'),
  getsockopt: declare('int usrsctp_getsockopt(uintptr_t, int, int, void *, void *)'),
  bind: declare('int usrsctp_bind(uintptr_t, void *, uint32_t)'),
  listen: declare('int usrsctp_listen(uintptr_t, int)'),
  accept: declare('uintptr_t usrsctp_accept(uintptr_t, void *, void *)'),
  connect: declare('int usrsctp_connect(uintptr_t, void *, uint32_t)'),
  events: declare('int usrsctp_get_events(uintptr_t)'),
  sendv: declare('long usrsctp_sendv(uintptr_t, uintptr_t, size_t, uintptr_t, int, uintptr_t, uint32_t, uint, int)'),
  recvv: declare(`long usrsctp_recvv(uintptr_t, uintptr_t, size_t, ${Array(6).fill('uintptr_t').join(', ')})`),
  shutdown: declare('int usrsctp_shutdown(uintptr_t, int)'),
  close: declare('void usrsctp_close(uintptr_t)'),
};

const AF_CONN = 123;
const SCTP_STATUS = 0x100;
const SCTP_EVENT_WRITE = 2;
const SCTP_EVENT_ERROR = 4;
const SCTP_SENDV_SNDINFO = 1;

const DIALECT: Dialect = {
  option: {
    rtoInfo: 1,
    assocInfo: 2,
    initMsg: 3,
    noDelay: 4,
    peerAddrParams: 0xa,
    delayedSack: 0xf,
    event: 0x1e,
    recvRcvInfo: 0x1f,
  },
  msgEor: 0x80,
  msgNotification: 0x2000,
  assocChange: 1,
  commLost: 2,
  restart: 3,
  shutdownComplete: 4,
  assocMaxRxtAt: 16,
  pathMaxRxtAt: 148,
  pathFlagsAt: 140,
};

const SYSCTLS = {
  sendspace: 512 * 1024,
  recvspace: 1024 * 1024,
  max_chunks_on_queue: 8192, // the default, 512, is too few in flight over a satellite
  asoc_free_resc_limit: 1024, // chunk records kept for reuse
  system_free_resc_limit: 16_384,
  default_ss_module: 5, // first come, first served: messages leave in the order of `send`, whatever their streams
  // Extensions that M3UA has no use for.
  ecn_enable: 0,
  pr_enable: 0,
  auto_asconf: 0,
  asconf_enable: 0,
  auth_enable: 0,
  reconfig_enable: 0,
};

/** To usrsctp a peer's address is an opaque pointer; ours is an index into this. */
const routes: (Route | undefined)[] = [undefined];
const freeAddresses: number[] = [];

if (declare('uint32_t usrsctp_sysctl_get_sctp_sendspace()')() !== 0) {
  throw new Error('another thread of this process already runs libusrsctp');
}
const output = (address: number, packet: Pointer, length: number) => {
  routes[address]?.send(packet, length);
  return 0;
};
const outputType = koffi.proto('int', ['uintptr_t', 'uintptr_t', 'size_t', 'uint8_t', 'uint8_t']);
usrsctp.init(0, koffi.register(output, koffi.pointer(outputType)), null);
for (const [name, value] of Object.entries(SYSCTLS)) declare(`int usrsctp_sysctl_set_sctp_${name}(uint32_t)`)(value);

export const { handleTimers, input } = usrsctp;

/**
 * Addresses are used again, and never deregistered: that would run on the library's one helper thread, from which a
 * call back to JavaScript could deadlock. One rests a while first, so that nothing of its last user is left.
 */
export function acquireAddress(route: Route): number {
  const address = (freeAddresses.length > 64 && freeAddresses.shift()) || routes.length;
  if (address === routes.length) usrsctp.registerAddress(address);
  routes[address] = route;
  return address;
}

export function releaseAddress(address: number): void {
  routes[address] = undefined;
  freeAddresses.push(address);
}

function connAddress(address: number, port: number): Buffer {
  const bytes = ints(AF_CONN, 0, address, 0);
  bytes.writeUInt16BE(port, 2);
  return bytes;
}

const sendInfo = new DataView(new ArrayBuffer(16));
const sendInfoPointer = pointerTo(Buffer.from(sendInfo.buffer));
/** The length of the information, its type and the flags; then a `struct sctp_rcvinfo`. */
const received = new Uint32Array(new ArrayBuffer(48));
const receivedPointer = pointerTo(Buffer.from(received.buffer));

export class UsrsctpSocket implements SctpSocket {
  readonly dialect = DIALECT;
  stream = 0;
  flags = 0;
  onClose: (() => void) | undefined;

  private constructor(private readonly handle: Pointer) {
    usrsctp.setNonBlocking(handle, 1);
  }

  static open(settings: SctpSettings, mtu: number): UsrsctpSocket {
    const handle = usrsctp.socket(AF_CONN, SOCK_STREAM, IPPROTO_SCTP, null, null, 0, null);
    check('usrsctp_socket', handle || -1);
    const socket = new UsrsctpSocket(handle);
    try {
      for (const [name, value] of optionsFor(DIALECT, settings, mtu)) {
        check(`SCTP option ${name}`, socket.setOption(name, value));
      }
    } catch (error) {
      socket.close();
      throw error;
    }
    return socket;
  }

  static bound(address: number, port: number, settings: SctpSettings, mtu: number): UsrsctpSocket {
    const socket = UsrsctpSocket.open(settings, mtu);
    // Each address has one socket, so the port is free.
    check('usrsctp_bind', usrsctp.bind(socket.handle, connAddress(address, port), 16));
    return socket;
  }

  listen(): void {
    usrsctp.listen(this.handle, 4);
  }

  accept(): UsrsctpSocket | undefined {
    const handle = usrsctp.accept(this.handle, null, null);
    return handle ? new UsrsctpSocket(handle) : undefined;
  }

  connect(address: number, port: number): void {
    usrsctp.connect(this.handle, connAddress(address, port), 16);
  }

  progress(): 'connecting' | 'connected' | 'failed' {
    const events = usrsctp.events(this.handle);
    if (events & SCTP_EVENT_ERROR) return 'failed';
    return events & SCTP_EVENT_WRITE ? 'connected' : 'connecting';
  }

  outboundStreams(): number {
    const status = Buffer.alloc(256);
    usrsctp.getsockopt(this.handle, IPPROTO_SCTP, SCTP_STATUS, status, ints(status.length));
    return status.readUInt16LE(18) || 1;
  }

  send(stream: number, ppid: number, data: Pointer, length: number): number {
    sendInfo.setUint16(0, stream, true);
    sendInfo.setUint32(4, ppid);
    return usrsctp.sendv(this.handle, data, length, 0, 0, sendInfoPointer, 16, SCTP_SENDV_SNDINFO, 0);
  }

  receive(data: Pointer, room: number): number {
    const at = receivedPointer;
    received[0] = 32;
    received[2] = 0;
    const length = usrsctp.recvv(this.handle, data, room, 0, 0, at + 16, at, at + 4, at + 8);
    this.flags = received[2];
    this.stream = (received[4] ?? 0) & 0xffff;
    return length;
  }

  setOption(name: number, value: Buffer): number {
    return usrsctp.setsockopt(this.handle, IPPROTO_SCTP, name, value, value.length);
  }

  /** Nothing changes but through a packet or a timer, and the engine looks after each of those. */
  await(): void {}

  shutDown(): void {
    usrsctp.shutdown(this.handle, SHUT_WR);
  }

  /** Always at once: what the library kept for later would have no route. */
  close(): void {
    usrsctp.setsockopt(this.handle, SOL_SOCKET, SO_LINGER, ints(1, 0), 8);
    usrsctp.close(this.handle);
    this.onClose?.();
  }
}
