import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { configFrom } from '../../src/config/index.js';
import { fileWith, problemsOf } from './support.js';

function load(contents, { names = ['genève', 'paris'], encoding = undefined, routes = [] } = {}) {
  const { config, warnings } = configFrom({
    node: { name: 'a', pointCode: 99, countryCode: 41 },
    groups: names.map((name, index) => ({ name, pointCode: index, cics: 1 })),
    routes,
    routeFiles: [{ file: fileWith('routes.csv', contents), encoding }],
  });
  return { routes: config.routes, warnings };
}

const CLEAN = 'prefix,choices,barred,minDigits\n44,genève paris,,11\n449,,yes,\n';
const ROUTES = [
  { prefix: '44', treatment: { choices: [{ group: 'genève' }, { group: 'paris' }], minDigits: 11 } },
  { prefix: '449', treatment: { choices: [], barred: true } },
];

test.for([
  ['clean', CLEAN],
  ['semicolons and CR LF', CLEAN.replaceAll(',', ';').replaceAll('\n', '\r\n')],
  ['tabs in UTF-16', iconv.encode(CLEAN.replaceAll(',', '\t'), 'utf-16')],
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['Windows-1252', iconv.encode(CLEAN, 'cp1252')],
  ['Mac Roman with CR', iconv.encode(CLEAN.replaceAll('\n', '\r'), 'macintosh')],
  ['other headings', CLEAN.replace(/.*/, ' PREFIX ,Choices,Barred,Min. Digits')],
  ['a title and empty rows', `sep=,\n"Q3" routes, by prefix\n,,,\n${CLEAN.replaceAll('\n', '\n\n,,,\n')}`],
  ['+ and 00', CLEAN.replace('44,', '+44,').replace('449', '00449')],
  ['numbers as people and spreadsheets write them', CLEAN.replace('44,', '="44",').replace('449', "'+44 (0)9")],
  ['whole numbers with decimals', 'prefix;choices;barred;minDigits\n44,0;genève, paris;FALSCH;11,0\n449,0;;WAHR;'],
  ['quotes and spaces', '"prefix", "choices",barred,minDigits\r\n\u00a044 ,"genève, paris",,"11"\r\n449,barred'],
  ['a column for each choice', 'Name,Choice 2,Choice 1,Prefix,minDigits,barred\n#1 UK,paris,genève,44,11\n,,,449,,x'],
  [
    'remarks, and the header again',
    CLEAN.replace('449', '# premium\n#448,,yes,\nprefix,choices,barred,minDigits\n449'),
  ],
])('%s', ([, contents]) => {
  expect(load(contents)).toEqual({ routes: ROUTES, warnings: [] });
});

test.for([
  ['łódź', 'cp1250'],
  ['москва', 'cp1251'],
  ['東京', 'cp932'],
])('the code page is told by the name %s', ([name, page]) => {
  const { routes } = load(iconv.encode(`prefix,choices\n7,${name}`, page), { names: [name] });
  expect(routes[0].treatment.choices).toEqual([{ group: name }]);
});

test('a code page that nothing tells can be named', () => {
  const contents = iconv.encode('prefix,choices\n7,москва', 'koi8-r');
  expect(problemsOf(() => load(contents, { names: ['москва'] }))).toEqual([expect.stringContaining('its encoding')]);
  expect(load(contents, { names: ['москва'], encoding: 'koi8-r' }).routes).toHaveLength(1);
});

test('a row can say all that a route in YAML can, and comes after those', () => {
  const written = {
    prefix: '1',
    choices: [{ share: { genève: 70, paris: 30 } }, 'new york', { group: 'paris', circuits: 2 }],
    maxDigits: 11,
    when: { from: ['paris', 'new york'], traffic: 'isdn', days: ['sat', 'sun', 'mon', 'wed'], hours: '08:00-18:00' },
    select: 'least-busy',
    crankbackCauses: [34, 42],
  };
  const { routes } = load(
    `prefix;choice1;choice2;choice3;maxDigits;from;traffic;days;hours;select;crankbackCauses
2;genève: 70% + paris: 30%;new york;{ group: paris, circuits: 2 };11;paris, new york;ISDN;Sat - Mon, Wednesday;8:00–18:00;Least-busy;34 42`,
    { names: ['genève', 'paris', 'new york'], routes: [written] },
  );
  expect(routes).toEqual([routes[0], { prefix: '2', treatment: routes[0].treatment }]);
});

test('prefixes that are treated alike share one object', () => {
  const rows = Array.from({ length: 2000 }, (_, n) => `${n + 1},row ${n},${n % 2 ? 'paris' : 'genève'}`);
  const { routes } = load(`prefix,description,choices\n${rows.join('\n')}`);
  expect(routes).toHaveLength(2000);
  expect(new Set(routes.map(({ treatment }) => treatment)).size).toBe(2);
});

test("bad rows are refused together, each with the spreadsheet's row", () => {
  const contents = `Routes

prefix,note,choices,barred
4.4E+11,,paris
"4,4E+11","two
lines",paris
#N/A,,paris
-211,,paris
,,paris
33,,pariss
34,,paris,perhaps
35,,paris,,genève
36,,"paris
`;
  expect(problemsOf(() => load(contents))).toEqual(
    [
      /^4: "4.4E\+11" is a number that a spreadsheet has rounded; format the column as text/,
      /^5: "4,4E\+11" is a number/,
      /^6: "#N\/A" is no prefix/,
      /^7: "-211" is no prefix/,
      /^8: the row has no prefix/,
      /^9 choices: there is no group "pariss"; did you mean "paris"/,
      /^10 barred: .* true or false/,
      /^11: the row is longer than the header/,
      /^12: a cell opens with a quote/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test.for([
  ['44,paris', /no header/],
  ['prefix,gateway\n44,paris', /no column choices or barred/],
  ['prefix,choices,Choices\n44,paris,paris', /two columns/],
  [Buffer.from('504b03041400', 'hex'), /save a sheet as CSV/],
])('file %# is refused', ([contents, expected]) => {
  expect(problemsOf(() => load(contents))).toEqual([expect.stringMatching(expected)]);
});

test('a column that is not read, and a file without routes, give warnings', () => {
  expect(load('prefix,choices,barrd,Description\n').warnings).toEqual([
    expect.stringContaining(':1: the column "barrd" is not read; did you mean "barred"?'),
    expect.stringContaining('there are no routes in it'),
  ]);
});
