/** Chooses the engine for a transport, and opens associations with it. */
import { isIPv6 } from 'node:net';
import { InputError, messageOf } from '../errors.js';
import {
  type Association,
  type ConnectOptions,
  DEFAULT_SCTP,
  type Endpoint,
  type EngineName,
  type Listener,
  type ListenOptions,
  type SctpSettings,
  type TransportKind,
  type TransportOptions,
} from './association.js';
import { describeEndpoint, firstHost, resolveEndpoint } from './endpoint.js';
import type { Engine } from './engine.js';

export { DEFAULT_SCTP };

function loadUsrsctp() {
  if (process.env.TANDEM_NO_USRSCTP) throw new Error('TANDEM_NO_USRSCTP is set');
  return import('./sctp/usrsctp.js');
}

/** Each transport's engines, best first. Loading one throws, with the reason, where the machine can't run it. */
const ENGINES: Record<TransportKind, [EngineName, () => Promise<Engine>][]> = {
  sctp: [
    ['kernel', async () => (await import('./sctp/kernel.js')).kernelEngine()],
    ['usrsctp', async () => (await loadUsrsctp()).usrsctpOverIp()],
  ],
  'sctp-udp': [
    ['usrsctp', async () => (await loadUsrsctp()).usrsctpOverUdp],
    ['node-sctp', async () => (await import('./sctp/node-sctp.js')).nodeSctp],
  ],
  tcp: [['tcp', async () => (await import('./tcp.js')).tcp]],
};

async function load({ transport, engine: wanted }: TransportOptions): Promise<{ name: EngineName; engine: Engine }> {
  const candidates = ENGINES[transport].filter(([name]) => wanted === undefined || name === wanted);
  if (candidates.length === 0) {
    const names = ENGINES[transport].map(([name]) => name).join(' or ');
    throw new InputError(`engine ${wanted} does not carry transport ${transport}: use ${names}, or leave engine out`);
  }
  const reasons: string[] = [];
  for (const [name, loadEngine] of candidates) {
    try {
      return { name, engine: await loadEngine() };
    } catch (error) {
      reasons.push(`  ${name}: ${messageOf(error)}`);
    }
  }
  const remedy = wanted ? 'Or leave engine out.' : 'Or use transport sctp-udp or tcp at both ends, which need nothing.';
  throw new InputError([`transport ${transport} can't run on this machine:`, ...reasons, remedy].join('\n'));
}

function settingsOf({ sctp = {} }: TransportOptions): SctpSettings {
  const given: Partial<SctpSettings> = Object.fromEntries(
    Object.entries(sctp).filter(([, value]) => value !== undefined),
  );
  // The defaults make way for what is given, so that one of the three RTO values can be set alone.
  const rtoMin = given.rtoMin ?? Math.min(DEFAULT_SCTP.rtoMin, given.rtoInitial ?? Infinity, given.rtoMax ?? Infinity);
  const rtoMax = given.rtoMax ?? Math.max(DEFAULT_SCTP.rtoMax, given.rtoInitial ?? 0, rtoMin);
  const rtoInitial = given.rtoInitial ?? Math.min(Math.max(DEFAULT_SCTP.rtoInitial, rtoMin), rtoMax);
  if (!(rtoMin > 0 && rtoMin <= rtoInitial && rtoInitial <= rtoMax)) {
    throw new InputError(
      `SCTP needs 0 < rtoMin <= rtoInitial <= rtoMax, not ${rtoMin}, ${rtoInitial} and ${rtoMax} ms`,
    );
  }
  return { ...DEFAULT_SCTP, ...given, rtoMin, rtoInitial, rtoMax };
}

function checkHosts(name: EngineName, endpoint: Endpoint): void {
  if (endpoint.hosts.length === 0) throw new InputError(`port ${endpoint.port} has no address to go with it`);
  if (endpoint.hosts.length > 1 && name !== 'kernel') {
    throw new InputError(
      `${describeEndpoint(endpoint)} is multi-homed, which takes transport sctp on the kernel engine, not ${name}: ` +
        'give one address, or run where the kernel has SCTP',
    );
  }
}

const LOCAL_FAULTS: Record<string, string> = {
  EADDRINUSE: 'the port is in use; stop the program that has it, or choose another',
  EADDRNOTAVAIL: 'this machine has no such address; use one of its own, or 0.0.0.0 for all',
  EAFNOSUPPORT: 'this machine has no IPv6',
  EACCES: 'a port below 1024 needs root; choose a higher one',
  ENOTFOUND: 'the name is unknown; check it, or give an address',
};

function codeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

/** The engine that `connect` and `listen` would use. Throws an InputError that says what to do where there is none. */
export async function chooseEngine(options: TransportOptions): Promise<EngineName> {
  return (await load(options)).name;
}

/** Makes one attempt. An InputError means that the options are at fault; any other error is worth another try. */
export async function connect(options: ConnectOptions): Promise<Association> {
  const { name, engine } = await load(options);
  const settings = settingsOf(options);
  checkHosts(name, options.remote);
  if (options.local) checkHosts(name, options.local);
  const remote = await resolveEndpoint(options.remote);
  const local = options.local && (await resolveEndpoint(options.local));
  if (local && name !== 'kernel' && isIPv6(firstHost(local)) !== isIPv6(firstHost(remote))) {
    throw new InputError(
      `${describeEndpoint(local)} can't reach ${describeEndpoint(remote)}: use IPv4 or IPv6 for both`,
    );
  }
  options.signal?.throwIfAborted();
  try {
    return await engine.connect({ ...options, remote, local }, settings);
  } catch (error) {
    const fault = codeOf(error) !== 'EACCES' && LOCAL_FAULTS[codeOf(error)];
    // No InputError: the port may be held only by the last association, while it closes.
    throw local && fault ? new Error(`can't connect from ${describeEndpoint(local)}: ${fault}`) : error;
  }
}

export async function listen(options: ListenOptions, accept: (association: Association) => void): Promise<Listener> {
  const { name, engine } = await load(options);
  const settings = settingsOf(options);
  checkHosts(name, options.local);
  try {
    return await engine.listen({ ...options, local: await resolveEndpoint(options.local) }, settings, accept);
  } catch (error) {
    const fault = LOCAL_FAULTS[codeOf(error)] ?? messageOf(error);
    throw new InputError(`can't listen on ${describeEndpoint(options.local)} (${options.transport}): ${fault}`, {
      cause: error,
    });
  }
}
