/**
 * Parameter compatibility information without the instructions for these parameters. An entry is a parameter's code,
 * and then octets up to one with the extension bit.
 */
export function withoutEntries(entries: Uint8Array, codes: Pick<ReadonlySet<number>, 'has'>): Uint8Array {
  let subject: number | undefined;
  return entries.filter((octet) => {
    const code = subject ?? octet;
    subject = subject !== undefined && octet & 0x80 ? undefined : code;
    return !codes.has(code);
  });
}
