/** An adjacent exchange that evidently speaks another ISUP than its network's. */

import { Cause, cicOf, evidentIsup, Msg } from '../../isup/index.js';
import { releaseCircuit } from '../call/release.js';
import type { AdjacentExchange } from '../model/adjacent-exchange.js';
import type { Core } from '../model/core.js';

/** Raises the alarm. True for an IAM, which would be misread without a format error, and is refused here. */
export function refusesOtherVariant(core: Core, adjacent: AdjacentExchange, bytes: Uint8Array): boolean {
  const { variant, network, pointCode } = adjacent;
  const evidence = evidentIsup(bytes);
  if (!evidence || (evidence.isup === 'ansi') === (variant.name === 'ansi')) return false;
  const cic = cicOf(bytes, variant);
  const speaks = `the far end evidently speaks ${evidence.isup.toUpperCase()} ISUP: ${evidence.sign}`;
  core.alarm(
    'variant-mismatch',
    pointCode,
    cic,
    `${speaks}; but the signalling network ${network.name} has variant ${variant.name}`,
  );
  if (bytes[2] !== Msg.IAM) return false;
  core.counters.malformed++;
  const circuit = adjacent.circuit(cic);
  if (circuit?.state === 'idle') releaseCircuit(core, circuit, { cause: Cause.protocolError });
  return true;
}
