/** Less traffic toward a congested exchange: by MTP's indications (Q.764 2.10), and by its own word (2.11). */

import { type IsupMessage, Param } from '../../isup/index.js';
import { octetOf } from '../call/octets.js';
import { type AdjacentExchange, THROTTLE_STEPS } from '../model/adjacent-exchange.js';
import type { Core } from '../model/core.js';

/** A level holds for T30 after the last REL that carried it. */
export function noteCongestionLevel(core: Core, adjacent: AdjacentExchange, rel: IsupMessage): void {
  const level = octetOf(rel, Param.automaticCongestionLevel);
  if (level !== 1 && level !== 2) return;
  adjacent.congestionLevel = level;
  adjacent.congestionLevelTimer?.stop();
  adjacent.congestionLevelTimer = core.timers.start('t30', adjacent, endCongestionLevel);
}

function endCongestionLevel(_core: Core, adjacent: AdjacentExchange): void {
  adjacent.congestionLevel = 0;
}

/** Each indication cuts the traffic by a step, but those within T29 of the last are taken for the same one. */
export function onMtpCongestion(core: Core, adjacent: AdjacentExchange): void {
  if (adjacent.t29?.running) return;
  adjacent.congestionSteps = Math.min(adjacent.congestionSteps + 1, THROTTLE_STEPS);
  adjacent.t29 = core.timers.start('t29', adjacent, () => {});
  adjacent.t30?.stop();
  adjacent.t30 = core.timers.start('t30', adjacent, onT30);
}

function onT30(core: Core, adjacent: AdjacentExchange): void {
  if (--adjacent.congestionSteps > 0) adjacent.t30 = core.timers.start('t30', adjacent, onT30);
}
