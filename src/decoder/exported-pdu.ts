/** Wireshark's exported PDUs (link type 252): tagged facts about a message, then the message of a named dissector. */
import { addressText } from '../transport/ip-address.js';
import type { HostPort } from '../transport/pcap/index.js';
import { printable } from '../util/printable.js';
import { BAD_MTP2, type Carried, inMessage, inMtp2, inMtp3, inSip } from './carriers.js';

const TAG = { end: 0, name: 12, heuristic: 13, table: 14, opc: 28, dpc: 29, tableValue: 32 };
const SOURCE = { ipv4: 20, ipv6: 22, port: 25 };
const DESTINATION = { ipv4: 21, ipv6: 23, port: 26 };
/** The dissectors that begin at a link type. */
const LINK_TYPES = new Map(Object.entries({ eth: 1, eth_withoutfcs: 1, eth_maybefcs: 1, ip: 101, ipv6: 101 }));
const PPIDS = new Map(Object.entries({ m2ua: 2, m3ua: 3, m2pa: 5 }));

export interface ExportedPdu {
  readonly source: HostPort | undefined;
  readonly destination: HostPort | undefined;
  readonly payload: Buffer;
  /** Where the payload is a frame with IP in it. */
  readonly linkType: number | undefined;
  readonly carried: Carried[];
}

export function readExportedPdu(bytes: Buffer): ExportedPdu | undefined {
  const tags = new Map<number, Buffer>();
  let at = 0;
  while (!tags.has(TAG.end)) {
    if (at + 4 > bytes.length) return undefined;
    const end = at + 4 + bytes.readUInt16BE(at + 2);
    tags.set(bytes.readUInt16BE(at), bytes.subarray(at + 4, end));
    at = end;
  }
  const number = (tag: number) => {
    const value = tags.get(tag);
    return value && value.length >= 4 ? value.readUInt32BE(0) : undefined;
  };
  const end = ({ ipv4, ipv6, port }: typeof SOURCE) => {
    const address = tags.get(ipv4) ?? tags.get(ipv6);
    const whole = address?.length === 4 || address?.length === 16;
    return whole ? { host: addressText(address), port: number(port) ?? 0 } : undefined;
  };
  const named = tags.get(TAG.name) ?? tags.get(TAG.heuristic) ?? tags.get(TAG.table);
  const name = named?.toString('latin1', 0, 32).replace(/\0.*/s, '').toLowerCase() ?? '';
  const payload = bytes.subarray(at);
  const linkType = LINK_TYPES.get(name);

  function carried(): Carried[] {
    const [opc, dpc] = [number(TAG.opc), number(TAG.dpc)];
    const label = opc === undefined || dpc === undefined ? undefined : { opc, dpc };
    if (name === 'isup' || (name === 'mtp3.service_indicator' && number(TAG.tableValue) === 5)) {
      return [{ framing: 'isup', bytes: payload, from: 'cic', label }];
    }
    if (name === 'mtp3') return [inMtp3(payload, 'mtp3')];
    if (name.startsWith('mtp2')) return [inMtp2(payload, false) ?? inMtp2(payload, true) ?? BAD_MTP2];
    if (name.startsWith('sip')) return inSip(payload);
    const ppid = name === 'sctp.ppi' ? number(TAG.tableValue) : PPIDS.get(name);
    if (ppid !== undefined || name.endsWith('.port')) return inMessage(payload, ppid);
    return [{ other: printable(name.toUpperCase()) || 'unnamed PDUs' }];
  }
  return { source: end(SOURCE), destination: end(DESTINATION), payload, linkType, carried: linkType ? [] : carried() };
}
