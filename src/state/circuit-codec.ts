/**
 * A circuit as a field of a Redis hash, in format 1. The value is a letter for the state and the flags as a number;
 * a release or an answered call follows as a JSON array: `i0`, `r0[16,1700000000000]`, `b0["id","4420…",…]`.
 */

import type { Attempt, StoredCall, StoredCircuit } from '../callcontrol/index.js';

const LETTERS = { idle: 'i', busy: 'b', releasing: 'r', unknown: 'u' } as const;
const STATES: Readonly<Record<string, StoredCircuit['state']>> = { i: 'idle', b: 'busy', r: 'releasing', u: 'unknown' };

type Stored<T> = undefined extends T ? Exclude<T, undefined> | null : T;
type Row<T, Names extends readonly (keyof T)[]> = { -readonly [I in keyof Names]: Stored<T[Names[I]]> };

type AttemptRow = Row<Attempt, ['group', 'cic', 'left', 'cause']>;
type CallRow = [
  ...Row<StoredCall, ['id', 'called', 'calling', 'presentation', 'inGroup', 'inCic', 'destination', 'overflowed']>,
  attempts: AttemptRow[],
  ...Row<StoredCall, ['bearer', 'satellites', 'delay', 'startedAt', 'addressCompleteAt', 'answeredAt']>,
  outPointCode: number,
  outCic: number,
  ...Row<StoredCall, ['inCics', 'outCics', 'suspendedAt']>,
];

function rowOf(call: StoredCall): CallRow {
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
    call.out.pointCode,
    call.out.cic,
    call.inCics ?? null,
    call.outCics ?? null,
    call.suspendedAt ?? null,
  ];
}

function callOf(row: CallRow): StoredCall {
  return {
    id: row[0],
    called: row[1],
    calling: row[2] ?? undefined,
    presentation: row[3],
    inGroup: row[4],
    inCic: row[5],
    destination: row[6] ?? undefined,
    overflowed: row[7],
    attempts: row[8].map(([group, cic, left, cause]) => ({
      group,
      cic,
      left: left ?? undefined,
      cause: cause ?? undefined,
    })),
    bearer: row[9] ?? undefined,
    satellites: row[10],
    delay: row[11],
    startedAt: row[12],
    addressCompleteAt: row[13] ?? undefined,
    answeredAt: row[14] ?? undefined,
    out: { pointCode: row[15], cic: row[16] },
    inCics: row[17] ?? undefined,
    outCics: row[18] ?? undefined,
    suspendedAt: row[19] ?? undefined,
  };
}

export const fieldOf = ({ pointCode, cic }: StoredCircuit): string => `${pointCode}/${cic}`;

/** Empty where there is nothing to keep. */
export function encodeCircuit({ state, flags, call, release }: StoredCircuit): string {
  if (state === 'unknown' && flags === 0) return '';
  const head = LETTERS[state] + flags;
  if (state === 'busy' && call) return head + JSON.stringify(rowOf(call));
  if (state === 'releasing' && release) return `${head}[${release.cause},${release.at}]`;
  return head;
}

/** Undefined where the text is damaged. */
export function decodeCircuit(field: string, value: string): StoredCircuit | undefined {
  const id = /^(\d{1,8})\/(\d{1,5})$/.exec(field);
  const parts = /^([a-z])(\d{1,3})(\[.*)?$/s.exec(value);
  const state = STATES[parts?.[1] ?? ''];
  if (!id || !parts || !state) return undefined;
  let call: StoredCircuit['call'];
  let release: StoredCircuit['release'];
  try {
    if (parts[3] && state === 'busy') call = callOf(JSON.parse(parts[3]) as CallRow);
    if (parts[3] && state === 'releasing') {
      const [cause, at] = JSON.parse(parts[3]) as [number, number];
      release = { cause, at };
    }
  } catch {
    return undefined;
  }
  if (call && ![call.startedAt, call.out.pointCode, call.out.cic].every(Number.isFinite)) return undefined;
  if (release && ![release.cause, release.at].every(Number.isFinite)) return undefined;
  return { pointCode: Number(id[1]), cic: Number(id[2]), state, flags: Number(parts[2]), call, release };
}
