/**
 * A circuit as a field of the checkpoint. The value is a letter for the state and the flags as a number; a release or a
 * call follows as a JSON array, and after a tab its media connection: `i0`, `r0[16,1700000000000]`, `b0["id","4420…",…]`.
 * Format 2 only adds to format 1, whose hash is therefore a checkpoint as it stands.
 */

import type { Attempt, CallData, CircuitId, StoredCall, StoredCircuit } from '../callcontrol/index.js';

const LETTERS = { idle: 'i', busy: 'b', releasing: 'r', unknown: 'u' } as const;
const STATES: Readonly<Record<string, StoredCircuit['state']>> = { i: 'idle', b: 'busy', r: 'releasing', u: 'unknown' };

type Stored<T> = undefined extends T ? Exclude<T, undefined> | null : T;
type Row<T, Names extends readonly (keyof T)[]> = { -readonly [I in keyof Names]: Stored<T[Names[I]]> };

type SetupRow = [
  ...Row<CallData, ['id', 'called', 'calling', 'presentation', 'inGroup', 'inCic', 'destination', 'overflowed']>,
  attempts: Row<Attempt, ['group', 'cic', 'left', 'cause']>[],
  ...Row<CallData, ['bearer', 'satellites', 'delay', 'startedAt', 'addressCompleteAt', 'answeredAt']>,
];
type CallRow = [
  ...SetupRow,
  ...Row<CircuitId, ['pointCode', 'cic']>,
  ...Row<StoredCall, ['inCics', 'outCics', 'suspendedAt', 'backwardIndicators']>,
  ...Row<CircuitId, ['network']>,
];
const SETUP_LENGTH: SetupRow['length'] = 15;

function setupRow(call: CallData): SetupRow {
  return [
    call.id,
    call.called,
    call.calling ?? null,
    call.presentation,
    call.inGroup,
    call.inCic,
    call.destination ?? null,
    call.overflowed,
    call.attempts.map(({ group, cic, left, cause }) => [group, cic, left ?? null, cause ?? null]),
    call.bearer ?? null,
    call.satellites,
    call.delay,
    call.startedAt,
    call.addressCompleteAt ?? null,
    call.answeredAt ?? null,
  ];
}

function callRow(call: StoredCall): CallRow {
  return [
    ...setupRow(call),
    call.out.pointCode,
    call.out.cic,
    call.inCics ?? null,
    call.outCics ?? null,
    call.suspendedAt ?? null,
    call.backwardIndicators ?? null,
    call.out.network ?? null,
  ];
}

function setupOf(row: SetupRow | CallRow): CallData {
  if (![row[0], row[1], row[3], row[4]].every(isText) || ![row[5], row[10], row[11], row[12]].every(Number.isFinite)) {
    throw new RangeError('a field is missing');
  }
  return {
    id: row[0],
    called: row[1],
    calling: row[2] ?? undefined,
    presentation: row[3],
    inGroup: row[4],
    inCic: row[5],
    attempts: row[8].map(([group, cic, left, cause]) => ({
      group,
      cic,
      cause: cause ?? undefined,
      left: left ?? undefined,
    })),
    destination: row[6] ?? undefined,
    overflowed: row[7],
    bearer: row[9] ?? undefined,
    satellites: row[10],
    delay: row[11],
    startedAt: row[12],
    addressCompleteAt: row[13] ?? undefined,
    answeredAt: row[14] ?? undefined,
  };
}

const isText = (value: unknown) => typeof value === 'string';

function callOf(row: CallRow): StoredCall {
  if (![row[14], row[15], row[16]].every(Number.isFinite)) throw new RangeError('a field is missing');
  return Object.assign(setupOf(row), {
    out: { network: row[21] ?? undefined, pointCode: row[15], cic: row[16] },
    suspendedAt: row[19] ?? undefined,
    backwardIndicators: row[20] ?? undefined,
    inCics: row[17] ?? undefined,
    outCics: row[18] ?? undefined,
  });
}

export function fieldOf({ network, pointCode, cic }: CircuitId): string {
  return network === undefined ? `${pointCode}/${cic}` : `${network}/${pointCode}/${cic}`;
}

export function circuitIdOf(field: string): CircuitId | undefined {
  const id = /^(?:(.*)\/)?(\d{1,8})\/(\d{1,5})$/s.exec(field);
  return id ? { network: id[1], pointCode: Number(id[2]), cic: Number(id[3]) } : undefined;
}

/** Empty where there is nothing to keep. */
export function encodeCircuit({ state, flags, call, setup, release, bearer }: StoredCircuit): string {
  if (state === 'unknown' && flags === 0 && bearer === undefined) return '';
  let value = LETTERS[state] + flags;
  if (state === 'busy' && call) value += JSON.stringify(callRow(call));
  else if (state === 'busy' && setup) value += JSON.stringify(setupRow(setup));
  else if (state === 'releasing' && release) value += `[${release.cause},${release.at}]`;
  return bearer === undefined ? value : `${value}\t${bearer}`;
}

/** Undefined where the text is damaged. */
export function decodeCircuit(field: string, value: string): StoredCircuit | undefined {
  const id = circuitIdOf(field);
  const parts = /^([a-z])(\d{1,3})(\[[^\t]*)?(?:\t(.*))?$/s.exec(value);
  const state = STATES[parts?.[1] ?? ''];
  if (!id || !parts || !state) return undefined;
  try {
    const row = parts[3] === undefined ? undefined : (JSON.parse(parts[3]) as unknown[]);
    const busy = state === 'busy' ? row : undefined;
    return {
      pointCode: id.pointCode,
      cic: id.cic,
      state,
      flags: Number(parts[2]),
      network: id.network,
      release: row && state === 'releasing' ? releaseOf(row) : undefined,
      setup: busy?.length === SETUP_LENGTH ? setupOf(busy as SetupRow) : undefined,
      call: busy && busy.length !== SETUP_LENGTH ? callOf(busy as CallRow) : undefined,
      bearer: parts[4],
    };
  } catch {
    return undefined;
  }
}

function releaseOf([cause, at]: unknown[]): StoredCircuit['release'] {
  if (typeof cause !== 'number' || typeof at !== 'number') throw new RangeError('a field is missing');
  return { cause, at };
}
