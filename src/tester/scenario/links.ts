/** The tester's end of the M3UA links to an exchange. */
import { InputError } from '../../errors.js';
import { cicOf } from '../../isup/index.js';
import { silentLog } from '../../log.js';
import {
  type CaptureSink,
  formatPointCode,
  type LinkSettings,
  type LinkStatus,
  type NetworkIndicator,
  SignallingPoint,
} from '../../transport/index.js';
import { pauseUntil } from '../../util/pause.js';
import type { Receiver, Wire } from './environment.js';
import { seconds } from './seconds.js';

const MAX_COMPLAINTS = 5;

export interface LinkOptions {
  /** The point code of the exchange under test. */
  readonly exchange: number;
  readonly networkIndicator?: NetworkIndicator | undefined;
  /** Each link, with the point codes that the tester plays behind it. */
  readonly links: readonly { readonly settings: LinkSettings; readonly pointCodes: readonly number[] }[];
  /** How long the links may take to come up, in milliseconds. Left out: 30 s. */
  readonly timeout?: number | undefined;
  readonly capture?: CaptureSink | undefined;
}

export interface Links extends Wire {
  status(): LinkStatus[];
  close(): Promise<void>;
}

/** Resolves once the exchange can be reached over every link; an InputError says which did not come up, and why. */
export async function openLinks(options: LinkOptions): Promise<Links> {
  const { exchange, networkIndicator, capture, timeout = 30_000 } = options;
  const held: Parameters<Receiver>[] = [];
  const hold: Receiver = (...message) => void held.push(message);
  let receiver = hold;

  const complaints = new Set<string>();
  const complain = (text: string) => void (complaints.size < MAX_COMPLAINTS && complaints.add(text));
  const log = { ...silentLog, warn: (_: object, text: string) => complain(text) };

  const points = new Map<number, SignallingPoint>();
  for (const { settings, pointCodes } of options.links) {
    const [pointCode, ...aliases] = new Set(pointCodes);
    if (pointCode === undefined) continue;
    const point = new SignallingPoint(
      { pointCode, aliases, networkIndicator, links: [settings], capture, log },
      {
        transfer: (opc, data, dpc) =>
          opc === exchange ? receiver(dpc, data) : complain(`ISUP came from ${formatPointCode(opc)} (${opc})`),
        pause() {},
        resume() {},
        status: (from, status) => complain(`MTP reports ${formatPointCode(from)} as ${status}`),
      },
    );
    for (const each of pointCodes) points.set(each, point);
  }
  const all = [...new Set(points.values())];
  const pointOf = (pointCode: number) => {
    const point = points.get(pointCode);
    if (!point) throw new Error(`no link carries the point code ${formatPointCode(pointCode)}`);
    if (!point.isReachable(exchange)) throw new Error(trouble(point, 'is down'));
    return point;
  };

  const links: Links = {
    send(pointCode, data) {
      pointOf(pointCode).transfer(exchange, cicOf(data), data, pointCode);
    },
    listen(listener) {
      receiver = listener;
      for (const message of held.splice(0)) listener(...message);
      return () => {
        receiver = hold;
      };
    },
    userPartUnavailable(pointCode) {
      pointOf(pointCode).announceUserPartUnavailable(exchange, 'user-inaccessible', pointCode);
    },
    complaints: () => [...complaints],
    status: () => all.flatMap((point) => point.links()),
    async close() {
      await Promise.all(all.map((point) => point.stop()));
    },
  };

  try {
    for (const point of all) await point.start();
    const isDown = (point: SignallingPoint) => !point.isReachable(exchange);
    if (!(await pauseUntil(() => !all.some(isDown), timeout))) {
      const faults = all.filter(isDown).map((point) => trouble(point, `did not come up in ${seconds(timeout)}`));
      throw new InputError(faults.join('\n'));
    }
  } catch (error) {
    await links.close();
    throw error;
  }
  return links;
}

function trouble(point: SignallingPoint, what: string): string {
  return point
    .links()
    .map(({ name, state, reason }) => `link ${name} ${what}: ${reason ?? `its state is ${state}`}`)
    .join('; ');
}
