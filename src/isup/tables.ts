/** Words for the values of a field. */
export type Words = Readonly<Record<number, string>>;

/** From a table of `name: [code, …]`, the constants `name: code`. */
export function codesOf<T extends Record<string, readonly [number, ...unknown[]]>>(
  table: T,
): { readonly [K in keyof T]: number } {
  // The spread gives V8 an object with a fixed shape, where `fromEntries` alone gives a dictionary.
  const codes = { ...Object.fromEntries(Object.entries(table).map(([name, row]) => [name, row[0]])) };
  return Object.freeze(codes) as { readonly [K in keyof T]: number };
}

/** From a table of `name: [code, words]`, the words by code. */
export function wordsOf(table: Record<string, readonly [number, string]>): Words {
  return Object.fromEntries(Object.values(table));
}

export function hexOctet(value: number): string {
  return `0x${value.toString(16).toUpperCase().padStart(2, '0')}`;
}
