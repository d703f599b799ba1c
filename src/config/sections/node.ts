import { z } from 'zod';
import { InputError } from '../../errors.js';
import { quote, suggest } from '../problems.js';
import { digits, name, scalar } from '../scalars.js';
import { MEMBERSHIP } from './signalling-networks.js';

export const countryCode = scalar('a country code such as "43"', (text) => {
  const code = /^(?:\+|00)?([1-9]\d{0,2})$/.exec(text)?.[1];
  if (code) return code;
  throw new InputError(`${quote(text)} is no country code; write 1 to 3 digits, such as "43"`);
});

export const carrierCode = digits(1, 6);

export const timeZone = scalar('a time zone such as Europe/Vienna', (text) => {
  try {
    if (text !== 'UTC') new Intl.DateTimeFormat('en', { timeZone: text });
    return text;
  } catch {
    const zones = Intl.supportedValuesOf('timeZone');
    const city = zones.filter((zone) => zone.toLowerCase().endsWith(`/${text.toLowerCase()}`));
    const remedy = suggest(city[0] ?? text, zones).replace(/^use one of.*/, 'write a name such as Europe/Vienna');
    throw new InputError(`${quote(text)} is no time zone; ${remedy}`);
  }
});

export const node = z
  .strictObject({
    name: name.describe(
      'Names the node in logs, records and Redis keys. Two processes of one name are a standby pair.',
    ),
    ...MEMBERSHIP,
    countryCode: countryCode.describe('The E.164 code of our country.'),
    timeZone: timeZone.prefault('UTC').describe('The IANA zone in which the days and hours of routes are read.'),
    carrierCode: carrierCode.optional().describe('Our own code in transit network selection.'),
    exchangeType: z
      .enum(['A', 'B'])
      .optional()
      .describe('How unrecognised information is treated (Q.764 2.9.5.2). Left out: B.'),
  })
  .describe('Who this exchange is.');
