import { checkRange } from '../error.js';
import { bitFields, bits, type Format, needOctets } from './format.js';

/** Q.763 3.43. */
export interface RangeAndStatus {
  /** One less than the number of circuits. */
  range: number;
  /** A bit for each circuit, from the message's CIC on. Absent in GRS, CQM and CQR. */
  status?: boolean[];
}

function readBits(bytes: Uint8Array, start: number, count: number): boolean[] {
  needOctets(bytes, start + ((count + 7) >> 3));
  return Array.from({ length: count }, (_, i) => (((bytes[start + (i >> 3)] ?? 0) >> (i & 7)) & 1) === 1);
}

function withBits(first: number, count: number, flags: readonly boolean[]): Uint8Array {
  checkRange('the number of status bits', flags.length, count);
  const bytes = new Uint8Array(1 + ((count + 7) >> 3));
  bytes[0] = first;
  flags.forEach((set, i) => {
    if (set) bytes[1 + (i >> 3)] = (bytes[1 + (i >> 3)] ?? 0) | (1 << (i & 7));
  });
  return bytes;
}

const rangeAndStatus: Format<RangeAndStatus, { range?: number; status?: readonly boolean[] }> = {
  words: {},
  parse(bytes) {
    needOctets(bytes, 1);
    const range = bytes[0] ?? 0;
    return bytes.length === 1 ? { range } : { range, status: readBits(bytes, 1, range + 1) };
  },
  build({ range, status }, base) {
    const first = checkRange('range', range ?? (status ? status.length - 1 : (base?.[0] ?? 1)), 255);
    const kept =
      base !== undefined && base.length > 1 ? rangeAndStatus.parse(base).status?.slice(0, first + 1) : undefined;
    const flags = status ?? kept;
    return flags === undefined ? Uint8Array.of(first) : withBits(first, first + 1, flags);
  },
};

export const CallState = { none: 0, incomingBusy: 1, outgoingBusy: 2, idle: 3 } as const;
export const Blocking = { none: 0, local: 1, remote: 2, both: 3 } as const;

const BLOCKING = ['not blocked', 'locally blocked', 'remotely blocked', 'locally and remotely blocked'];

/** Q.763 3.14. With `callState` 0, `maintenanceBlocking` 0 means transient and 3 unequipped. */
const circuitState = bitFields({
  maintenanceBlocking: bits(1, 2, 1, BLOCKING),
  callState: bits(1, 4, 3, ['transient or unequipped', 'incoming busy', 'outgoing busy', 'idle'], CallState.idle),
  hardwareBlocking: bits(1, 6, 5, BLOCKING),
});

export type CircuitState = ReturnType<typeof circuitState.parse>;

const circuitStateIndicator: Format<CircuitState[], readonly Partial<CircuitState>[]> = {
  words: circuitState.words,
  parse: (bytes) => Array.from(bytes, (state) => circuitState.parse(Uint8Array.of(state))),
  build: (states) => Uint8Array.from(states, (state) => circuitState.build(state)[0] ?? 0),
};

/** Q.763 3.69: the time slots of an N x 64 kbit/s call, from slot 1 on. */
const circuitAssignmentMap: Format<{ mapType: number; circuits: boolean[] }> = {
  words: { mapType: { 1: '1544 kbit/s', 2: '2048 kbit/s' } },
  parse(bytes) {
    const mapType = (bytes[0] ?? 0) & 0x3f;
    return { mapType, circuits: readBits(bytes, 1, mapType === 1 ? 24 : 31) };
  },
  build(input, base) {
    const old = base && circuitAssignmentMap.parse(base);
    const mapType = checkRange('mapType', input.mapType ?? old?.mapType ?? 2, 63);
    return withBits(mapType, mapType === 1 ? 24 : 31, input.circuits ?? old?.circuits ?? []);
  },
};

export const CIRCUIT_FORMATS = { rangeAndStatus, circuitStateIndicator, circuitAssignmentMap };
