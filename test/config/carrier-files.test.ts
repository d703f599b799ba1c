/** Route files as carriers send them. The workbooks were written by XlsxWriter and by openpyxl. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { configFrom } from '../../src/config/index.js';
import { parsePrefixes } from '../../src/config/prefixes.js';
import { InputError } from '../../src/errors.js';
import { ROOT } from '../support/process.js';
import { fileWith, problemsOf } from './support.js';

function load(more) {
  const { config, warnings } = configFrom({
    node: { name: 'a', pointCode: 99, countryCode: 41 },
    groups: ['genève', 'paris'].map((name, index) => ({ name, pointCode: index, cics: 1 })),
    ...more,
  });
  const routes = config.routes.map(({ prefix, treatment }) => `${prefix} ${treatment.choices[0]?.group ?? 'barred'}`);
  return { routes, prefixes: config.routes.map(({ prefix }) => prefix).join(' '), warnings };
}

const fromFile = (file, more = {}) => load({ routeFiles: [{ file, choices: ['paris'], ...more }] });
const fromText = (text, more = {}) => fromFile(fileWith('routes.csv', text), more);
const workbook = (name) => join(ROOT, 'test/fixtures/workbooks', name);

test.for([
  ['4477-4479', '4477 4478 4479'],
  ['+4477 – +4479', '4477 4478 4479'],
  ['44 77-44 79', '4477 4478 4479'],
  ['1-242 - 1-243', '1242 1243'],
  ['30..32', '30 31 32'],
  ['30 to 31', '30 31'],
  ['4474, 4475', '4474 4475'],
  ['4915;4916', '4915 4916'],
  ['4915/4916; 49170-49171,', '4915 4916 49170 49171'],
  ['+33 6 +33 7', '336 337'],
  ['1-242', '1242'],
  ['1-242-357', '1242357'],
  ['+44 20', '4420'],
  ['44 20', '4420'],
  ['+49-89', '4989'],
  ['+44 (0)20 7946', '44207946'],
  ['43E0', '43E0'],
  ['43b1', '43B1'],
  ['336 337', '336 337', /is read as a list of 2/],
  ['336,337', '336 337', /is read as a list/],
  ['4477-4478 4481', '4477 4478 4481', /is read as a list of 3/],
  ['447 700', '447700', /is read as the one prefix 447700; for a list/],
  ['41-44', '4144', /is read as the one prefix 4144; for a range, write 41\.\.44/],
  ['4477-79', '447779', /is read as the one prefix 447779; for a range, write 4477\.\.4479/],
  ['4420-7946', '44207946', /is read as the one prefix/],
  ['4474, 75', '4474 75', /75 is read as a whole prefix/],
])('%s is %s, in a route file and in YAML', ([cell, prefixes, doubt]) => {
  const inFile = fromText(`Code\n"${cell}"`);
  const inYaml = load({ routes: [{ prefix: cell, choices: ['paris'] }] });
  expect([inFile.prefixes, inYaml.prefixes]).toEqual([prefixes, prefixes]);
  expect(inFile.warnings).toEqual(doubt ? [expect.stringMatching(new RegExp(`csv:2: .*${doubt.source}`))] : []);
  expect(inYaml.warnings).toEqual(doubt ? [expect.stringMatching(doubt)] : []);
});

test.for([
  ['4479-4477', /runs backward; write 4477-4479/],
  ['44700000-44799999', /more than 10000 prefixes/],
  ['44..4479', /same number of decimal digits/],
  ['4,474', /may be one number or a list/],
  ['1-Dec', /is a date/],
  ['2026-01-02', /is a date/],
  ['4474, mobile', /"mobile" is no prefix/],
])('%s is refused', ([cell, message]) => {
  expect(problemsOf(() => fromText(`prefix\n"${cell}"`))).toEqual([expect.stringMatching(message)]);
});

test('a YAML list is a list', () => {
  expect(load({ routes: [{ prefix: [336, '4477-4478'], barred: true }] }).prefixes).toBe('336 4477 4478');
});

test('other lists of prefixes take ranges too', () => {
  const node = { name: 'a', pointCode: 99, countryCode: 41 };
  const { config } = configFrom({ node, routing: { roamingNumbers: ['4477-4478', '+43 66'] } });
  expect(config.routing.roamingNumbers).toEqual(['4477', '4478', '4366']);
});

test("the file's choices serve the rows that name none and are not barred", () => {
  const list = 'Destination,Code,Rate,Effective date\nUK,44,0.01,2026-01-01\n';
  expect(fromText(list)).toMatchObject({ routes: ['44 paris'], warnings: [] });
  const { routes } = fromText('Dial code;choices;barred\n44;;\n33;genève;\n449;;yes\n448;barred;\n49;;no');
  expect(routes).toEqual(['44 paris', '33 genève', '449 barred', '448 barred', '49 paris']);
  const file = fileWith('a.csv', list);
  const twice = load({ routeFiles: ['paris', 'genève'].map((group) => ({ file, choices: [group] })) });
  expect(twice.routes).toEqual(['44 paris', '44 genève']);
  expect(problemsOf(() => fromText(list, { choices: ['pariss'] }))).toEqual([
    expect.stringMatching(/routeFiles\[0\]\.choices.*no group "pariss"/),
  ]);
});

test('a country code beside an area code', () => {
  const read = fromText('Country Code;Area Code\n44;\n+44;20\n0044;"74, 75"\n44;77-79\n1;242\n39;06');
  expect(read.prefixes).toBe('44 4420 4474 4475 4477 4478 4479 1242 3906');
  expect(read.warnings).toEqual([expect.stringMatching(/:7: the area code 06 is read with its 0, as 3906/)]);
  expect(problemsOf(() => fromText('CC,NDC\n,20'))).toEqual([expect.stringMatching(/^2: .*no country code/)]);
  expect(fromText('Country code,Code\n44,4420\nGB,4421').prefixes).toBe('4420 4421');
  expect(problemsOf(() => fromText('Country code,Code\n44,20'))).toEqual([expect.stringMatching(/"Area code"/)]);
});

test('a header without a known column is listed', () => {
  expect(problemsOf(() => fromText('Price list\nZiel;Gasse;Preis\nUK;44;0,01'))).toEqual([
    ': the header has "Ziel", "Gasse", "Preis"; it needs a column named prefix or code or country code',
  ]);
});

test('a workbook is read from the sheet that has the header, with its own row numbers', () => {
  const { routes, prefixes, warnings } = fromFile(workbook('price-list.xlsx'));
  expect(prefixes).toBe('4477 4478 4479 1242 4420 447712345678901 336 337 4915 4916 4321');
  expect(routes[3]).toBe('1242 genève');
  expect(warnings).toEqual([expect.stringMatching(/xlsx:9: "336 337" is read as a list/)]);
});

test('of two such sheets one must be named, and errors, dates and bare formulas are not taken for empty', () => {
  const file = workbook('two-sheets.xlsx');
  expect(problemsOf(() => fromFile(file))).toEqual([expect.stringMatching(/"March", "April" all have the header/)]);
  expect(problemsOf(() => fromFile(file, { sheet: 'May' }))).toEqual([expect.stringMatching(/only "March", "April"/)]);
  expect(fromFile(file, { sheet: 'april' }).routes).toEqual(['33 paris']);
  expect(problemsOf(() => fromFile(file, { sheet: 'March' }))).toEqual(
    [/^2: "#N\/A"/, /^3 choices: .*"#REF!"/, /^4: .* is a date/, /^5: "#FORMULA!"/].map((each) =>
      expect.stringMatching(each),
    ),
  );
});

test('a workbook that claims to unpack to 300 MiB is refused', () => {
  const bytes = Buffer.from(zipSync({ 'xl/workbook.xml': new Uint8Array(1 << 20) }, { level: 0 }));
  bytes.writeUInt32LE(300 << 20, bytes.indexOf('PK\x01\x02', 0, 'latin1') + 24);
  expect(problemsOf(() => fromFile(fileWith('big.xlsx', bytes)))).toEqual([expect.stringMatching(/more than 256 MiB/)]);
});

test('fuzz: a damaged workbook is read or refused', { timeout: 120_000 }, () => {
  const parts = unzipSync(readFileSync(workbook('price-list.xlsx')));
  const part = fc.constantFrom('xl/workbook.xml', 'xl/sharedStrings.xml', 'xl/worksheets/sheet2.xml');
  let refused = 0;
  for (const [name, at, byte] of fc.sample(fc.tuple(part, fc.nat(), fc.nat(255)), { seed: 763, numRuns: 6 })) {
    const damaged = parts[name].slice(0, byte % 2 ? at % parts[name].length : undefined);
    damaged[at % damaged.length] = byte;
    try {
      fromFile(fileWith('damaged.xlsx', zipSync({ ...parts, [name]: damaged })));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(0);
});

test('fuzz: any cell gives prefixes within the limit, or an input error', () => {
  const piece = fc.constantFrom('4', '44', '7', '9', '0', '1', '-', ' ', ',', ';', '+', '..', '(0)', 'E', ' to ', '–');
  const check = (pieces, inArea) => {
    try {
      const { prefixes } = parsePrefixes(pieces.join(''), inArea);
      return (
        prefixes.length > 0 && prefixes.length <= 10_000 && prefixes.every((each) => /^\d[\dA-E]{0,19}$/.test(each))
      );
    } catch (error) {
      return error instanceof InputError;
    }
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 12 }), fc.boolean(), check), { seed: 164, numRuns: 20_000 });
});
