/** Less traffic toward a congested exchange: by MTP's indications (Q.764 2.10), and by its own word (2.11). */

import { type IsupMessage, Param } from '../../isup/index.js';
import { octetOf } from '../call/octets.js';
import type { Core } from '../model/core.js';
import { type Peer, THROTTLE_STEPS } from '../model/peer.js';

/** A level holds for T30 after the last REL that carried it. */
export function noteCongestionLevel(core: Core, peer: Peer, rel: IsupMessage): void {
  const level = octetOf(rel, Param.automaticCongestionLevel);
  if (level !== 1 && level !== 2) return;
  peer.congestionLevel = level;
  peer.congestionLevelTimer?.stop();
  peer.congestionLevelTimer = core.timers.start('t30', peer, endCongestionLevel);
}

function endCongestionLevel(_core: Core, peer: Peer): void {
  peer.congestionLevel = 0;
}

/** Each indication cuts the traffic by a step, but those within T29 of the last are taken for the same one. */
export function onMtpCongestion(core: Core, peer: Peer): void {
  if (peer.t29?.running) return;
  peer.congestionSteps = Math.min(peer.congestionSteps + 1, THROTTLE_STEPS);
  peer.t29 = core.timers.start('t29', peer, () => {});
  peer.t30?.stop();
  peer.t30 = core.timers.start('t30', peer, onT30);
}

function onT30(core: Core, peer: Peer): void {
  if (--peer.congestionSteps > 0) peer.t30 = core.timers.start('t30', peer, onT30);
}
