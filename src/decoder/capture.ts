import { crc32c } from '../transport/pcap/crc32c.js';
import { FrameReader } from '../transport/pcap/frames.js';
import { RecentKeys } from '../util/recent-keys.js';
import type { Carried, UserPart } from './carriers.js';
import { Census } from './census.js';
import { Fit } from './fit.js';
import { Layers, type Place, READABLE_LINKS } from './layers.js';
import { VARIANT_TITLES, type VariantName } from './names.js';
import { byFit, type Reading, readAs, variantsFor } from './reading.js';
import type { SipMessage } from './sip.js';

/** An ISUP message, or a SIP message without one, which may still answer or end a call. */
export interface Captured {
  readonly place: Place;
  readonly reading: Reading | undefined;
  readonly sip: SipMessage | undefined;
}

/** How many messages of a path have fitted each variant exactly. */
type Votes = Partial<Record<VariantName, number>>;

const MAX_PATHS = 4096;
const REMEMBERED_SIP_MESSAGES = 100_000;
/** With this many votes more than any other, a variant is tried alone while it fits. */
const CLEAR_LEAD = 8;

interface Pending {
  readonly place: Place;
  readonly sip: SipMessage | undefined;
  readonly readings: Reading[];
  readonly votes: Votes;
}

const ends = ({ source, destination }: Place) => [source, destination].map((end) => `${end?.host} ${end?.port}`);

/**
 * Finds the ISUP in a capture of any size, in bounded memory. A short message can fit several variants, so the other
 * messages of its path decide: all before it, and those after it in the same chunk.
 */
export class CaptureDecoder {
  readonly #frames: FrameReader = new FrameReader((frame) => this.#layers.frame(frame), READABLE_LINKS);
  readonly #layers = new Layers(
    (place, carried) => this.#take(place, carried),
    (what, frame) => this.#frames.trouble(what, frame),
  );
  readonly #paths = new Map<string, Votes>();
  readonly #sipSeen = new RecentKeys(REMEMBERED_SIP_MESSAGES);
  readonly #pending: Pending[] = [];
  readonly #others = new Census();
  readonly #variants = new Census();
  readonly #rivals = new Set<VariantName>();
  #inexact = 0;

  constructor(private readonly variant?: VariantName) {}

  get packets(): number {
    return this.#frames.packets;
  }

  /** What could not be read, what the capture has in place of ISUP, and what was assumed. Complete after `end`. */
  get remarks(): string[] {
    const remarks = this.#frames.warnings;
    const [others, variants] = [this.#others, this.#variants];
    if (variants.total === 0) {
      const instead = others.total > 0 ? `it has ${others}` : 'it has no SS7, SIGTRAN or SIP at all';
      return [...remarks, `there is no ISUP in its ${this.packets} packets: ${instead}`];
    }
    if (this.variant === undefined && !variants.isOnly(VARIANT_TITLES.itu)) {
      const rivals = [...this.#rivals].map((name) => `; some fit --variant ${name} as well`).join('');
      remarks.push(`its messages were read as ${variants}${rivals}`);
    }
    if (this.#inexact > 0) {
      const variant = this.variant === undefined ? 'any variant' : `--variant ${this.variant}`;
      remarks.push(
        `${this.#inexact} of its ${variants.total} messages are malformed or have octets left over, in ${variant}`,
      );
    }
    return remarks;
  }

  push(chunk: Uint8Array): Captured[] {
    this.#frames.push(chunk);
    return this.#decided();
  }

  /** The file can't be read any further. Returns whether anything had been read. */
  breakOff(reason: string): boolean {
    return this.#frames.breakOff(reason);
  }

  end(): Captured[] {
    this.#frames.end();
    this.#layers.end();
    return this.#decided();
  }

  #take(place: Place, carried: Carried): void {
    const { sip } = carried;
    if ('other' in carried) {
      this.#others.add(carried.other);
      if (carried.fault) this.#malformed(carried.other, carried.fault, place.frame);
      if (sip) this.#pending.push({ place, sip, readings: [], votes: {} });
    } else if (!sip || !this.#sipSeen.seenBefore(sipKey(place, sip, carried.bytes))) {
      const votes = this.#votesOf(place, carried);
      this.#pending.push({ place, sip, votes, readings: this.#readings(carried, votes) });
    }
  }

  /** Faults differ in their numbers, and each that differs makes a warning, so only the first few are spelt out. */
  readonly #faults = new Set<string>();
  #malformed(carrier: string, fault: string, frame: number): void {
    if (this.#faults.size < 10) this.#faults.add(fault);
    this.#frames.trouble(`malformed ${carrier}${this.#faults.has(fault) ? `: ${fault}` : ' was skipped'}`, frame);
  }

  #votesOf(place: Place, { label }: UserPart): Votes {
    const key = (label ? [label.opc, label.dpc] : ends(place)).sort().join();
    const votes = this.#paths.get(key) ?? {};
    if (this.#paths.size === MAX_PATHS && !this.#paths.has(key)) this.#paths.clear();
    this.#paths.set(key, votes);
    return votes;
  }

  #readings(part: UserPart, votes: Votes): Reading[] {
    if (this.variant) return [readAs(part, this.variant)];
    const variants = variantsFor(part);
    const leads = (name: VariantName) =>
      variants.every((other) => other === name || (votes[name] ?? 0) >= (votes[other] ?? 0) + CLEAR_LEAD);
    const leader = variants.find(leads);
    const usual = leader && readAs(part, leader);
    if (usual?.fit === Fit.exact) return [usual];
    const readings = variants.map((name) => readAs(part, name));
    for (const { variant, fit } of readings) if (fit === Fit.exact) votes[variant] = (votes[variant] ?? 0) + 1;
    return readings;
  }

  #decided(): Captured[] {
    return this.#pending.splice(0).map(({ place, sip, readings, votes }) => {
      const count = ({ variant }: Reading) => votes[variant] ?? 0;
      const sound = ({ fit }: Reading) => Number(fit >= Fit.odd);
      const [reading, next] = readings.sort((a, b) => sound(b) - sound(a) || count(b) - count(a) || byFit(a, b));
      if (!reading) return { place, sip, reading };
      this.#variants.add(VARIANT_TITLES[reading.variant]);
      if (reading.fit === Fit.malformed || reading.leftover.length > 0) this.#inexact++;
      const tied = next?.fit === Fit.exact && count(next) === count(reading);
      if (tied && reading.variant !== 'itu' && !sip) this.#rivals.add(next.variant);
      return { place, sip, reading };
    });
  }
}

/** On UDP, SIP sends a message again until it is answered. */
function sipKey(place: Place, { callId, sequence, method, status }: SipMessage, body: Uint8Array): string {
  return [...ends(place), callId, sequence, method, status, crc32c(Buffer.from(body), 0, body.length)].join();
}
