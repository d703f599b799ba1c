/** A trunking gateway after RFC 3435, with the trunk package, for virtual time. Tests make it slow, deaf or unwilling. */
import { wildcardMatcher } from '../../src/media/endpoint-names.js';
import { decodeMgcp, encodeCommand, encodeResponse } from '../../src/media/mgcp/codec.js';

let lastPort = 0;

export class StandIn {
  /** By endpoint: each { id, call, mode, options, port, remote }. */
  readonly connections = new Map<string, Record<string, string>[]>();
  /** By endpoint: the request under which it is sending the check tone. */
  readonly tones = new Map<string, string>();
  /** The commands that it has carried out or refused, without their repetitions. */
  readonly commands = [];
  /** The responses to its own commands. */
  readonly responses = [];
  /** What it has said of its endpoints' service: each [method, matcher], the latest first. */
  announced = [];
  /** Gives a return code to refuse a command with. */
  refuse = (_command): number | undefined => undefined;
  silent = false;
  /** As osmo-mgw: AUEP tells nothing. */
  terse = false;
  #history = new Map<number, string>();
  #lastId = 0;

  constructor(readonly send: (datagram: string) => void) {}

  get all() {
    return [...this.connections].flatMap(([endpoint, list]) => list.map((each) => ({ endpoint, ...each })));
  }

  receive(datagram: string) {
    if (this.silent) return;
    for (const message of decodeMgcp(datagram)) {
      if (message.kind === 'malformed') throw new Error(`${message.reason}: ${datagram}`);
      if (message.kind === 'response') {
        this.responses.push(message);
        continue;
      }
      if (!this.#history.has(message.transaction)) {
        this.commands.push(message);
        const refusal = this.refuse(message);
        const [code, parameters = {}, description] = refusal ? [refusal] : this.#execute(message);
        this.#history.set(
          message.transaction,
          encodeResponse(message.transaction, code, '', { parameters, description }),
        );
      }
      this.send(this.#history.get(message.transaction));
    }
  }

  command(verb: string, endpoint: string, parameters = {}) {
    this.send(encodeCommand(++this.#lastId, { verb, endpoint, parameters }));
  }

  /** Loses everything, without a word. */
  reboot() {
    for (const state of [this.connections, this.tones, this.#history]) state.clear();
    this.announced = [];
  }

  /** RSIP, with what goes with it. */
  announce(method: string, endpoints = '*@gw', more = {}) {
    const matches = wildcardMatcher(endpoints);
    this.announced.unshift([method === 'cancel-graceful' ? 'restart' : method, matches]);
    if (method === 'restart' || method === 'forced') {
      for (const endpoint of this.connections.keys()) if (matches(endpoint)) this.connections.delete(endpoint);
    }
    this.command('RSIP', endpoints, { RM: method, ...more });
  }

  /** The far end loops the circuit. */
  returnTone(endpoint: string) {
    if (this.tones.has(endpoint)) this.command('NTFY', endpoint, { X: this.tones.get(endpoint), O: 'T/co1' });
  }

  #execute({ verb, endpoint, parameters, description }) {
    const list = this.connections.get(endpoint) ?? [];
    this.connections.set(endpoint, list);
    const [service = 'restart'] = this.announced.find(([, matches]) => matches(endpoint)) ?? [];
    const { C: call, I: id, M: mode, L: options } = parameters;
    const remote = /m=audio (\d+)/.exec(description ?? '')?.[1];
    const connection = list.find((each) => each.id === id);
    const sdp = ({ port, options }) =>
      `v=0\r\nc=IN IP4 192.0.2.1\r\nm=audio ${port} RTP/AVP 96\r\na=rtpmap:96 ${/a:(\w+)/.exec(options)[1]}/8000\r\n`;
    if (verb === 'AUEP') {
      return [200, this.terse ? {} : { I: list.map((each) => each.id).join(', '), RM: service }];
    }
    if (id !== undefined && !connection) return [515];
    if (connection && connection.call !== call) return [516];
    if (verb === 'DLCX') {
      const kept = list.filter((each) => (id ? each !== connection : call !== undefined && each.call !== call));
      this.connections.set(endpoint, kept);
      return [250, id ? { P: `PS=${connection.port}, OS=1, PR=780, OR=1, PL=10, JI=27, LA=48` } : {}];
    }
    if (service === 'forced') return [501];
    if (verb === 'RQNT') {
      if (parameters.S === 'T/co1' && parameters.R === 'T/co1') this.tones.set(endpoint, parameters.X);
      else this.tones.delete(endpoint);
      return [200];
    }
    if (mode === 'sendrecv' && !(remote ?? connection?.remote)) return [527];
    if (verb === 'MDCX') {
      const recoded = options !== connection.options;
      Object.assign(connection, { mode, options, remote: remote ?? connection.remote });
      return [200, {}, recoded ? sdp(connection) : undefined];
    }
    const port = String(++lastPort);
    list.push({ id: `C${port}`, call, mode, options, port, remote });
    return [200, { I: `C${port}` }, sdp({ port, options })];
  }
}

/** The pairs of endpoints, as 'from>to', between which audio passes. */
export function voicePaths(...gateways: StandIn[]) {
  const all = gateways.flatMap((gateway) => gateway.all);
  const listeners = new Map(all.filter(({ mode }) => mode !== 'loopback').map((each) => [each.port, each.endpoint]));
  return all
    .filter(({ mode, remote }) => mode === 'sendrecv' && listeners.has(remote))
    .map(({ endpoint, remote }) => `${endpoint}>${listeners.get(remote)}`)
    .sort();
}
