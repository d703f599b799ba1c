import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import {
  formatEndpoint,
  formatPointCode,
  parseAllowList,
  parseEndpoint,
  parsePointCode,
} from '../../src/transport/index.js';

describe('point codes', () => {
  test.each([
    ['2-100-1', 4897],
    [' 2-068-1 ', 4641],
    ['2.100.1', 4897],
    ['0-0-0', 0],
    ['7-255-7', 16_383],
    ['4897', 4897],
  ])('%j is %i', (text, value) => expect(parsePointCode(text)).toBe(value));

  test.each([
    ['8-0-0', 'zone) is 0 to 7'],
    ['2-256-1', 'area) is 0 to 255'],
    ['2-100-8', 'point) is 0 to 7'],
    ['16384', '14 bits'],
    ...['', '-1', '2-100', '2-100.1', '1e3', '0x10'].map((text) => [text, 'such as 2-100-1']),
  ])('%j is refused', (text, remedy) => {
    expect(() => parsePointCode(text)).toThrow(InputError);
    expect(() => parsePointCode(text)).toThrow(remedy);
  });

  test('every point code reads back as it is written', () => {
    const all = Array.from({ length: 2 ** 14 }, (_, code) => code);
    expect(all.map(formatPointCode).map(parsePointCode)).toEqual(all);
  });
});

describe('endpoints', () => {
  test.each([
    ['127.0.0.1:2905', ['127.0.0.1']],
    ['stp.example:2905', ['stp.example']],
    ['[::1]:2905', ['::1']],
    ['10.0.0.1,[2001:db8::1]:2905', ['10.0.0.1', '2001:db8::1']],
  ])('%s', (text, hosts) => {
    expect(parseEndpoint(text)).toEqual({ hosts, port: 2905 });
    expect(formatEndpoint({ hosts, port: 2905 })).toBe(text);
  });

  test.each([
    ['127.0.0.1', 'host:port'],
    [':2905', 'host:port'],
    ['sctp://a:2905', 'host:port'],
    ['::1:2905', 'brackets'],
    ['10.0.0.256:2905', 'four numbers'],
    ['a:65536', '65535'],
  ])('%j is refused', (text, remedy) => expect(() => parseEndpoint(text)).toThrow(remedy));
});

describe('allow lists', () => {
  const allows = parseAllowList(['10.0.0.0/24', '192.0.2.7:2906', '2001:db8::/32', '[::1]:5']);

  test.each([
    ['10.0.0.200:1', true],
    ['10.0.1.1:1', false],
    ['10.0.1.1,10.0.0.1:1', true],
    ['192.0.2.7:2906', true],
    ['192.0.2.7:2907', false],
    ['[2001:db8::9]:1', true],
    ['[::1]:5', true],
    ['[::1]:6', false],
  ])('%s: %s', (peer, expected) => expect(allows(parseEndpoint(peer))).toBe(expected));

  test.each(['peer.example', '10.0.0.0/33', '10.0.0.0/', '10.0.0.1:70000', ''])('%j is refused', (entry) => {
    expect(() => parseAllowList([entry])).toThrow('is no peer address');
  });
});
