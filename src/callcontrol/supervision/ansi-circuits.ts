/** The procedures on a circuit that only ANSI ISUP has: validation (CVT, CVR) and reservation (CRM, CRA). */

import { AnsiMsg, build, Cause, type IsupMessage, Param } from '../../isup/index.js';
import { checksContinuity, startTest } from '../bearer/voice-path.js';
import { refusedByBlocking, settleDualSeizure } from '../call/incoming.js';
import { octetOf } from '../call/octets.js';
import { repeatAttempt } from '../call/outgoing.js';
import { releaseCircuit } from '../call/release.js';
import type { AdjacentExchange } from '../model/adjacent-exchange.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { awaitCcr, reportsContinuity } from './recheck.js';

const DIGITAL = 2;
const [ODD_CIRCUITS, EVEN_CIRCUITS] = [1, 2];
const [NO_CHECK, STATISTICAL, EACH_CALL] = [1, 2, 3];
const CHECK_ON_THIS_CIRCUIT = 1;

/** A CIC that is not equipped fails the test. */
export function onCvt(core: Core, adjacent: AdjacentExchange, { cic }: IsupMessage): void {
  const share = adjacent.circuit(cic)?.group.settings.continuityCheck;
  const circuitGroupCharacteristics =
    share === undefined
      ? {}
      : {
          carrier: DIGITAL,
          dualSeizureControl: adjacent.weControl(0, 1) ? EVEN_CIRCUITS : ODD_CIRCUITS,
          continuityCheck: share === 0 ? NO_CHECK : share < 100 ? STATISTICAL : EACH_CALL,
        };
  const values = { circuitValidationResponse: Number(share !== undefined), circuitGroupCharacteristics };
  core.sendTo(adjacent, build('CVR', cic, values, [], adjacent.variant));
}

/** The far end seizes a circuit before it has the number. It meets blocks and dual seizure as an IAM does. */
export function onCrm(core: Core, circuit: Circuit, crm: IsupMessage): void {
  const displaced = settleDualSeizure(core, circuit, [circuit]);
  if (!displaced) return;
  if (!refusedByBlocking(core, [circuit], false)) {
    reserve(core, circuit);
    const check = (octetOf(crm, Param.natureOfConnectionIndicators) >> 2) & 3;
    if (check === CHECK_ON_THIS_CIRCUIT && checksContinuity(core, circuit)) startTest(core, circuit, 'loop');
    core.send(circuit, AnsiMsg.CRA);
  }
  for (const call of displaced) repeatAttempt(core, call, 'dual-seizure');
}

export function onReservedCot(core: Core, circuit: Circuit, cot: IsupMessage): void {
  if (reportsContinuity(cot)) reserve(core, circuit);
  else awaitCcr(core, circuit);
}

function reserve(core: Core, circuit: Circuit): void {
  core.enter(circuit, 'reserved');
  circuit.timer = core.timers.start('tcra', circuit, onTcra);
}

function onTcra(core: Core, circuit: Circuit): void {
  releaseCircuit(core, circuit, { cause: Cause.temporaryFailure });
}
