/** The signalling link test (Q.707 2.2). A link carries traffic only once it has passed. */

import { formatPointCode, inBothForms, VARIANTS, type Variant } from '../../variant/index.js';
import { NETWORK_INDICATORS } from '../mtp/numbers.js';
import { Timer } from './clock.js';
import type { Mtp3Link } from './link.js';
import { decodeTest, encodeTest, SI_SPECIAL_TEST, SI_TEST, type TestMessage } from './messages.js';
import { decodeMsu, type Msu } from './msu.js';

const NETWORKS = Object.keys(NETWORK_INDICATORS);
const ATTEMPTS = 2;

export class LinkTest {
  passed = false;
  /** What was wrong with the peer's last test message. */
  mismatch: string | undefined;
  #pattern = Buffer.alloc(0);
  #tests = 0;
  readonly #timer: Timer;
  readonly #si: number;

  constructor(private readonly link: Mtp3Link) {
    this.#timer = new Timer(link.point.clock);
    this.#si = link.point.variant.name === 'ansi' ? SI_SPECIAL_TEST : SI_TEST;
  }

  start(attempt = 1): void {
    const { link } = this;
    if (attempt === 1) this.#pattern = Buffer.from(`tandem${++this.#tests % 1000}`);
    this.#timer.start(link.timers.testTimeout, () => {
      if (link.outage) this.start();
      else if (attempt < ATTEMPTS) this.start(attempt + 1);
      else link.level2.stop(`the link test failed: ${this.mismatch ?? this.#silence()}`);
    });
    this.#send('SLTM', this.#pattern, this.#si);
  }

  /** Makes the peer show that it is still there, by acknowledging something. */
  probe(): void {
    if (this.link.level2.empty) this.#send('SLTM', this.#pattern, this.#si);
  }

  stop(): void {
    this.passed = false;
    this.#timer.stop();
  }

  /** A test with a wrong label gets no answer, so that it fails at both ends. */
  receive(bytes: Buffer): void {
    const { link } = this;
    const test = read(bytes, link.point.variant);
    const mismatch = test?.exact === true ? this.#compare(test) : (otherVariant(bytes, link) ?? this.#compare(test));
    if (mismatch || !test) {
      this.mismatch = mismatch;
      link.discarded('link test', `the link test fails: ${mismatch}`);
    } else if (test.type === 'SLTM') this.#send('SLTA', test.pattern, test.si);
    else {
      this.mismatch = undefined;
      this.#timer.start(link.timers.testInterval, () => this.start());
      if (this.passed) return;
      this.passed = true;
      link.failure = undefined;
      link.set.review();
    }
  }

  #compare(test: ReceivedTest | undefined): string | undefined {
    if (!test) return 'a test message is malformed';
    const { point, set, slc } = this.link;
    const code = (pointCode: number) => inBothForms(pointCode, point.variant);
    const faults = [
      test.ni !== point.networkIndicator &&
        `network indicator ${NETWORKS[test.ni]}, but ours is ${NETWORKS[point.networkIndicator]}`,
      test.dpc !== point.pointCode && `DPC ${code(test.dpc)}, but our point code is ${code(point.pointCode)}`,
      test.opc !== set.adjacent && `OPC ${code(test.opc)}, but the link's adjacent point code is ${code(set.adjacent)}`,
      test.slc !== slc && `SLC ${test.slc}, but the link's is ${slc}`,
      test.type === 'SLTA' && !this.#pattern.equals(test.pattern) && 'another pattern than our SLTM',
    ].filter(Boolean);
    return faults.length > 0 ? `the peer's ${test.type} has ${faults.join(', and ')}` : undefined;
  }

  #silence(): string {
    const { point, set, slc } = this.link;
    const [opc, dpc] = [point.pointCode, set.adjacent].map((code) => formatPointCode(code, point.variant));
    const label = `OPC ${opc}, DPC ${dpc}, SLC ${slc} and network indicator ${NETWORKS[point.networkIndicator]}`;
    return `no SLTA came; check that the peer expects ${label}`;
  }

  #send(type: TestMessage['type'], pattern: Uint8Array, si: number): void {
    const { link } = this;
    link.sendOwn(si, link.set.adjacent, link.slc, encodeTest({ type, slc: link.slc, pattern }, link.point.variant));
  }
}

/** `exact`: nothing follows the pattern. */
type ReceivedTest = Msu & TestMessage & { readonly exact: boolean };

function read(bytes: Buffer, variant: Variant): ReceivedTest | undefined {
  const msu = decodeMsu(bytes, variant);
  const test = msu && decodeTest(Buffer.from(msu.data), msu.sls, variant);
  return test && { ...msu, ...test, exact: msu.data.length === 2 + test.pattern.length };
}

function otherVariant(bytes: Buffer, { point }: Mtp3Link): string | undefined {
  const fitting = Object.values(VARIANTS).filter((variant) => read(bytes, variant)?.exact);
  if (fitting.length === 0) return undefined;
  const names = fitting.map(({ name }) => name).join(' or ');
  return `the peer's routing label is that of variant ${names}, but ours is ${point.variant.name}`;
}
