import { dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { ConfigError, configFrom, LIMITS, loadConfig, parseConfig } from '../../src/config/index.js';
import { Router } from '../../src/routing/index.js';
import { fileWith, problemsOf } from './support.js';

const NODE = 'node: { name: vienna, pointCode: 2-100-1, countryCode: 43 }\n';
const BASE = `${NODE}groups:\n  - { name: london, pointCode: 2-68-1, cics: 1-31 }\n`;
const group = (keys) => `${NODE}groups:\n  - { name: a, pointCode: 1, cics: 1, ${keys} }\n`;
const route = (keys) => `${BASE}routes:\n  - { ${keys} }\n`;
const link = (name, port, destination) =>
  `  - { name: ${name}, role: ipsp, listen: 127.0.0.1:${port}, destinations: [${destination}] }\n`;
const refused = (text) => problemsOf(() => parseConfig(text));

describe('values', () => {
  test('all groups have one shape for V8, however many they are and whatever keys they use', () => {
    setFlagsFromString('--allow-natives-syntax');
    const sameShape = new Function('a', 'b', 'return %HaveSameMap(a, b) && %HasFastProperties(a)');
    const keys = ['', 'areaCode: 1', 'called: { strip: 1 }', 'network: plmn', 'signallingNetwork: us'];
    const rows = Array.from(
      { length: 50 },
      (_, n) => `  - { name: g${n}, pointCode: ${n + 1}, cics: 1, ${keys[n % 5]} }`,
    );
    const networks = 'signallingNetworks: [{ name: us, variant: ansi, pointCode: 245-16-1 }]';
    const { groups } = parseConfig(`${NODE}${networks}\ngroups:\n${rows.join('\n')}`).config;
    expect(groups.filter((each) => sameShape(each, groups[49])).length).toBe(50);
  });

  test('defaults follow the network and the signalling of a group', () => {
    const { config, warnings } = parseConfig(`${NODE}groups:
  - { name: a, pointCode: 2-68-1, cics: "17-18, 1", delay: 12ms }
  - { name: b, pointCode: 7, cics: [3, 5-6], network: plmn, signalling: isup-v1, dcme: true }`);
    expect(warnings).toEqual([]);
    expect(config.node).toMatchObject({ pointCode: 4897, networkIndicator: 'international', timeZone: 'UTC' });
    expect(config.groups).toMatchObject([
      { pointCode: 4641, cics: [1, 17, 18], countryCode: undefined, priorDelay: 12, priorCircuits: 1 },
      { cics: [3, 5, 6], countryCode: '43', priorCircuits: 0, bearers: ['speech', '3.1khz'] },
    ]);
    expect(config).toMatchObject({ links: [], routes: [], carriers: [], timers: { t7: 25_000 } });
    expect([config.redis, config.api, config.cdr]).toEqual([undefined, undefined, undefined]);
  });

  test('a number without quotes keeps its digits', () => {
    const { config, warnings } = parseConfig(`node: { name: 007, pointCode: 010, countryCode: +43, carrierCode: 0100 }
groups: [{ name: 1e3, pointCode: 1, cics: 5, called: { prepend: 00 } }]
routes:
  - { prefix: 0043, choices: [1e3] }
  - { prefix: 44207946000012345678, choices: [1e3] }
  - { prefix: +44, choices: [1e3] }`);
    expect(config.node).toMatchObject({ name: '007', pointCode: 10, countryCode: '43', carrierCode: '0100' });
    expect(config.groups[0]).toMatchObject({ name: '1e3', cics: [5], called: { strip: 0, prepend: '00' } });
    expect(config.routes.map(({ prefix }) => prefix)).toEqual(['0043', '44207946000012345678', '44']);
    expect(warnings).toEqual([expect.stringMatching(/:4: routes\[0\].prefix: 0043 matches only .* leave the 00 out/)]);
  });

  test.for([
    ['continuityCheck: true', { continuityCheck: 100 }],
    ['continuityCheck: 2.5%', { continuityCheck: 2.5 }],
    ['continuityCheck: 10', { continuityCheck: 10 }],
    ['delay: 0.27s', { delay: 270 }],
    ['causeMap: { 31: 34 }', { causeMap: new Map([[31, 34]]) }],
  ])('%s', ([keys, expected]) => {
    expect(parseConfig(group(keys)).config.groups[0]).toMatchObject(expected);
  });

  test('the three forms of a choice, and a period over midnight', () => {
    const choices = 'choices: [london, { group: london, via: [0-1-1] }, { share: { london: 70 } }]';
    const { config } = parseConfig(route(`prefix: 1, when: { hours: "22:00-6:30" }, ${choices}`));
    expect(config.routes[0].treatment).toEqual({
      when: { hours: { start: 1320, end: 390 } },
      choices: [{ group: 'london' }, { group: 'london', via: [9] }, { share: [{ group: 'london', weight: 70 }] }],
    });
  });

  test("a timer outside the standard's range is taken, with a warning", () => {
    const { config, warnings } = parseConfig(`${NODE}timers:\n  t1: 20s\n  t7: 2s`, 'a.yaml');
    expect(config.timers).toMatchObject({ t1: 20_000, t7: 2000 });
    expect(warnings).toEqual(["a.yaml:4: timers.t7: 2s is outside the standard's range (20s to 30s)"]);
  });

  test('paths start from the file', () => {
    const file = fileWith('a.yaml', `${NODE}cdr: { directory: ./records }`);
    expect(loadConfig(file).config.cdr.directory).toBe(join(dirname(file), 'records'));
  });
});

describe('the same configuration, saved in other ways', () => {
  const plain = {
    node: { name: 'zürich', pointCode: '2-100-1', countryCode: '41' },
    groups: ['a', 'b'].map((name, index) => ({ name, pointCode: index + 1, cics: '1-31' })),
    routes: [{ prefix: '44', choices: ['a', 'b'] }],
  };
  const yaml = `node: {
  name: zürich, pointCode: 2-100-1, countryCode: 41
}
groups:
  - &first { name: a, pointCode: 1, cics: 1-31 }
  - { <<: *first, name: b, pointCode: 2 }
carriers:
routes:
  - prefix: 44
    choices: [
      a, b
    ]
`;
  test.for([
    ['anchors, and brackets that close on the left', yaml],
    ['JSON with tabs', JSON.stringify(plain, null, '\t')],
    ['a byte-order mark and CR LF', `\ufeff${yaml.replaceAll('\n', '\r\n')}`],
    ['UTF-16', iconv.encode(yaml, 'utf-16')],
    ['UTF-16, big end first, without a mark', iconv.encode(yaml, 'utf-16be')],
    ['decomposed accents', yaml.normalize('NFD')],
  ])('%s', ([, contents]) => {
    expect(loadConfig(fileWith('a.yaml', contents))).toEqual(configFrom(plain));
  });

  test('a code page is a guess, and says so', () => {
    const { config, warnings } = loadConfig(fileWith('a.yaml', iconv.encode(yaml, 'cp1252')));
    expect(config.node.name).toBe('zürich');
    expect(warnings).toEqual([expect.stringContaining('save it as UTF-8')]);
  });
});

describe('problems', () => {
  test('all are given at once, each with file, line, key and remedy, and none twice over', () => {
    const text = `node:
  name: vienna
  pointCode: 2-100-9
  countryCode: "43"
timer: { t7: 25s }
groups:
  - name: london
    pointCode: 2-68-1
    cics: 1-31
    satelite: true
  - { name: paris, pointCode: 2-16-1, cics: 1-31 }
  - { name: paris-2, pointCode: 2-16-1, cics: 30-40 }
routes:
  - prefix: "44"
    choices:
      - london
      - pariss
`;
    expect(() => parseConfig(text, 'vienna.yaml')).toThrow(`5 problems:
  vienna.yaml:3: node.pointCode: "2-100-9" is no point code: in 3-8-3 form the third part (point) is 0 to 7, not 9
  vienna.yaml:5: timer: unknown key; did you mean "timers"?
  vienna.yaml:10: groups[0].satelite: unknown key; did you mean "satellite"?
  vienna.yaml:12: groups[2].cics: overlaps group "paris" in 30-31; give each circuit to 2-16-1 its own CIC
  vienna.yaml:17: routes[0].choices[1]: there is no group "pariss"; did you mean "paris"?`);
  });

  test.for([
    ['', /empty; `tandem init`/],
    ['- a', /a list will not do here; write keys/],
    ['groups: []', /node: is missing/],
    [`${NODE}redis:`, /^2 redis: has no value/],
    [`${NODE}timers: { t7: 25 }`, /^2 timers.t7: 25 has no unit; write 25ms or 25s/],
    [`${NODE}__proto__: { a: 1 }`, /^2 __proto__: unknown key/],
    [NODE.replace('43', '43, timeZone: Vienna'), /did you mean "Europe\/Vienna"/],
    [BASE.replace('1-31', '1-4096'), /^3 groups\[0\].cics: .* a CIC is 0 to 4095/],
    [BASE.replace('1-31', '31-1'), /runs backward; write 1-31/],
    [BASE.replace('1-31', '"1-5,5"'), /CIC 5 is listed twice/],
    [BASE.replace('2-68-1', '16384'), /does not fit in 14 bits/],
    [BASE.replace('2-68-1', '2-100-1'), /this node's own point code/],
    [`${BASE}  - { name: london, pointCode: 1, cics: 1 }`, /^4 groups\[1\].name: .* groups\[0\] too/],
    [`${BASE}links:\n${link('a', 2905, '2-68-2')}`, /^3 groups\[0\].pointCode: no link reaches 2-68-1/],
    [`${NODE}links:\n${link('a', 2905, 1)}${link('a', 2906, 2)}`, /^4 links\[1\].name/],
    [group('satellite: yes'), /write true or false/],
    [group('signalling: isupv1'), /did you mean "isup-v1"/],
    [group('signalling: r2, bearers: [384k]'), /384k needs isup-v2/],
    [group('preselectedCarrier: 1002'), /there is no carrier 1002/],
    [group('causeMap: { 200: 34 }'), /causeMap.200: is no cause/],
    [route('prefix: 44'), /^5 routes\[0\].choices: is missing/],
    [route('choices: [london]'), /routes\[0\].prefix: is missing/],
    [route('prefix: 44, barred: true, choices: [london]'), /remove one of the two/],
    [route('prefix: 44, choices: [london], minDigits: 9, maxDigits: 8'), /more than maxDigits/],
    [route('prefix: 44, choices: [{ group: london, circuit: 2 }]'), /choices\[0\].circuit: .* "circuits"/],
    [route('prefix: 44, choices: [london], when: { from: [londn] }'), /when.from\[0\]: .* "london"/],
    [route('prefix: 44, choices: [london], when: { hours: 8-18 }'), /write it as "08:00-18:00"/],
    [`${BASE}carriers: [{ code: 1234567, choices: [london] }]`, /1 to 6 decimal digits/],
    [`${BASE}carriers: [{ code: 1, choices: [{ share: { rome: 1 } }] }]`, /no group "rome"/],
    ['node:\n\tname: a', /^2: .* indent with spaces/],
    [`${NODE}${NODE}`, /^2: .* give each key once/],
    [`${NODE}routes: [\ngroups: []`, /^3: .* not closed/],
    [`${NODE}---\n${NODE}`, /several YAML documents/],
    ['{\n  // the node: ours\n  "node": {}\n}', /a comment starts with #/],
  ])('%# is refused', ([text, expected]) => {
    expect(refused(text)).toEqual([expect.stringMatching(expected)]);
  });

  test('a file that is not there, or no text', () => {
    expect(() => loadConfig('/nowhere/a.yaml')).toThrow('/nowhere/a.yaml: there is no such file');
    expect(() => loadConfig(dirname(fileWith('a', '')))).toThrow('this is a directory');
    expect(() => loadConfig(fileWith('a', Buffer.from([1, 2, 3, 0, 0, 0])))).toThrow('not a text file');
  });

  test('whatever one value is changed to, the result is a ConfigError or a plan that the router takes', () => {
    const text = `${group('reserve: 2, called: { strip: 1 }, causeMap: { 31: 34 }')}links:\n${link('a', 2905, 1)}
routes: [{ prefix: 44, when: { days: [mon] }, choices: [{ share: { a: 70 } }, { group: a, via: [5] }] }]
carriers: [{ code: 12, choices: [a] }]`;
    const words = [...text.matchAll(/[\w.-]+/g)];
    const value = fc.oneof(fc.json({ maxDepth: 2 }), fc.string(), fc.constantFrom('0', '-1', '1e999', 'constructor'));
    let accepted = 0;
    fc.assert(
      fc.property(fc.constantFrom(...words), value, ({ index, 0: word }, other) => {
        let config;
        try {
          ({ config } = parseConfig(text.slice(0, index) + other + text.slice(index + word.length)));
        } catch (error) {
          return error instanceof ConfigError;
        }
        accepted++;
        return new Router(config).plan === config;
      }),
      { seed: 1, numRuns: 600 },
    );
    expect(accepted).toBeGreaterThan(10);
  });
});

describe('limits', () => {
  const levels = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`);
  test.for([
    ['aliases of aliases', `a0: &a0 [x]\n${levels.join('\n')}`, /limit of 2000000 values through aliases/],
    ['an alias inside its anchor', 'routes: &a [*a]', /values through aliases/],
    ['many aliases', `a: &a 1\nb: [${'*a,'.repeat(LIMITS.aliases + 1)}]`, /limit of 10000 aliases/],
    ['depth', `a: ${'['.repeat(100_000)}`, /only a few levels/],
    ['groups', `${NODE}groups: [${'1,'.repeat(LIMITS.groups + 1)}]`, /groups: .* the limit is 4096/],
    ['links', `${NODE}links: [${'1,'.repeat(LIMITS.links + 1)}]`, /links: .* the limit is 256/],
  ])('%s', ([, text, expected]) => {
    expect(refused(text)).toEqual([expect.stringMatching(expected)]);
  });

  test('size, of a file and of a stream without an end', () => {
    expect(() => loadConfig(fileWith('a', '#'.repeat(LIMITS.fileBytes + 1)))).toThrow('limit of 8 MiB');
    expect(() => loadConfig('/dev/zero')).toThrow('limit of 8 MiB');
  });

  test('a flood of problems is cut short', () => {
    const text = `${BASE}routes:\n${'  - { prefix: 1, choices: [x] }\n'.repeat(5000)}`;
    expect(refused(text)).toHaveLength(LIMITS.problems);
    expect(() => parseConfig(text)).toThrow('more than 50 problems');
  });
});
