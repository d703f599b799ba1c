// A node in one network namespace and two exchanges in another, joined by two cables. The first is cut in the middle
// of the traffic. multi-homing.test.ts starts this in a network of its own, and judges the JSON that it prints.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { encode } from '../../dist/isup/index.js';
import { silentLog } from '../../dist/log.js';
import { iamFor, SimulatedNode } from '../../dist/tester/load/index.js';
import { closedLoop } from './closed-loop.js';

const NODE = 100;
const CALLS = 300;
const EXCHANGE_HOSTS = ['10.0.1.2', '10.0.2.2'];
const NODE_HOSTS = ['10.0.1.1', '10.0.2.1'];
const ENDS = [
  { name: 'west', pointCode: 1, port: 2905 },
  { name: 'east', pointCode: 2, port: 2906 },
];

const directory = mkdtempSync(join(tmpdir(), 'tandem-'));
const config = join(directory, 'node.json');
writeFileSync(
  config,
  JSON.stringify({
    node: { name: 'vienna', pointCode: NODE, countryCode: '43' },
    overload: { enabled: false },
    log: { level: 'warn', format: 'json' },
    links: ENDS.map(({ name, pointCode, port }) => ({
      name,
      role: 'ipsp',
      transport: 'sctp',
      connect: `${EXCHANGE_HOSTS}:${port}`,
      local: `${NODE_HOSTS}:2905`,
      destinations: [pointCode],
    })),
    groups: ENDS.map(({ name, pointCode }) => ({ name, pointCode, cics: '1-64' })),
    routes: [{ prefix: '44', choices: ['east'] }],
  }),
);

const run = 'echo && read cabled && exec setpriv --pdeathsig KILL "$0" bin/tandem.js run "$1" >&2';
const node = spawn('unshare', ['--net', 'sh', '-c', run, process.execPath, config], {
  stdio: ['pipe', 'pipe', 'inherit'],
});
const nodeEnded = () => process.exit(1);
node.once('exit', nodeEnded);
await once(node.stdout, 'data');
for (const cable of [0, 1]) {
  const setUp = (host) => `address add ${host}/24 dev cable${cable}\nlink set cable${cable} up\n`;
  const lay = `link add cable${cable} type veth peer name cable${cable} netns ${node.pid}\n`;
  execFileSync('ip', ['-batch', '-'], { input: lay + setUp(EXCHANGE_HOSTS[cable]) });
  execFileSync('nsenter', ['--target', String(node.pid), '--net', 'ip', '-batch', '-'], {
    input: setUp(NODE_HOSTS[cable]),
  });
}

let notePathDown;
const pathDown = new Promise((resolve) => {
  notePathDown = resolve;
});
const log = { ...silentLog, warn: (fields, message) => message === 'path down' && notePathDown(fields) };
const [caller, callee] = ENDS.map(
  ({ pointCode, port }) =>
    new SimulatedNode({
      pointCode,
      links: [
        {
          name: 'node',
          role: 'ipsp',
          transport: 'sctp',
          listen: { hosts: EXCHANGE_HOSTS, port },
          destinations: [NODE],
        },
      ],
      groups: [{ pointCode: NODE, cics: Array.from({ length: 64 }, (_, index) => index + 1) }],
      resetAtStart: false,
      log,
    }),
);
const stations = [caller, callee];
await Promise.all(stations.map((station) => station.start()));
node.stdin.end('\n');
await Promise.all(stations.map((station) => station.until(() => station.exchange.account.resets === 2)));

const iam = encode(iamFor('+442079460000'));
while (!(await closedLoop(caller, iam, 1, 1)).answered); // until the node has had its resets acknowledged

let linkChanges = 0;
for (const station of stations) station.signalling.onLinkChange(() => linkChanges++);
const bytesFromNode = () => {
  const devices = readFileSync('/proc/net/dev', 'utf8');
  return [0, 1].map((cable) => Number(new RegExp(`cable${cable}: *(\\d+)`).exec(devices)[1]));
};
const marks = [bytesFromNode()];
let callsUpAtCut = 0;
function cut() {
  callsUpAtCut = caller.exchange.busy;
  // Packets just vanish: neither end sees its interface go down.
  const chain = (hook, match) => `chain cut_${hook} { type filter hook ${hook} priority 0; ${match} cable0 drop; };`;
  execFileSync('nft', [`table inet outage { ${chain('input', 'iifname')} ${chain('output', 'oifname')} }`]);
  marks.push(bytesFromNode());
}
const outcomes = await closedLoop(caller, iam, CALLS, 20, (ended) => ended === CALLS / 3 && setImmediate(cut));
await callee.whenIdle();
marks.push(bytesFromNode());

const [before, after] = [1, 2].map((mark) => marks[mark].map((bytes, cable) => bytes - marks[mark - 1][cable]));
console.log(
  `result ${JSON.stringify({ outcomes, callsUpAtCut, linkChanges, before, after, pathDown: await pathDown, callee: callee.exchange.account })}`,
);

node.off('exit', nodeEnded).kill('SIGTERM');
await once(node, 'exit');
await Promise.all(stations.map((station) => station.stop()));
rmSync(directory, { recursive: true });
