/** Finds where pasted octets begin, and their variant, by what fits exactly. */
import { InputError } from '../errors.js';
import { type Carried, inMessage, inMtp2, inMtp3, inSip, layerOf, type Other } from './carriers.js';
import { Fit } from './fit.js';
import { Layers, SCTP_LINK } from './layers.js';
import { FRAMINGS, type Framing } from './names.js';
import { byFit, type Choice, differ, type Reading, readAs, variantsFor } from './reading.js';
import { VARIANTS } from './variants.js';

/** The octets under one framing. A packet can hold several messages. */
export interface Interpretation {
  readonly framing: Framing;
  readonly readings: readonly Reading[];
  readonly others: readonly Other[];
}

export interface Finding extends Interpretation {
  /** How else they could be read, no less well or nearly so. */
  readonly alternatives: readonly Interpretation[];
}

/** Messages with SIGTRAN's common header, one after the other. The last may lack its padding, or be cut short. */
function adaptationLayer(name: string) {
  return (bytes: Buffer): Carried[] => {
    const carried: Carried[] = [];
    let rest = bytes;
    while (layerOf(rest) === name) {
      const length = rest.readUInt32BE(4);
      if (length < 8 || length > 0xffff) break;
      if (length > rest.length + 3) {
        return [...carried, { other: name, fault: `its header says ${length} octets, and it has ${rest.length}` }];
      }
      // Tools that show a message's fields leave its last padding out.
      carried.push(...inMessage(Buffer.concat([rest], length)));
      if (length > rest.length && !isPadding(rest, length)) {
        return [{ other: name, fault: `its header says ${length} octets, and it has ${rest.length}` }];
      }
      rest = rest.subarray(length);
      if (rest.length === (-length & 3) && rest.every((octet) => octet === 0)) return carried;
    }
    const last = carried.pop();
    return last ? [...carried, 'other' in last ? last : { ...last, trailer: rest }] : [];
  };
}

/** Whether the message's parameters end where its octets do, so that only padding is missing up to `length`. */
function isPadding(message: Buffer, length: number): boolean {
  let [at, end] = [8, 8];
  for (; at + 4 <= message.length && message.readUInt16BE(at + 2) >= 4; at = (end + 3) & ~3) {
    end = at + message.readUInt16BE(at + 2);
  }
  return end <= message.length && at === length;
}

/** SCTP's header, that of a DATA chunk, and SIGTRAN's. */
const SHORTEST_PACKET = 36;

/** A packet on its own: what it has of a longer message is lost. */
function packet(...linkTypes: number[]) {
  return (bytes: Buffer): Carried[] => {
    if (bytes.length < SHORTEST_PACKET) return [];
    const carried: Carried[] = [];
    const troubles: Other[] = [];
    const layers = new Layers(
      (_, each) => carried.push(each),
      (fault) => troubles.push({ other: 'a packet', fault }),
    );
    for (const linkType of linkTypes) layers.frame({ linkType, bytes, frame: 1, time: 0 });
    layers.end();
    // Any octets make a damaged SCTP packet, so that says nothing.
    return linkTypes.includes(SCTP_LINK) && carried.length === 0 ? [] : [...carried, ...troubles];
  };
}

/** Among those that fit equally well, the first is taken. */
const OPENERS: Record<Framing, (bytes: Buffer) => Carried[]> = {
  isup: (bytes) => [{ framing: 'isup', bytes, from: 'cic' }],
  m3ua: adaptationLayer('M3UA'),
  m2ua: adaptationLayer('M2UA'),
  m2pa: adaptationLayer('M2PA'),
  mtp2: (bytes) => [inMtp2(bytes, false) ?? inMtp2(bytes, true) ?? []].flat(),
  mtp3: (bytes) => [inMtp3(bytes, 'mtp3')],
  sip(bytes) {
    const whole = inSip(bytes);
    return whole.length > 0 ? whole : [{ framing: 'sip', bytes, from: 'type' }];
  },
  ethernet: packet(1),
  ip: packet(101),
  cooked: packet(113, 276),
  sctp: packet(SCTP_LINK),
};

/** One for each variant that is worth trying, the best first. */
function interpretations(bytes: Buffer, framing: Framing, { variant }: Choice): Interpretation[] {
  const carried = OPENERS[framing](bytes);
  const others = carried.filter((each) => 'other' in each);
  const parts = carried.flatMap((each) =>
    'other' in each ? [] : [(variant ? [variant] : variantsFor(each)).map((name) => readAs(each, name)).sort(byFit)],
  );
  const [only, second] = parts;
  const worthTrying = only?.filter(({ fit }, index) => index === 0 || fit > Fit.unknown);
  if (worthTrying && !second) return worthTrying.map((reading) => ({ framing, readings: [reading], others }));
  return carried.length > 0 ? [{ framing, readings: parts.flatMap(([best]) => best ?? []), others }] : [];
}

/** Between the fits: a header that describes the octets outweighs a message that nearly fits. */
const BY_HEADER = Fit.odd + 0.5;
const BY_LENGTH = Fit.possible + 0.5;
const BY_CHANCE = Fit.unknown + 0.5;
/** What is copied out of M2UA may have its padding still. */
const MAX_PADDING = 3;
/** SCCP's UDT and XUDT, each with its first pointer, behind a label of any length. */
const SCCP = /^.3(.{8}|.{10}|.{14})(09..03|11....04)/;

/** How much speaks for it. Framings without a header of their own need a message that fits. */
function weightOf({ framing, readings, others }: Interpretation, bytes: Buffer): number {
  const [first] = readings;
  const fit = Math.min(...readings.map((reading) => reading.fit));
  const layout = first && VARIANTS[first.variant].messageInfo(first.bytes[2] ?? 0);
  if (framing === 'isup') return fit;
  if (framing === 'mtp3') {
    if (!first) return SCCP.test(bytes.toString('hex', 0, 16)) ? BY_LENGTH : -1;
    if (!layout || layout.opaque) return -1;
    const padded = fit === Fit.leftover && first.leftover.length <= MAX_PADDING && layout.optional;
    return padded ? Fit.possible : fit;
  }
  if (framing === 'sip' && first && !first.sip) {
    const endsLine = Buffer.from(first.leftover).toString('hex') === '0d0a';
    // SIP carries the messages of a call, which but for ANSI's RLC all have an optional part.
    if (!layout?.optional && first.outline.name !== 'RLC') return -1;
    return fit >= Fit.odd ? fit : endsLine ? BY_LENGTH : -1;
  }
  if (first && fit === Fit.exact) return fit;
  if (framing !== 'mtp2') return BY_HEADER;
  if (first) return layout ? BY_LENGTH : BY_CHANCE;
  return others[0]?.fault ? -1 : bytes.length > 5 ? Fit.leftover + 0.5 : BY_CHANCE;
}

function refusal(all: readonly Interpretation[], { framing }: Choice, bytes: Buffer): InputError {
  if (framing && all.length === 0)
    return new InputError(`this is no ${FRAMINGS[framing]}, as --framing ${framing} says`);
  const faults = (['isup', 'mtp3'] as const).flatMap((name) => {
    const near = all.find((each) => each.framing === name && each.readings[0] && weightOf(each, bytes) >= 0);
    const reading = near?.readings[0];
    if (!reading) return [];
    const fault = reading.outline.error ?? `${reading.outline.name} has octets left over`;
    return name === 'isup' ? `From its CIC on, ${fault}.` : `With --framing ${name}, ${fault}.`;
  });
  return new InputError(['this is no ISUP message, in any framing.', ...faults].join(' '));
}

/** Throws an InputError where nothing fits. What is malformed inside a framing that does fit is a reading too. */
export function findFraming(bytes: Buffer, choice: Choice = {}): Finding {
  const framings = choice.framing ? [choice.framing] : (Object.keys(OPENERS) as Framing[]);
  const all = framings.flatMap((framing) => interpretations(bytes, framing, choice));
  const leftover = ({ readings }: Interpretation) => readings[0]?.leftover.length ?? 0;
  const ranked = all
    .map((each) => ({ each, weight: choice.framing ? (each.readings[0]?.fit ?? Fit.exact) : weightOf(each, bytes) }))
    .sort((a, b) => b.weight - a.weight || leftover(a.each) - leftover(b.each));
  const [best, ...rest] = ranked;
  // A damaged message from its CIC on is likelier than one that nearly fits in some other way.
  const damaged = all[0]?.framing === 'isup' && all[0].readings[0]?.fit === Fit.malformed;
  if (!best || (!choice.framing && damaged && best.weight < Fit.possible)) throw refusal(all, choice, bytes);
  const taken = [best.each];
  for (const { each, weight } of rest) {
    const [reading] = each.readings;
    const isNew = taken.every(({ readings: [other] }) => !reading || !other || differ(other, reading));
    const close =
      reading && reading.fit > Fit.unknown && (reading.fit >= Fit.odd ? weight >= Fit.odd : weight === best.weight);
    if (close && isNew) taken.push(each);
  }
  return { ...best.each, alternatives: taken.slice(1) };
}
