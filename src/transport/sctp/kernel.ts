/** The SCTP of the Linux kernel: the one engine with multi-homing. */
import type { Association, Endpoint, SctpSettings } from '../association.js';
import type { Engine } from '../engine.js';
import { handshake, REFUSED } from './handshake.js';
import {
  AF_INET,
  check,
  ERRNO,
  errno,
  IPPROTO_SCTP,
  ints,
  libc,
  MessageHeader,
  NONBLOCK_CLOEXEC,
  type Pointer,
  SHUT_WR,
  SO_LINGER,
  SO_REUSEADDR,
  SOCK_STREAM,
  SOL_SOCKET,
  setBufferSizes,
  setOption,
  systemError,
} from './libc.js';
import { boundAddress, decodeAddresses, encodeAddresses, familyOf } from './socket-address.js';
import { type Dialect, optionsFor, type SctpSocket } from './socket-api.js';
import { SocketAssociation } from './socket-association.js';
import { Watcher } from './watcher.js';

// From <linux/sctp.h>.
const SCTP_STATUS = 14;
const SCTP_SOCKOPT_BINDX_ADD = 100;
const SCTP_GET_PEER_ADDRS = 108;
const SCTP_GET_LOCAL_ADDRS = 109;
const SCTP_SOCKOPT_CONNECTX = 110;
const SCTP_SNDINFO = 2;
const SO_ERROR = 4;
const MSG_NOSIGNAL = 0x4000;
const BUFFER_BYTES = 1024 * 1024;

const DIALECT: Dialect = {
  option: {
    rtoInfo: 0,
    assocInfo: 1,
    initMsg: 2,
    noDelay: 3,
    peerAddrParams: 9,
    delayedSack: 16,
    event: 127,
    recvRcvInfo: 32,
  },
  msgEor: 0x80,
  msgNotification: 0x8000,
  peerAddrChange: 0x8002,
  assocChange: 0x8001,
  commLost: 1,
  restart: 2,
  shutdownComplete: 3,
  assocMaxRxtAt: 4,
  pathMaxRxtAt: 136,
  pathFlagsAt: 146,
};

// Each control message has a header of 16 bytes, and then its stream.
const sending = new MessageHeader(Buffer.alloc(0), ints(32, 0, IPPROTO_SCTP, SCTP_SNDINFO, 0, 0, 0, 0));
const receiving = new MessageHeader(Buffer.alloc(0), Buffer.alloc(48));

class KernelSocket implements SctpSocket {
  readonly dialect = DIALECT;
  stream = 0;
  flags = 0;
  ready = () => {};
  readonly #watcher: Watcher;

  constructor(readonly fd: number) {
    this.#watcher = new Watcher(fd, () => this.ready());
  }

  send(stream: number, ppid: number, data: Pointer, length: number): number {
    sending.control.writeUInt16LE(stream, 16);
    sending.control.writeUInt32BE(ppid, 20);
    return libc.sendmsg(this.fd, sending.for(data, length), MSG_NOSIGNAL);
  }

  receive(data: Pointer, room: number): number {
    const length = libc.recvmsg(this.fd, receiving.for(data, room), 0);
    this.flags = receiving.flags;
    this.stream = receiving.control.readUInt16LE(16);
    return length;
  }

  setOption(name: number, value: Buffer): number {
    return libc.setsockopt(this.fd, IPPROTO_SCTP, name, value, value.length);
  }

  /** Zeros where the option can't be read. */
  getOption(level: number, name: number, bytes: number): Buffer {
    const value = Buffer.alloc(bytes);
    libc.getsockopt(this.fd, level, name, value, ints(bytes));
    return value;
  }

  await(readable: boolean, writable: boolean): void {
    this.#watcher.watch(readable, writable);
  }

  shutDown(): void {
    libc.shutdown(this.fd, SHUT_WR);
  }

  close(abort: boolean): void {
    if (abort) libc.setsockopt(this.fd, SOL_SOCKET, SO_LINGER, ints(1, 0), 8);
    this.#watcher.close();
  }
}

/** Makes a socket with the settings, binds it, and lets `start` listen or connect. */
function open(family: number, local: Endpoint | undefined, settings: SctpSettings, start: (fd: number) => void) {
  const fd = check('socket', libc.socket(family, SOCK_STREAM | NONBLOCK_CLOEXEC, IPPROTO_SCTP));
  const socket = new KernelSocket(fd);
  try {
    setBufferSizes(fd, BUFFER_BYTES);
    setOption(fd, SOL_SOCKET, SO_REUSEADDR, ints(1));
    for (const [name, value] of optionsFor(DIALECT, settings)) setOption(fd, IPPROTO_SCTP, name, value);
    if (local) check('bind', socket.setOption(SCTP_SOCKOPT_BINDX_ADD, encodeAddresses(local)));
    start(fd);
  } catch (error) {
    socket.close(true);
    throw error;
  }
  return socket;
}

/** Undefined where the association has ended already. */
function associate(socket: KernelSocket): Association | undefined {
  const [local, remote] = [SCTP_GET_LOCAL_ADDRS, SCTP_GET_PEER_ADDRS].map((name) => {
    const list = socket.getOption(IPPROTO_SCTP, name, 8192);
    return decodeAddresses(list.subarray(8), list.readUInt32LE(4));
  });
  const streams = socket.getOption(IPPROTO_SCTP, SCTP_STATUS, 176).readUInt16LE(18);
  if (!local || !remote?.hosts.length || streams === 0) return undefined;
  const association = new SocketAssociation('kernel', socket, local, remote, streams);
  socket.await(false, false);
  socket.ready = association.service;
  return association;
}

const kernel: Engine = {
  connect: (options, settings) =>
    handshake<Association>(options, settings, (attempt) => {
      const { local, remote } = options;
      const socket = open(familyOf([...remote.hosts, ...(local?.hosts ?? [])]), local, settings, (fd) => {
        const addresses = encodeAddresses(remote);
        const result = libc.setsockopt(fd, IPPROTO_SCTP, SCTP_SOCKOPT_CONNECTX, addresses, addresses.length);
        if (result < 0 && errno() !== ERRNO.EINPROGRESS) throw systemError('connect');
      });
      socket.ready = () => {
        const error = socket.getOption(SOL_SOCKET, SO_ERROR, 4).readInt32LE();
        const association = error === 0 && associate(socket);
        if (association) attempt.succeed(association);
        else if (error === ERRNO.ECONNREFUSED) attempt.fail(REFUSED);
        else if (error === ERRNO.ENOPROTOOPT) attempt.fail('that host has no SCTP');
        else attempt.fail(systemError('connect', error || ERRNO.ECONNRESET).message);
      };
      // It becomes readable with the notification that the association is up, or with an error.
      socket.await(true, false);
      return () => socket.close(true);
    }),

  async listen({ local }, settings, accept) {
    const listener = open(familyOf(local.hosts), local, settings, (fd) => check('listen', libc.listen(fd, 128)));
    let listening = true;
    listener.ready = () => {
      const fd = libc.accept4(listener.fd, null, null, NONBLOCK_CLOEXEC);
      if (fd >= 0) {
        const socket = new KernelSocket(fd);
        const association = associate(socket);
        if (association) accept(association);
        else socket.close(true);
      } else if (errno() !== ERRNO.EAGAIN) {
        // Out of descriptors, say. The socket stays readable, so wait and don't spin.
        listener.await(false, false);
        setTimeout(() => listener.await(listening, false), 100).unref();
      }
    };
    listener.await(true, false);
    return {
      engine: 'kernel',
      local: { hosts: local.hosts, port: boundAddress(listener.fd).port },
      async close() {
        listening = false;
        listener.close(false);
      },
    };
  },
};

/** Throws, with the reason, where the kernel has no SCTP. */
export function kernelEngine(): Engine {
  const fd = libc.socket(AF_INET, SOCK_STREAM | NONBLOCK_CLOEXEC, IPPROTO_SCTP);
  if (fd < 0) throw new Error('the kernel has no SCTP (modprobe sctp, as root)');
  libc.close(fd);
  return kernel;
}
