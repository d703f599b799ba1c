/** One leg of a call in a gateway: a connection on the endpoint of each of its circuits. */

import type {
  MediaCounts,
  MediaEvent,
  MediaFailure,
  TerminationId,
  TerminationSettings,
} from '../callcontrol/index.js';
import type { Endpoint } from './endpoint.js';
import { itemsOf } from './mgcp/codec.js';

/** What a gateway has been told of a connection. */
export interface Applied {
  readonly mode: string;
  readonly options: string;
  readonly remote: string | undefined;
}

export class Connection {
  /** `doubtful`: its CRCX has left, or may have, and has had no answer. */
  state: 'new' | 'doubtful' | 'created' | 'gone' = 'new';
  id: string | undefined = undefined;
  /** Its session description. */
  local: string | undefined = undefined;
  applied: Applied | undefined = undefined;
  /** The identifier of the request under which the check tone is being sent. */
  toneRequest: string | undefined = undefined;
  counts: MediaCounts | undefined = undefined;

  constructor(
    readonly termination: Termination,
    readonly endpoint: Endpoint,
    private readonly position: number,
  ) {}

  get facing(): Connection | undefined {
    return this.termination.facing?.connections[this.position];
  }

  /** A connection that is not through is `recvonly`, as is the one that it faces, so neither has anything to receive. */
  get wanted(): Applied {
    const { settings, facing } = this.termination;
    const remote = this.facing?.local;
    const through = settings.mode === 'through' && facing?.settings.mode === 'through' && remote !== undefined;
    return {
      mode: through ? 'sendrecv' : settings.mode === 'loop' ? 'loopback' : 'recvonly',
      options: `p:20, a:${settings.coding}, e:${settings.echoControl ? 'on' : 'off'}, s:off`,
      remote: remote ?? this.applied?.remote,
    };
  }
}

export class Termination {
  readonly connections: readonly Connection[];
  facing: Termination | undefined = undefined;
  /** The one that is made second waits for the session descriptions of the first. */
  readonly second: boolean;
  state: 'creating' | 'created' | 'failed' | 'deleting' | 'overdue' | 'deleted' = 'creating';

  constructor(
    readonly id: TerminationId,
    readonly callId: string,
    endpoints: readonly Endpoint[],
    public settings: TerminationSettings,
    facing: Termination | undefined,
    readonly traced: boolean,
    readonly report: (event: MediaEvent) => void,
  ) {
    this.connections = endpoints.map((endpoint, position) => new Connection(this, endpoint, position));
    this.second = facing !== undefined;
    this.facing = facing;
    if (facing) facing.facing = this;
  }

  get live(): boolean {
    return this.state === 'creating' || this.state === 'created';
  }

  get doomed(): boolean {
    return this.state === 'deleting' || this.state === 'overdue';
  }

  /** Has the endpoints of both legs see what they have to do. */
  wake(): void {
    for (const { endpoint } of this.connections) endpoint.wake();
    for (const { endpoint } of this.facing?.connections ?? []) endpoint.wake();
  }

  /** Reports what follows from the states of its connections. */
  review(): void {
    const all = (state: Connection['state']) => this.connections.every((connection) => connection.state === state);
    if (this.state === 'creating' && all('created')) {
      this.state = 'created';
      this.report({ kind: 'created', id: this.id });
    } else if (this.doomed && all('gone')) {
      this.state = 'deleted';
      this.report({ kind: 'deleted', id: this.id, counts: total(this.connections) });
    }
  }

  fail(failure: MediaFailure, reason: string): void {
    if (!this.live) return;
    this.report({ kind: 'failed', id: this.id, failure: this.state === 'created' ? 'lost' : failure, reason });
    this.state = 'failed';
  }

  delete(): void {
    this.state = 'deleting';
    this.wake();
    if (this.facing?.facing === this) this.facing.facing = undefined;
    this.facing = undefined;
    for (const connection of this.connections) {
      if (connection.state === 'new') connection.endpoint.forget(connection);
    }
    this.review();
    if (this.connections.some(({ state, endpoint }) => state !== 'gone' && endpoint.stuck)) this.giveUpWaiting();
  }

  giveUpWaiting(): void {
    if (this.state !== 'deleting') return;
    this.state = 'overdue';
    this.report({ kind: 'overdue', id: this.id });
  }
}

/** Reads ConnectionParameters (RFC 3435 3.2.2.7). */
export function countsFrom(parameters: string | undefined): MediaCounts | undefined {
  if (parameters === undefined) return undefined;
  const values = new Map<string, number>();
  for (const item of itemsOf(parameters)) {
    const [, name, value] = /^([a-z]{2}) *= *(-?\d{1,9})$/i.exec(item) ?? [];
    // Duplicated packets can make the loss negative.
    if (name) values.set(name.toUpperCase(), Math.max(Number(value), 0));
  }
  const [packetsSent, packetsReceived, packetsLost, jitter] = ['PS', 'PR', 'PL', 'JI'].map((name) => values.get(name));
  return { packetsSent, packetsReceived, packetsLost, jitter };
}

const MAX_COUNT = 999_999_999;

/** Of a multirate call: the sums of the packets, and the worst jitter. */
function total(connections: readonly Connection[]): MediaCounts | undefined {
  if (connections.every(({ counts }) => counts === undefined)) return undefined;
  const fold = (name: keyof MediaCounts, join: (a: number, b: number) => number) => {
    const values = connections.map(({ counts }) => counts?.[name]);
    return values.every((value) => value !== undefined) ? values.reduce((a, b) => join(a, b)) : undefined;
  };
  const sum = (a: number, b: number) => Math.min(a + b, MAX_COUNT);
  return {
    packetsSent: fold('packetsSent', sum),
    packetsReceived: fold('packetsReceived', sum),
    packetsLost: fold('packetsLost', sum),
    jitter: fold('jitter', Math.max),
  };
}
