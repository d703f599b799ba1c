import type { Scenario } from '../scenario/scenario.js';
import { BEARERS, FALLBACK } from './bearers.js';
import { BLOCKING } from './blocking.js';
import { CONGESTION, ECHO_CONTROL } from './congestion.js';
import { CONTINUITY_IN_CALLS, CONTINUITY_TEST_CALLS } from './continuity.js';
import { MESSAGE_COMPATIBILITY } from './message-compatibility.js';
import { MULTIRATE } from './multirate.js';
import { PARAMETER_COMPATIBILITY } from './parameter-compatibility.js';
import { RELEASE, RESET_IN_CALL, STUCK_CIRCUIT } from './release.js';
import { RESET } from './reset.js';
import { SEGMENTATION } from './segmentation.js';
import { SEIZURE } from './seizure.js';
import { SETUP } from './setup.js';
import { TIMERS } from './timers.js';
import { UNEXPECTED } from './unexpected.js';
import { VERSION_1 } from './version1.js';

/** The tests of ITU-T Q.784.1, in the order of their numbers, for a transit exchange. */
export const Q784: readonly Scenario[] = [
  ...RESET,
  ...BLOCKING,
  ...CONTINUITY_TEST_CALLS,
  ...UNEXPECTED,
  ...VERSION_1,
  ...MESSAGE_COMPATIBILITY,
  ...PARAMETER_COMPATIBILITY,
  ...SETUP,
  ...RELEASE,
  STUCK_CIRCUIT,
  ...TIMERS,
  ...RESET_IN_CALL,
  ...CONTINUITY_IN_CALLS,
  ...SEIZURE,
  ...SEGMENTATION,
  ...FALLBACK,
  ...BEARERS,
  ...MULTIRATE,
  ...CONGESTION,
  ...ECHO_CONTROL,
];
