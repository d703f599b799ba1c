import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from './process.js';

const LINKTYPE_MTP3 = 141;
const STANDARDS = { itu: 'ITU', ansi: 'ANSI', china: 'Chinese ITU' };

/** For each packet, tshark's values of these fields, with `_ws.malformed` beside them. */
export function dissectFile(file, fields, variant = 'itu') {
  const names = [...new Set(fields), '_ws.malformed'];
  const options = ['-r', file, '-o', `mtp3.standard:${STANDARDS[variant]}`, '-T', 'fields'];
  return execFileSync('tshark', [...options, ...names.flatMap((name) => ['-e', name])], {
    encoding: 'utf8',
    stdio: 'pipe',
  })
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => Object.fromEntries(line.split('\t').map((value, i) => [names[i], value])));
}

/** The same for message signal units, from their SIO on. */
export function dissectMsus(msus, fields, variant = 'itu') {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const packets = msus.flatMap((msu) => [words(0, 0, msu.length, msu.length), msu]);
  const file = join(scratch(), 'mtp3.pcap');
  writeFileSync(file, Buffer.concat([words(0xa1b2c3d4, 0x00040002, 0, 0, 65535, LINKTYPE_MTP3), ...packets]));
  return dissectFile(file, fields, variant);
}
