/** What is stored of a circuit's media, so that a successor keeps the audio of answered calls, and removes the rest. */

import { handOutRecord } from '../call/release.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { CallRecord } from '../records.js';
import type { TerminationSettings } from './media-port.js';
import { CircuitMedia, Termination, VoicePath } from './termination.js';

/** As JSON. Its keys must not change. */
interface StoredMedia {
  readonly blocks: number;
  /** Those that the circuit signals for. */
  readonly terminations: readonly {
    readonly cics: readonly number[];
    readonly settings: TerminationSettings;
    readonly live: boolean;
    /** The port's own. */
    readonly media: unknown;
    readonly record?: CallRecord | undefined;
  }[];
}

export function storedMedia(core: Core, circuit: Circuit): string | undefined {
  if (!circuit.media) return undefined;
  const { blocks } = circuit.media;
  const terminations = circuit.media.terminations
    .filter(({ circuits }) => circuits[0] === circuit)
    .map((termination) => {
      const { id, circuits, settings, live, call } = termination;
      const record = call?.path?.awaited === termination ? call.path.record : undefined;
      return { cics: circuits.map(({ cic }) => cic), settings, live, media: core.ports.media?.stored(id), record };
    });
  if (blocks === 0 && terminations.length === 0) return undefined;
  return JSON.stringify({ blocks, terminations } satisfies StoredMedia);
}

/** Once the answered calls have their circuits again. Without a circuit, the configuration no longer has it. */
export function restoreMedia(core: Core, circuit: Circuit | undefined, text: string): void {
  const { blocks, terminations } = JSON.parse(text) as StoredMedia;
  if (circuit) CircuitMedia.of(circuit).blocks = blocks;
  for (const { cics, settings, live, media, record } of terminations) {
    if (record) handOutRecord(core, record, undefined);
    const call = live ? circuit?.call : undefined;
    const wanted = { ...settings, mode: call ? 'through' : 'open' } as const;
    const id = core.ports.media?.adopt(media, wanted, (call?.path?.incoming ?? call?.path?.outgoing)?.id);
    if (id === undefined) {
      if (circuit) core.changed(circuit);
      continue;
    }
    const circuits = cics.flatMap((cic) => circuit?.adjacent.circuit(cic) ?? []);
    const termination = new Termination(id, circuits, wanted, call).attach(core);
    termination.phase = 'created';
    if (call) {
      call.path ??= new VoicePath();
      call.path[circuit === call.incoming ? 'incoming' : 'outgoing'] = termination;
    } else {
      termination.delete(core);
    }
  }
}
