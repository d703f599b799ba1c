/** The sockets API of RFC 6458, which both the kernel and usrsctp offer, each with its own numbers. */
import type { SctpSettings } from '../association.js';
import { INIT_ATTEMPTS } from './handshake.js';
import { ints, type Pointer } from './libc.js';

export interface Dialect {
  readonly option: Readonly<
    Record<
      'rtoInfo' | 'assocInfo' | 'initMsg' | 'noDelay' | 'peerAddrParams' | 'delayedSack' | 'event' | 'recvRcvInfo',
      number
    >
  >;
  readonly msgEor: number;
  readonly msgNotification: number;
  /** The type of the notification (6.1.2). Left out where there is only ever one path. */
  readonly peerAddrChange?: number;
  /** The type of the notification, and the states in it (6.1.1). */
  readonly assocChange: number;
  readonly commLost: number;
  readonly restart: number;
  readonly shutdownComplete: number;
  /** Offsets that differ: in `sctp_assocparams`, and in `sctp_paddrparams`. */
  readonly assocMaxRxtAt: number;
  readonly pathMaxRxtAt: number;
  readonly pathFlagsAt: number;
}

/** A one-to-one socket that never blocks. */
export interface SctpSocket {
  readonly dialect: Dialect;
  /** Of what `receive` last returned. */
  readonly stream: number;
  readonly flags: number;
  /** These three return a negative number, and set errno, when they fail. */
  send(stream: number, ppid: number, data: Pointer, length: number): number;
  receive(data: Pointer, room: number): number;
  setOption(name: number, value: Buffer): number;
  /** Says what the association waits for. The engine then calls its `service` when that may have come. */
  await(readable: boolean, writable: boolean): void;
  shutDown(): void;
  close(abort: boolean): void;
}

const SPP_HB_ENABLE = 1;
const SPP_HB_DISABLE = 2;
const SPP_PMTUD_DISABLE = 0x10;

/** The options that put the settings into force on a new socket. `mtu` is for usrsctp, which can't discover it. */
export function optionsFor(dialect: Dialect, settings: SctpSettings, mtu = 0): [name: number, value: Buffer][] {
  const association = Buffer.alloc(20);
  association.writeUInt16LE(settings.maxRetransmissions, dialect.assocMaxRxtAt);

  const init = Buffer.alloc(8);
  init.writeUInt16LE(settings.streams, 0);
  init.writeUInt16LE(Math.max(settings.streams, 1024), 2); // the peer may send on more streams than we do
  init.writeUInt16LE(INIT_ATTEMPTS, 4);
  init.writeUInt16LE(Math.min(settings.rtoMax, 0xffff), 6);

  const path = Buffer.alloc(mtu ? 152 : 156);
  path.writeUInt32LE(settings.heartbeat, 132);
  path.writeUInt16LE(settings.pathMaxRetransmissions, dialect.pathMaxRxtAt);
  const heartbeat = settings.heartbeat > 0 ? SPP_HB_ENABLE : SPP_HB_DISABLE;
  path.writeUInt32LE(heartbeat | (mtu ? SPP_PMTUD_DISABLE : 0), dialect.pathFlagsAt);
  if (mtu) path.writeUInt32LE(mtu, 136);

  const { option, assocChange, peerAddrChange } = dialect;
  const events = peerAddrChange ? [assocChange, peerAddrChange] : [assocChange];
  return [
    [option.rtoInfo, ints(0, settings.rtoInitial, settings.rtoMax, settings.rtoMin)],
    [option.assocInfo, association],
    [option.initMsg, init],
    [option.peerAddrParams, path],
    [option.delayedSack, ints(0, settings.sackDelay, 2)],
    ...events.map((type): [number, Buffer] => [option.event, ints(0, type | (1 << 16))]),
    [option.recvRcvInfo, ints(1)],
    [option.noDelay, ints(1)],
  ];
}
