/** Where a route file has its prefixes: in one column, or as a country code beside an area code. */

import { InputError } from '../errors.js';
import { type Prefixes, parsePrefixes } from './prefixes.js';
import { quote } from './problems.js';
import type { Column } from './table.js';

export const PREFIX_COLUMNS = {
  prefix: /^prefix(es)?$/,
  code: /^((dial|dial?ling|calling|destination|dest|number|e164|full|breakout)?(code|prefix)(s|es)?|dialstring|digits|e164|numberingplan|(number|code)ranges?|vorwahl|präfix|préfixe|indicatif|prefijo|prefisso)$/,
  'country code': /^(cc|country(dial|dial?ling|calling)?(code|prefix)|(landes|länder)vorwahl)$/,
  'area code': /^(ndc|(area|city|cityarea|areacity|network|nationaldestination)(code|prefix)(s|es)?|ortsvorwahl)$/,
};

/** No country code starts with 0 (E.164), so in a spreadsheet a leading 00 is the international prefix. */
const international = (prefix: string) => (prefix.startsWith('00') ? prefix.replace(/^00(?=\d)/, '') : prefix);

function whole(cell: string | undefined): Prefixes {
  if (!cell) throw new InputError('the row has no prefix; fill it in, or start the row with # to make it a remark');
  const { prefixes, doubt } = parsePrefixes(cell);
  return { prefixes: prefixes.map(international), doubt };
}

function inCountry(countryCell: string | undefined, area: string | undefined): Prefixes {
  if (!area) return whole(countryCell);
  if (!countryCell) throw new InputError('the row has an area code and no country code; fill it in');
  const [country = '', another] = whole(countryCell).prefixes;
  if (another) throw new InputError(`${quote(countryCell)} is more than one country code; give each a row`);
  if (area.startsWith('+')) throw new InputError(`${quote(area)} is no area code; leave its country code out`);
  const { prefixes, doubt } = parsePrefixes(area, true);
  const zero = prefixes.find((each) => each.startsWith('0'));
  return {
    prefixes: prefixes.map((each) => country + each),
    doubt:
      doubt ?? (zero && `the area code ${zero} is read with its 0, as ${country}${zero}; leave out a trunk prefix`),
  };
}

/** Gives the reader of a row's prefixes. It throws InputError. */
export function prefixReader(columns: readonly Column[]): (cells: readonly string[]) => Prefixes {
  const [prefix, code, country, area] = Object.keys(PREFIX_COLUMNS).map((name) =>
    columns.find((column) => column.name === name),
  );
  const full = prefix ?? code;
  if (!full) return (cells) => inCountry(cells[country?.index ?? -1], cells[area?.index ?? -1]);
  if (!country) return (cells) => whole(cells[full.index]);
  // Beside a country code, "Code" may as well hold area codes.
  return (cells) => {
    const read = whole(cells[full.index]);
    const countryCode = /^(?:\+|00)?(\d{1,3})$/.exec(cells[country.index] ?? '')?.[1] ?? '';
    const stray = read.prefixes.find((each) => !each.startsWith(countryCode));
    if (stray === undefined) return read;
    const fault = `${stray} does not start with the country code ${countryCode}`;
    const remedy = `if ${quote(full.heading)} has area codes, name it "Area code"`;
    if (!prefix) throw new InputError(`${fault}; ${remedy}`);
    return { ...read, doubt: `${fault}, and is read as a whole prefix; ${remedy}` };
  };
}
