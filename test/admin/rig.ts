/** A node with its API between three simulated exchanges, all in this process. */
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { until } from '../../rigs/redis.js';
import { loadConfig } from '../../src/config/index.js';
import { encode, get, messageName } from '../../src/isup/index.js';
import { startNode } from '../../src/node/index.js';
import { iamFor, SimulatedNode } from '../../src/tester/load/index.js';
import { decodeM3ua, parsePointCode } from '../../src/transport/index.js';
import { scratch } from '../support/process.js';

export { until };

const NODE = '2-100-1';
const POINT_CODES = { graz: '2-100-2', london: '2-68-1', paris: '2-16-1' };
const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

export const ANSWERED = '+442079460000';
export const BUSY = '+442079460017';
/** London is congested for this number, and Paris answers it. */
export const CRANKED_BACK = '+442079460034';

function treatmentAt(name: string) {
  return (iam) => {
    const { digits } = get(iam, 'calledPartyNumber');
    if (digits.endsWith('17')) return { kind: 'reject', cause: 17 };
    return digits.endsWith('34') && name === 'london' ? { kind: 'reject', cause: 34 } : { kind: 'answer' };
  };
}

/** Plain HTTP, since fetch won't send every header that a browser or a proxy does. */
export function http(url: string | URL, { method = 'GET', headers = {}, body = undefined } = {}) {
  return new Promise((resolve, reject) => {
    request(url, { method, headers, agent: false }, async (response) => {
      const raw = await text(response);
      const json = response.headers['content-type']?.startsWith('application/json');
      resolve({ status: response.statusCode, headers: response.headers, body: json ? JSON.parse(raw) : raw });
    })
      .on('error', reject)
      .end(body);
  });
}

export function clientOf(url: string, token?: string) {
  const send = (method: string, path: string, body?: unknown) =>
    http(new URL(path, `${url}api/v1/`), {
      method,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
      },
      body: JSON.stringify(body),
    });
  const ok = async (method: string, path: string, body?: unknown) => {
    const answer = await send(method, path, body);
    if (answer.status !== 200) throw new Error(`${method} ${path}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.body;
  };
  return { send, ok, get: (path: string) => ok('GET', path), post: (path: string, body?) => ok('POST', path, body) };
}

/** `edit` changes the configuration before the node reads it, and the neighbours have CICs up to `lastCic`. */
export async function startRig(edit = (_config) => {}, lastCic = 31) {
  const stations = {};
  const received = {};
  for (const [name, pointCode] of Object.entries(POINT_CODES)) {
    received[name] = [];
    const destinations = [parsePointCode(NODE)];
    stations[name] = new SimulatedNode({
      pointCode: parsePointCode(pointCode),
      links: [{ name, role: 'ipsp', transport: 'tcp', listen: { hosts: ['127.0.0.1'], port: 0 }, destinations }],
      groups: [{ pointCode: destinations[0], cics: range(1, lastCic) }],
      treat: treatmentAt(name),
      resetAtStart: false,
      capture(direction, _association, _stream, bytes) {
        const data = direction === 'received' && decodeM3ua(bytes).protocolData?.data;
        if (data) received[name].push(`${messageName(data[2])} ${data[0]}`);
      },
    });
    await stations[name].start();
    onTestFinished(() => stations[name].stop());
  }
  const config = {
    node: { name: 'vienna', pointCode: NODE, countryCode: '43' },
    api: { listen: '127.0.0.1:0' },
    overload: { enabled: false },
    links: Object.entries(POINT_CODES).map(([name, pointCode]) => {
      const connect = `127.0.0.1:${stations[name].links()[0].local.port}`;
      return { name, role: 'ipsp', transport: 'tcp', connect, reconnect: '50ms', destinations: [pointCode] };
    }),
    groups: [
      { name: 'graz', pointCode: POINT_CODES.graz, cics: '1-31', network: 'national' },
      { name: 'london-cable', pointCode: POINT_CODES.london, cics: '1-15', countryCode: '44', delay: '12ms' },
      { name: 'london-satellite', pointCode: POINT_CODES.london, cics: '17-31', satellite: true, delay: '260ms' },
      { name: 'paris', pointCode: POINT_CODES.paris, cics: '1-31', delay: '8ms' },
    ],
    routes: [{ prefix: '44', choices: ['london-cable', 'london-satellite', 'paris'] }],
  };
  edit(config);
  const configPath = join(scratch(), 'node.json');
  const save = () => writeFileSync(configPath, JSON.stringify(config, null, 2));
  save();

  const logged = [];
  const level = (fields, msg) => logged.push({ ...fields, msg });
  const log = { debug() {}, info: level, warn: level, error: level };
  const start = async () => {
    const started = await startNode(loadConfig(configPath).config, { log, configPath });
    onTestFinished(() => started.stop());
    return started;
  };
  const node = await start();
  const whenIdle = () => until('idle circuits', () => node.exchange.groups().every((one) => one.idle === one.circuits));
  await whenIdle();
  const api = clientOf(node.apiUrl, node.config.api.token);

  /** Resolves with the call as the caller has it, once it has its outcome. */
  const place = async (called = ANSWERED, hold = Number.POSITIVE_INFINITY, parameters = {}) => {
    const call = stations.graz.exchange.place({ iam: encode(iamFor(called, '+43316000000', parameters)), hold });
    await until('the outcome', () => call.outcome);
    return call;
  };
  /** A call from its IAM to its last RLC. Resolves with the call as the API has it. */
  const complete = async (called = ANSWERED, parameters = {}) => {
    await place(called, 0, parameters);
    await until('its end', () => node.exchange.groups().every(({ busy }) => busy === 0));
    const { items } = await api.get(`calls?number=${called.slice(1)}`);
    return api.get(`calls/${items[0].id}`);
  };
  return {
    node,
    url: node.apiUrl,
    api,
    config,
    configPath,
    save,
    start,
    stations,
    received,
    logged,
    place,
    complete,
    whenIdle,
  };
}
