/** The file that describes someone else's exchange to the tester. */

import { z } from 'zod';
import { linkSchema, loadSource, quote, scalars, suggest, validate } from '../config/index.js';
import { parsePrefix } from '../config/notation.js';
import { groupMedia, udpAddress } from '../config/sections/media.js';
import { MAX_CIC, NatureOfAddress } from '../isup/index.js';
import { type EndProfile, NUMBER_KINDS, OPERATOR_ACTIONS, type Profile, TIMER_NAMES } from '../tester/index.js';
import { formatPointCode, NETWORK_INDICATORS, type NetworkIndicator } from '../transport/index.js';
import { PLACEHOLDER, PLACEHOLDERS } from './hooks.js';

const { cics, digits, durationWithin, integer, name, pointCode } = scalars;
const prefix = scalars.scalar('the digits that a number in international form starts with', parsePrefix);

const optionalKeys = <const Key extends string, Value extends z.ZodType>(keys: readonly Key[], value: Value) =>
  Object.fromEntries(keys.map((key) => [key, value.optional()])) as Record<Key, z.ZodOptional<Value>>;

/** To a transit exchange every number is international. To an end exchange only one with + is. */
const number = scalars.scalar('a telephone number such as "+4315550123"', (text) => ({
  digits: parsePrefix(text),
  natureOfAddress: /^\W*\+/.test(text) ? NatureOfAddress.international : NatureOfAddress.national,
}));
const MIN_TRANSIT_DIGITS = 6;
const OF_END_EXCHANGE = [...NUMBER_KINDS, 'testerNumber', 'unequipped'] as const;

const group = z.strictObject({
  name: name.optional(),
  link: name.optional(),
  pointCode,
  cics: cics.refine((list) => list.length >= 4, 'has too few circuits; give at least 4'),
  number,
  ...optionalKeys([...NUMBER_KINDS, 'testerNumber'], number),
  unequipped: integer(0, MAX_CIC).optional(),
  arrivesAs: digits(1, 20).optional(),
  operatorPrefix: prefix.optional(),
  delay: durationWithin('0ms', '65535ms').optional(),
  endpoint: groupMedia.shape.endpoint.optional(),
});

const ROLES = ['version1', 'satellite', 'continuity', 'echo', 'noFallback', 'multirateA', 'multirateB'] as const;

const argument = z.union([z.string(), z.number()]).transform((given, context) => {
  for (const [, word = ''] of String(given).matchAll(PLACEHOLDER)) {
    if (PLACEHOLDERS.includes(word)) continue;
    context.addIssue({ code: 'custom', message: `{${word}} is no placeholder; ${suggest(word, PLACEHOLDERS)}` });
  }
  return String(given);
});

const hook = z
  .array(argument, { error: 'write the program and its arguments as a list, such as [./block, "{group}", "{cics}"]' })
  .min(1);

const schema = z
  .strictObject({
    exchange: z.strictObject({
      name: name.prefault('the exchange'),
      pointCode,
      networkIndicator: z.enum(Object.keys(NETWORK_INDICATORS) as NetworkIndicator[]).default('international'),
      kind: z.enum(['transit', 'end']).default('transit'),
      version: integer(1, 2).optional(),
      type: z.enum(['A', 'B']).default('B'),
    }),
    links: z.array(linkSchema).min(1),
    groups: z.strictObject({ a: group, ...optionalKeys(['b', ...ROLES], group) }),
    otherGroups: z.record(z.string(), group).default({}),
    timers: z.strictObject(optionalKeys(TIMER_NAMES, durationWithin('1ms', '24h'))).default({}),
    patience: z
      .strictObject({
        links: durationWithin('100ms', '1h').prefault('30s'),
        start: durationWithin('0ms', '1h').prefault('1s'),
        response: durationWithin('100ms', '10min').prefault('5s'),
        tolerance: durationWithin('1ms', '10min').prefault('1s'),
        settle: durationWithin('0ms', '1min').prefault('100ms'),
        answer: durationWithin('100ms', '10min').prefault('10s'),
        quiet: durationWithin('1ms', '1min').prefault('1s'),
        hook: durationWithin('100ms', '1h').prefault('30s'),
      })
      .prefault({}),
    voice: z.strictObject({ gateway: udpAddress }).optional(),
    hooks: z.strictObject(optionalKeys(OPERATOR_ACTIONS, hook)).default({}),
    prompt: z.boolean().default(false),
  })
  .superRefine(({ exchange, links, groups, otherGroups, hooks, voice }, context) => {
    const complain = (path: PropertyKey[], message: string) => context.addIssue({ code: 'custom', path, message });
    const transit = exchange.kind === 'transit';
    const forEnd = 'is for an end exchange; set exchange.kind to end, or leave it out';
    if (transit && exchange.version) complain(['exchange', 'version'], forEnd);
    if (transit && !groups.b) {
      complain(
        ['groups', 'b'],
        'is missing; a transit exchange needs two groups. If calls end at it, set exchange.kind to end',
      );
    }
    if (!groups.a.testerNumber && Object.values(hooks).some((words) => words?.join().includes('{number}'))) {
      complain(
        ['groups', 'a', 'testerNumber'],
        'is missing, and a hook takes it as {number}; give a number that the exchange routes to this group',
      );
    }
    const linkNames = links.map((link) => link.name);
    for (const [index, link] of links.entries()) {
      if (linkNames.indexOf(link.name) < index) complain(['links', index, 'name'], 'another link has this name');
      if (link.destinations.includes(exchange.pointCode)) continue;
      complain(
        ['links', index, 'destinations'],
        `must lead to the exchange; add ${formatPointCode(exchange.pointCode)}`,
      );
    }
    const seen: [string, z.infer<typeof group>][] = [];
    for (const [section, entries] of Object.entries({ groups, otherGroups })) {
      for (const [role, each] of Object.entries(entries)) {
        if (!each) continue;
        const at = (key: string) => [section, role, key];
        if (each.link === undefined ? links.length > 1 : !linkNames.includes(each.link)) {
          const fault = each.link === undefined ? 'is missing' : `${quote(each.link)} is no link`;
          complain(at('link'), `${fault}; write one of ${linkNames.join(', ')}`);
        }
        if (transit && each.number.digits.length < MIN_TRANSIT_DIGITS) {
          complain(at('number'), `is too short; write a whole number, of ${MIN_TRANSIT_DIGITS} digits or more`);
        }
        for (const key of OF_END_EXCHANGE.filter((key) => each[key] !== undefined)) {
          if (transit || role !== 'a') complain(at(key), transit ? forEnd : 'belongs under the group a');
        }
        if (each.endpoint && !voice) complain(at('endpoint'), 'needs voice.gateway, the address of the osmo-mgw');
        if (each.cics.includes(each.unequipped ?? -1)) complain(at('unequipped'), 'is among the cics; give another');
        if (each.pointCode === exchange.pointCode)
          complain(at('pointCode'), "is the exchange's own; give the far end's");
        for (const [otherRole, other] of seen) {
          if (otherRole === role) complain([section, role], 'this role is under groups already');
          if (transit && other.number.digits === each.number.digits) {
            complain(at('number'), `leads to ${otherRole} too; give each its own`);
          }
          if (other.pointCode !== each.pointCode) continue;
          if (
            section === 'groups' &&
            (['a', 'b'].includes(otherRole) || `${otherRole} ${role}` === 'multirateA multirateB')
          ) {
            complain(at('pointCode'), `${otherRole} has it too, and calls go between the two; give each its own`);
          } else if (other.cics.some((cic) => each.cics.includes(cic))) {
            complain(at('cics'), `overlap those of ${otherRole}, which has the same point code`);
          } else if (other.link !== each.link) {
            complain(at('link'), `${otherRole} has the same point code, so it must have the same link`);
          }
        }
        seen.push([role, each]);
      }
    }
  });

export type TesterConfig = ReturnType<typeof loadTesterConfig>;

/** Throws a ConfigError with the file, line, key and remedy of all that is wrong. */
export function loadTesterConfig(path: string) {
  const source = loadSource(path);
  const { exchange, links, groups, otherGroups, timers, patience, hooks, prompt, voice } = validate(schema, source);
  const all = Object.entries({ ...otherGroups, ...groups }).flatMap(([role, each]) => (each ? { role, ...each } : []));
  const { busy, ringing, unallocated, testerNumber, unequipped } = groups.a;
  const end: EndProfile | undefined =
    exchange.kind === 'end'
      ? {
          version: exchange.version === 1 ? 1 : 2,
          numbers: { busy, ringing, unallocated },
          testerNumber,
          unequipped,
          answer: patience.answer,
        }
      : undefined;
  const profile: Profile = {
    end,
    pointCode: exchange.pointCode,
    international: exchange.networkIndicator.startsWith('international'),
    type: exchange.type,
    groups: Object.fromEntries(
      all.map((each) => [
        each.role,
        {
          ...each,
          number: each.number.digits,
          natureOfAddress: end && each.number.natureOfAddress,
          name: each.name ?? each.role,
          version: each.role === 'version1' ? 1 : 2,
        },
      ]),
    ),
    timers,
    response: patience.response,
    tolerance: patience.tolerance,
    settle: patience.settle,
    quiet: patience.quiet,
  };
  const carried = links.map((settings) => ({
    settings,
    pointCodes: all.filter(({ link = settings.name }) => link === settings.name).map((each) => each.pointCode),
  }));
  const templates = new Map(
    all.flatMap(({ role, name = role, endpoint }) => (endpoint ? [[name, endpoint] as const] : [])),
  );
  return {
    exchange,
    profile,
    links: carried,
    patience,
    hooks,
    prompt,
    voice: voice && { ...voice, templates },
    directory: source.directory,
  };
}
