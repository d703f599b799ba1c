/** A call's voice path, and those of continuity tests: what is asked of the gateways, and when (Q.764 2.1.1.2, 2.1.8). */

import type { Bearer } from '../../isup/index.js';
import type { Call } from '../model/call.js';
import { type Circuit, Flag } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { Coding, TerminationSettings } from './media-port.js';
import { CircuitMedia, Termination, VoicePath } from './termination.js';

/** Whether a gateway really loops this circuit, and sends the check tone on it. */
export function checksContinuity(core: Core, { group, retired }: Circuit): boolean {
  const { name, media } = group.settings;
  return media !== undefined && !retired && core.ports.media?.checksContinuity(name) === true;
}

/** For an IAM that asks for a check of its own circuit. */
export function loopIncoming(core: Core, call: Call, circuit: Circuit): void {
  if (!checksContinuity(core, circuit)) return;
  const settings = { mode: 'loop', coding: codingOf(call.bearer, circuit, circuit), echoControl: false } as const;
  call.path = new VoicePath();
  call.path.incoming = create(core, circuit, settings, call, undefined);
}

/** For a test without a call. It ends with the circuit's state. */
export function startTest(core: Core, circuit: Circuit, mode: 'loop' | 'check'): void {
  create(
    core,
    circuit,
    { mode, coding: codingOf('speech', circuit, circuit), echoControl: false },
    undefined,
    undefined,
  );
}

/**
 * Gives the circuit that a call has seized a termination, which faces the incoming one, and holds the IAM until it
 * has been created. `echoControl`: the outgoing half of echo control is ours. A call needs media on both groups.
 */
export function prepareOutgoing(core: Core, call: Call, echoControl: boolean): void {
  const { incoming, outgoing } = call;
  if (!core.ports.media || !incoming?.group.settings.media || !outgoing?.group.settings.media) return;
  call.path ??= new VoicePath();
  const { path } = call;
  path.outgoingDevice = echoControl;
  path.incomingDevice = false;
  const coding = codingOf(call.bearer, incoming, outgoing);
  const forward = { coding, echoControl: echoControl && coding !== 'CLEARMODE' };
  if (path.incoming) path.incoming.modify(core, forward);
  else path.incoming = create(core, incoming, { mode: 'open', ...forward }, call, undefined);
  path.outgoing = create(core, outgoing, { mode: 'open', coding, echoControl: false }, call, path.incoming);
  CircuitMedia.of(outgoing).withholdsIam = true;
}

/**
 * The path is connected through as soon as the IAM has left, unless a continuity check is under way, on either of
 * its circuits or an earlier one.
 */
export function switchPath(core: Core, { path, setup, outgoing }: Call): void {
  if (!path) return;
  const awaitsCot = setup?.t8?.running === true;
  const awaitsTone = setup?.t24?.running === true;
  const through = path.outgoing?.phase === 'created' && !awaitsCot && !awaitsTone;
  const otherwise = through ? 'through' : 'open';
  const looped = awaitsCot && path.incoming?.settings.mode === 'loop';
  const checked = awaitsTone && outgoing && !outgoing.has(Flag.faulty) && checksContinuity(core, outgoing);
  path.incoming?.modify(core, { mode: looped ? 'loop' : otherwise });
  path.outgoing?.modify(core, { mode: checked ? 'check' : otherwise });
}

/**
 * After a backward message. `fellBack`: it names the medium that a 64 kbit/s preferred call has fallen back to, which
 * also enables the echo control devices that such a call has only held ready (Q.764 2.5).
 */
export function adaptPath(core: Core, { path, incoming, outgoing, bearer }: Call, fellBack: boolean): void {
  if (!path?.incoming || !path.outgoing || !incoming || !outgoing) return;
  const speech = fellBack && bearer === '64k-preferred';
  const coding = speech ? codingOf('speech', incoming, outgoing) : path.outgoing.settings.coding;
  const audio = coding !== 'CLEARMODE';
  // Each half cancels the echo that comes from its own side: the outgoing one that from the caller's.
  path.incoming.modify(core, { coding, echoControl: audio && path.outgoingDevice });
  path.outgoing.modify(core, { coding, echoControl: audio && path.incomingDevice });
}

/** Between the two laws A-law is used, and the µ-law side converts, as it does on an international circuit. */
function codingOf(bearer: Bearer | undefined, ...circuits: readonly Circuit[]): Coding {
  if (bearer !== 'speech' && bearer !== '3.1khz') return 'CLEARMODE';
  return circuits.every(({ group }) => group.settings.media?.law === 'mu') ? 'PCMU' : 'PCMA';
}

function create(
  core: Core,
  circuit: Circuit,
  settings: TerminationSettings,
  call: Call | undefined,
  facing: Termination | undefined,
): Termination | undefined {
  const { leg } = circuit;
  const id = core.ports.media?.create({
    group: circuit.group.settings.name,
    ...settings,
    cics: leg.map(({ cic }) => cic),
    facing: facing?.id,
    traced: call?.tracing !== undefined,
  });
  if (id === undefined) return undefined;
  const termination = new Termination(id, leg, settings, call).attach(core);
  termination.changed(core);
  return termination;
}
