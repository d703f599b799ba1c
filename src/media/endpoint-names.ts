/** The names of endpoints (RFC 3435 2.1.2, appendix E): templates that give one to each circuit, and wildcards. */

import { InputError } from '../errors.js';

const MAX_TEMPLATE = 200;
const NAME = /^[^@/]+(\/[^@/]+)*@[^@/]+$/;
/** What is not printable ASCII, and the wildcards. Brackets may enclose an address in the domain. */
const FORBIDDEN = /[^!-~]|[*${}]|[[\]](?=.*@)/;
const EXAMPLES = 'ds/e1-{cic/32}/{cic%32}@gw or rtpbridge/{cic+32:x}@mgw';

type Term = (cic: number) => number;

const OPERATORS: Readonly<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => Math.floor(a / b),
  '%': (a, b) => a % b,
};

/**
 * Reads a template such as `ds/e1-{cic/32}/{cic%32}@gw`. In braces stands whole-number arithmetic on `cic`, and after
 * a colon a format: `x` for hexadecimal, `02` for at least two digits. Both it and its result throw InputError.
 */
export function endpointTemplate(template: string): (cic: number) => string {
  if (template.length > MAX_TEMPLATE) throw new InputError(`an endpoint has at most ${MAX_TEMPLATE} characters`);
  const pieces = template.split(/\{([^{}]*)\}/);
  const outline = pieces.map((piece, index) => (index % 2 === 0 ? piece : '1')).join('');
  const [forbidden] = FORBIDDEN.exec(outline) ?? [];
  if (forbidden !== undefined) throw new InputError(`an endpoint's name can't have ${JSON.stringify(forbidden)}`);
  if (!NAME.test(outline)) throw new InputError(`${JSON.stringify(template)} is no endpoint; write it as ${EXAMPLES}`);
  const parts = pieces.map((piece, index) => (index % 2 === 0 ? () => piece : field(piece)));
  return (cic) => parts.map((part) => part(cic)).join('');
}

function field(text: string): (cic: number) => string {
  const [, formula, width = '0', hex] = /^([^:]*)(?::(?=.)(0[1-9])?(x)?)?$/i.exec(text.trim()) ?? [];
  const term = formula === undefined ? undefined : parseFormula(formula);
  if (!term) throw new InputError(`{${text}} can't be read; use cic, numbers and + - * / % ( ), as in ${EXAMPLES}`);
  return (cic) => {
    const value = term(cic);
    if (!Number.isSafeInteger(value) || value < 0) throw new InputError(`{${text}} is ${value} for CIC ${cic}`);
    return value.toString(hex ? 16 : 10).padStart(Number(width), '0');
  };
}

function parseFormula(formula: string): Term | undefined {
  const tokens: string[] = formula.toLowerCase().match(/\w+|\S/g) ?? [];
  const operand = (): Term | undefined => {
    const token = tokens.shift() ?? '';
    if (token === 'cic') return (cic) => cic;
    if (/^(\d+|0x[\da-f]+)$/.test(token)) return () => Number(token);
    const inner = token === '(' ? sum() : undefined;
    return tokens.shift() === ')' ? inner : undefined;
  };
  const chain = (symbols: readonly string[], next: () => Term | undefined) => (): Term | undefined => {
    let term = next();
    while (term && symbols.includes(tokens[0] ?? '')) {
      const [left, operate, right] = [term, OPERATORS[tokens.shift() ?? ''], next()];
      term = operate && right && ((cic) => operate(left(cic), right(cic)));
    }
    return term;
  };
  const sum: () => Term | undefined = chain(['+', '-'], chain(['*', '/', '%'], operand));
  const term = sum();
  return tokens.length === 0 ? term : undefined;
}

/**
 * Tests names, in lower case, against one that a gateway sent, which may have `*` and ranges such as `[1-12,20]`. The
 * domain is not compared: a gateway is known by its address.
 */
export function wildcardMatcher(pattern: string): (name: string) => boolean {
  const wanted = localName(pattern).split('/');
  const tests = wanted.map(termMatcher);
  const open = wanted.at(-1) === '*';
  return (name) => {
    const terms = localName(name).split('/');
    const fits = open ? terms.length >= tests.length : terms.length === tests.length;
    return fits && tests.every((test, index) => test(terms[index] ?? ''));
  };
}

/** In lower case, as names are compared. */
export function localName(endpoint: string): string {
  return endpoint.slice(0, endpoint.indexOf('@')).toLowerCase();
}

function termMatcher(pattern: string): (term: string) => boolean {
  if (pattern === '*') return () => true;
  const [, before = '', list, after = ''] = /^([^[]*)\[([\d,-]+)\](.*)$/.exec(pattern) ?? [];
  if (list === undefined) return (term) => term === pattern;
  const ranges = list.split(',').map((range) => range.split('-').map(Number));
  return (term) => {
    const digits = term.slice(before.length, term.length - after.length);
    if (!term.startsWith(before) || !term.endsWith(after) || !/^\d+$/.test(digits)) return false;
    return ranges.some(([first = 0, last = first]) => Number(digits) >= first && Number(digits) <= last);
  };
}
