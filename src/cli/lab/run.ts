import { mkdtemp } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Config, configFrom, formatCics, loadConfig, parseDuration } from '../../config/index.js';
import { InputError } from '../../errors.js';
import { LabNetwork } from '../../lab/network.js';
import { type NetworkTrace, NetworkTracer } from '../../lab/network-tracer.js';
import { randomTraffic, tour } from '../../lab/scripts.js';
import { Tally } from '../../lab/tally.js';
import { runTraffic } from '../../lab/traffic.js';
import { LabVoice } from '../../lab/voice.js';
import { type Log, silentLog } from '../../log.js';
import { seededRandom } from '../../tester/load/index.js';
import { sinkFor } from '../../transport/capture-sink.js';
import {
  type CaptureSink,
  chooseEngine,
  type EngineName,
  formatEndpoint,
  parseEndpoint,
} from '../../transport/index.js';
import { FileCapture } from '../../transport/pcap/index.js';
import { pause, pauseUntil } from '../../util/pause.js';
import { printable } from '../../util/printable.js';
import { networksOf } from '../../variant/index.js';
import { EXIT } from '../exit.js';
import { integerWithin, numberWithin, readFlag } from '../flag-values.js';
import { interruption } from '../interruption.js';
import { headline, heardText, tallyText, traceText } from './print.js';

export interface LabFlags {
  readonly calls?: string;
  readonly rate?: string;
  readonly hold?: string;
  readonly seed: string;
  readonly attach?: string[];
  readonly api?: string;
  readonly redis?: string;
  readonly engine?: EngineName;
  readonly pcap?: string | false;
  readonly brief?: boolean;
  readonly voice?: boolean;
  readonly json?: boolean;
}

const DEMONSTRATION = fileURLToPath(new URL('../../../config/lab.yaml', import.meta.url));
/** Where the operator commands look for a node. */
const USUAL_API_PORT = 8080;
const MAX_RATE = 500;
const START_TIMEOUT = 15_000;
const CAPTURE = 'lab.pcap';
const CAPTURE_BYTES = 20e6;
/** So that the console's address is never far up the screen. */
const REMIND_EVERY = 5;

export async function runLab(paths: readonly string[], flags: LabFlags): Promise<void> {
  const calls = readFlag(flags, 'calls', integerWithin(1, 1e9)) ?? Infinity;
  // Watched, the lab goes at reading pace; a count of calls is over in seconds.
  const rate =
    readFlag(flags, 'rate', numberWithin(0.01, MAX_RATE)) ??
    (calls === Infinity ? 1 : Math.min(Math.max(10, calls / 5), 50));
  const interval = 1000 / rate;
  const pace = {
    hold: readFlag(flags, 'hold', parseDuration) ?? Math.max(4 * interval, 100),
    ringing: Math.min(interval / 2, 2000),
  };
  const random = seededRandom(readFlag(flags, 'seed', integerWithin(0, 2 ** 31 - 1)));
  const script = paths.length === 0 ? tour(pace) : randomTraffic(pace, random);
  const configs = await configsOf(paths.length === 0 ? [DEMONSTRATION] : paths, flags);
  const engine = await chooseEngine({ transport: 'sctp-udp', engine: flags.engine });
  const voice = flags.voice ? new LabVoice(configs) : undefined;
  const say = flags.json ? console.error : console.log;
  let running = false;
  let sink: CaptureSink | undefined;
  const network = new LabNetwork(voice?.configs ?? configs, {
    attach: flags.attach ?? [],
    engine,
    capture: (...message) => sink?.(...message),
    captureMgcp: (...datagram) => capture?.datagram(...datagram),
    timers: { answer: Math.max(4 * pace.ringing, 1000) },
    logFor: ({ node }) => warningsOf(node.name, () => running),
    treatFor: script.treatFor,
  });
  const capture = flags.pcap === false ? undefined : await openCapture(flags.pcap);
  sink = capture && sinkFor(capture);
  const signal = interruption();
  const tally = new Tally();
  try {
    await voice?.start();
    await network.start();
    voice?.play(network);
    say(introduction(network, engine, voice?.address, capture?.file, calls));
    if (!(await pauseUntil(() => network.groupsNotReady().length === 0, START_TIMEOUT, signal)) && !signal.aborted) {
      const groups = network.groupsNotReady().join(', ');
      console.error(
        `tandem: these groups are not ready, or not on all circuits: ${groups}; \`tandem check\` audits a network`,
      );
    }
    running = true;
    let told = 0;
    const tracer = new NetworkTracer(network, (trace: NetworkTrace) => {
      if (trace.number !== undefined) tally.countRouting(trace);
      const heard = voice?.heardIn(trace) ?? [];
      if (flags.json || signal.aborted) return;
      const brief = heard.length > 0 ? `${headline(trace)}; ${heardText(heard)}` : headline(trace);
      console.log(flags.brief ? brief : `${traceText(trace, heard)}\n`);
      if (++told % REMIND_EVERY === 0 && !flags.brief && calls === Infinity)
        console.log(`${consoleLines(network).join('\n')}\n`);
    });
    for (const node of network.nodes) node.observe(tracer.observerFor(node.config));
    const next = script.callsOf(network.simulated);
    if (next === undefined && calls < Infinity)
      throw new InputError('no simulated exchange has a route to call; add a group to an exchange without a file');
    if (next === undefined) {
      say('No simulated exchange has a route to call, so the lab only waits for calls.');
      while (!signal.aborted) await pause(60_000, signal);
    } else {
      const unplaced = (number: number, { from, called }: ReturnType<typeof next>) => {
        if (!flags.json)
          console.log(
            `Call ${number}: ${from.name} to +${called}, not placed: no circuit is free, or the link is down${flags.brief ? '' : '\n'}`,
          );
      };
      await runTraffic(network, next, { tracer, tally }, { interval, calls, signal, unplaced });
    }
    const leftBusy = network.simulated.reduce((sum, { simulator }) => sum + simulator.exchange.busy, 0);
    const consoles = Object.fromEntries(network.nodes.map(({ config, apiUrl }) => [config.node.name, apiUrl]));
    const { heardBothWays, misheard = 0 } = voice?.counts ?? {};
    const summary = [
      tallyText(tally),
      voice && `In ${heardBothWays} calls each end heard the other's tone, and in ${misheard} anything else.`,
      capture && `The capture is in ${capture.file}.`,
    ];
    const result = { engine, ...tally, voice: voice?.counts, leftBusy, pcap: capture?.file ?? null, consoles };
    if (flags.json) console.log(JSON.stringify(result, null, 2));
    else console.log(`${flags.brief || signal.aborted ? '\n' : ''}${summary.filter(Boolean).join('\n')}`);
    if (leftBusy > 0) console.error(`tandem: ${leftBusy} circuits were left busy`);
    if (leftBusy > 0 || misheard > 0) process.exitCode = EXIT.failed;
  } finally {
    running = false;
    await network.stop();
    await voice?.stop();
    await capture?.close();
  }
}

/** A lab touches nothing that a real node of the same file would: not its Redis, its records, its gateways or its ports. */
async function configsOf(paths: readonly string[], flags: LabFlags): Promise<Config[]> {
  const usual = flags.calls === undefined && flags.api === undefined && (await isFree(USUAL_API_PORT));
  const api = readFlag(flags, 'api', parseEndpoint) ?? { hosts: ['127.0.0.1'], port: usual ? USUAL_API_PORT : 0 };
  return paths.map((path, index) => {
    const { config, warnings } = loadConfig(path);
    for (const warning of warnings) console.error(`tandem: warning: ${warning}`);
    const own = configFrom({
      node: { name: 'lab', pointCode: 1, countryCode: '1' },
      api: { listen: formatEndpoint({ ...api, port: index === 0 ? api.port : 0 }) },
      redis: flags.redis,
      // The simulated exchanges share the nodes' event loop, so its delay says nothing of a node's load.
      overload: { enabled: false },
    }).config;
    const groups = config.groups.map((group) => ({ ...group, media: undefined }));
    const { redis, overload, mediaGateways } = own;
    return { ...config, groups, api: own.api, redis, overload, mediaGateways, cdr: undefined, pcap: undefined };
  });
}

/** Started where it may not write, the lab runs all the same, with its capture among the temporary files. */
async function openCapture(file: string | undefined): Promise<FileCapture> {
  const open = (path: string) => FileCapture.open({ file: path, maxBytes: CAPTURE_BYTES, files: 2 });
  if (file !== undefined) return open(file);
  return open(CAPTURE).catch(async () => open(join(await mkdtemp(join(tmpdir(), 'tandem-')), CAPTURE)));
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}

function warningsOf(name: string, running: () => boolean): Log {
  const write = (_fields: object, message: string) => running() && console.error(printable(`${name}: ${message}`));
  return { ...silentLog, warn: write, error: write };
}

function consoleLines({ nodes }: LabNetwork): string[] {
  return nodes.map(({ apiUrl, config }) => `Console: ${apiUrl}${nodes.length > 1 ? ` (${config.node.name})` : ''}`);
}

function introduction(
  network: LabNetwork,
  engine: EngineName,
  gateway: string | undefined,
  pcap: string | undefined,
  calls: number,
): string {
  const { nodes, simulated } = network;
  const named = (config: Config, name: string, pointCode: number) =>
    `${name} (${networksOf(config).format(pointCode)})`;
  const attached = nodes.flatMap(({ config, signalling }) =>
    network.attachedLinks(config).map(({ name, role = 'm2pa', transport, listen, connect, destinations }) => {
      const local = signalling.links().find((link) => link.name === name)?.local;
      const where = listen
        ? `listens on ${formatEndpoint(local ?? listen)}`
        : connect && `connects to ${formatEndpoint(connect)}`;
      const cics = config.groups
        .filter(({ pointCode }) => destinations.includes(pointCode))
        .map((group) => formatCics(group.cics));
      return `Your exchange: as ${named(config, name, destinations[0] ?? 0)}, with CICs ${cics.join(',')}; ${config.node.name} ${where} (${transport}, ${role})`;
    }),
  );
  return [
    `Node${nodes.length > 1 ? 's' : ''}: ${nodes.map(({ config }) => named(config, config.node.name, config.node.pointCode)).join(', ')}`,
    `Simulated exchanges: ${simulated.map(({ node, name, pointCode }) => named(node.config, name, pointCode)).join(', ') || 'none'}`,
    ...attached,
    `SCTP engine: ${engine}, over UDP on loopback`,
    ...(gateway === undefined ? [] : [`Media gateway: osmo-mgw at ${gateway}`]),
    ...(pcap === undefined ? [] : [`Capture: ${pcap}`]),
    ...consoleLines(network),
    ...(calls === Infinity ? ['Each call is shown when it has ended. Ctrl-C stops the lab.'] : []),
    '',
  ].join('\n');
}
