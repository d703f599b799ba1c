/** All that the two octets of a CIC hold. The node knows the limit of its variant. */
const MAX_CIC = 0xffff;

export function rangesOf(cics: number[]): string {
  const set = new Set(cics);
  const firsts = cics.filter((cic) => !set.has(cic - 1)).sort((a, b) => a - b);
  const ranges = firsts.map((first) => {
    let last = first;
    while (set.has(last + 1)) last++;
    return first === last ? first : `${first}-${last}`;
  });
  return ranges.join(',');
}

/** As much as can be read of what is being typed. The node is sent the text, and judges it. */
export function cicsIn(text: string): Set<number> {
  const cics = new Set<number>();
  for (const [, first, last = first] of text.matchAll(/(\d+)(?:\s*-\s*(\d+))?/g)) {
    for (let cic = Number(first); cic <= Math.min(Number(last), MAX_CIC); cic++) cics.add(cic);
  }
  return cics;
}
