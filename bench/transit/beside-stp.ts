/** Tandem's transit beside osmo-stp relaying the same messages. It needs a kernel with SCTP, and prints its result. */

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePorts } from '../../rigs/ports.js';
import { Driver } from './driver.js';
import { scratch, start } from './processes.js';
import { closedLoop, measure, rounded } from './rounds.js';
import { east, west } from './scenario.js';
import { startNode, subjectOf } from './subjects.js';

const shape = { peers: 1, cics: 1000 };
const [port = 0, westPort = 0, eastPort = 0] = await freePorts(3);
const dotted = (pointCode: number) => `0.${pointCode >> 3}.${pointCode & 7}`;
const server = (name: string, from: number, pointCode: number) => `
 asp ${name} ${from} ${port} m3ua
  remote-ip 127.0.0.1
 as ${name} m3ua
  asp ${name}
  routing-key 0 ${dotted(pointCode)}`;

const config = join(scratch(), 'osmo-stp.cfg');
writeFileSync(
  config,
  `log stderr
 logging level set-all notice
cs7 instance 0${server('west', westPort, west(0))}${server('east', eastPort, east(0))}
 route-table system
  update route ${dotted(west(0))} 7.255.7 linkset west
  update route ${dotted(east(0))} 7.255.7 linkset east
 listen m3ua ${port}
  local-ip 127.0.0.1
`,
);
const stp = await start('osmo-stp', ['-c', config], /telnet/);
const hosts = ['127.0.0.1'];
const from = (local: number) =>
  ({ transport: 'sctp', local: { hosts, port: local }, remote: { hosts, port } }) as const;
const relay = subjectOf(await Driver.start(shape, { subject: 'stp', west: from(westPort), east: from(eastPort) }), stp);
const node = await startNode({ shape, transport: 'sctp' });

const rates = await measure(
  { tandem: closedLoop(node), osmoStp: closedLoop(relay) },
  { rounds: 5, milliseconds: 8000 },
);
console.log(JSON.stringify({ ratio: rounded(rates.tandem.perCpuSecond / rates.osmoStp.perCpuSecond), rates }));
await Promise.all([relay.stop(), node.stop()]);
