/** YAML (and so JSON) within limits, with numbers that keep their digits, and the place of each key. */

import {
  boolCoreTag,
  constructFromEvents,
  defineScalarTag,
  EVENT_ID,
  type Event,
  FAILSAFE_SCHEMA,
  getScalarValue,
  mergeTag,
  NOT_RESOLVED,
  nullCoreTag,
  parseEvents,
  YAMLException,
} from 'js-yaml';
import { LIMITS } from './limits.js';
import { ConfigError, type KeyPath } from './problems.js';

/** Only what prints again as it was written is a number: `0043`, `+44` and `4.4E+11` stay text. */
const exactNumber = defineScalarTag('tag:yaml.org,2002:int', {
  implicit: true,
  implicitFirstChars: [...'-0123456789'],
  resolve: (text) => (Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : NOT_RESOLVED),
  identify: () => false,
});

const SCHEMA = FAILSAFE_SCHEMA.withTags(nullCoreTag, boolCoreTag, exactNumber, mergeTag);

const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/^tab /, 'indent with spaces'],
  [/^duplicated/, 'give each key once'],
  [/^deficient|end of the stream/, 'look for a bracket or quote above that is not closed'],
  [/^bad indentation/, 'line the key up with its neighbours, and put quotes round a value that has ": " in it'],
  [/^missed comma/, 'put commas between items, and quotes round a value that has brackets in it'],
  [/^unidentified alias/, 'set its anchor with & further up, or put quotes round the value'],
  [/maxDepth/, 'a configuration needs only a few levels'],
];

/** By the line on which the parser gave up, or the one before it. These say more than its reason does. */
const STRAYS: readonly (readonly [RegExp, string])[] = [
  [/^\s*```/m, 'remove the ``` lines'],
  [/^\s*\/[/*]|,\s*\/\/ /m, 'a comment starts with #'],
  [/[:-][\u00a0\u202f]|^ *[\u00a0\u202f]/m, 'type a plain space for the no-break space'],
];

function parse(text: string): { text: string; events: Event[] } {
  const options = { maxDepth: LIMITS.depth };
  try {
    return { text, events: parseEvents(text, options) };
  } catch (error) {
    if (!(error instanceof YAMLException) || !error.reason.startsWith('deficient')) throw error;
    // YAML 1.2 wants a closing bracket deeper than its key. People, and most parsers, don't.
    const mended = text.replace(/^(?= *[\]}])/gm, ' '.repeat(16));
    return { text: mended, events: parseEvents(mended, options) };
  }
}

/** A few aliases of aliases can stand for billions of values, so they are counted before anything walks them. */
function limitAliases(text: string, events: readonly Event[]): void {
  const sizes = new Map<string, number>();
  const open: { anchor: string; before: number }[] = [];
  let values = 0;
  let aliases = 0;
  for (const event of events) {
    if (event.type === EVENT_ID.DOCUMENT) continue;
    if (event.type === EVENT_ID.POP) {
      const closed = open.pop();
      if (closed?.anchor) sizes.set(closed.anchor, values - closed.before);
      continue;
    }
    const anchor = event.anchorStart < 0 ? '' : text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) {
      values += sizes.get(anchor) ?? 1;
      if (++aliases <= LIMITS.aliases && values <= LIMITS.values) continue;
      const limit = aliases > LIMITS.aliases ? `${LIMITS.aliases} aliases` : `${LIMITS.values} values through aliases`;
      YAMLException.throwAt(text, event.anchorStart, `more than the limit of ${limit}; keep many routes in routeFiles`);
    }
    const collection = event.type !== EVENT_ID.SCALAR;
    if (collection) open.push({ anchor, before: values });
    // An alias inside its own anchor has no end.
    if (anchor) sizes.set(anchor, collection ? Number.POSITIVE_INFINITY : 1);
    values++;
  }
}

export function readYaml(written: string, file: string): unknown {
  try {
    const { text, events } = parse(written);
    limitAliases(text, events);
    const options = { source: text, schema: SCHEMA, maxTotalMergeKeys: LIMITS.values };
    const documents = constructFromEvents(events, options).filter((document) => document !== null);
    if (documents.length <= 1) return documents[0];
    throw new ConfigError([{ file, message: 'it holds several YAML documents (---); give each its own file' }]);
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const line = (error.mark?.line ?? 0) + 1;
    const near = written.split('\n', line).slice(-2).join('\n');
    const [, remedy] =
      STRAYS.find(([stray]) => stray.test(near)) ?? REMEDIES.find(([reason]) => reason.test(error.reason)) ?? [];
    const message = remedy ? `${error.reason}; ${remedy}` : error.reason;
    throw new ConfigError([{ file, line, message }]);
  }
}

interface Place {
  line: number;
  readonly children?: Map<string, Place> | undefined;
}

/** For text that `readYaml` has accepted. Gives the line of a key, or of the nearest key above it that is there. */
export function lineFinder(written: string): (path: KeyPath) => number | undefined {
  const { text, events } = parse(written);
  let next = 1;
  let line = 1;
  let counted = 0;
  const lineAt = (offset: number) => {
    for (; counted < offset; counted++) if (text[counted] === '\n') line++;
    return line;
  };
  const read = (): Place => {
    const event = events[next++];
    if (event?.type === EVENT_ID.SCALAR) return { line: lineAt(event.valueStart) };
    if (event?.type === EVENT_ID.ALIAS) return { line: lineAt(event.anchorStart) };
    if (event?.type !== EVENT_ID.MAPPING && event?.type !== EVENT_ID.SEQUENCE) return { line };
    const place = { line: lineAt(event.start), children: new Map<string, Place>() };
    for (let item = events[next]; item && item.type !== EVENT_ID.POP; item = events[next]) {
      const first = read();
      if (event.type === EVENT_ID.SEQUENCE) place.children.set(String(place.children.size), first);
      else {
        const key = item.type === EVENT_ID.SCALAR ? getScalarValue(text, item) : '';
        place.children.set(key, { line: first.line, children: read().children });
      }
    }
    next++;
    return place;
  };
  const root = read();
  return (path) => {
    let place = root;
    for (const step of path) {
      const child = place.children?.get(String(step));
      if (!child) break;
      place = child;
    }
    return place.line;
  };
}
