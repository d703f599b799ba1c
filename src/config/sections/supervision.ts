import { z } from 'zod';
import { DEFAULT_SUPERVISION } from '../../callcontrol/index.js';
import { formatDuration } from '../notation.js';
import { durationWithin } from '../scalars.js';

export const supervision = z
  .strictObject({
    auditAfter: durationWithin('1s', '24h')
      .prefault(formatDuration(DEFAULT_SUPERVISION.auditAfter))
      .describe('After a longer outage of a destination, the calls toward it are audited.'),
    longCall: durationWithin('1s', '24d')
      .prefault(formatDuration(DEFAULT_SUPERVISION.longCall))
      .describe('A call that lasts longer raises an alarm, and is audited.'),
  })
  .prefault({})
  .describe('How calls whose release was lost are found.');
