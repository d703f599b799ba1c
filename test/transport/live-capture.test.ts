import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CALLEE, CALLER, NODE, Rig } from '../../rigs/node.js';
import { configFrom } from '../../src/config/index.js';
import { encode, messageName } from '../../src/isup/index.js';
import { startNode } from '../../src/node/index.js';
import { iamFor } from '../../src/tester/load/index.js';
import { decodeM3ua, readCapture } from '../../src/transport/index.js';
import { closedLoop } from './closed-loop.js';
import { NODE_SCTP, needUsrsctp, TCP, USRSCTP } from './engines.js';

test.for([USRSCTP, NODE_SCTP, TCP])('a live node on $engine writes a rotating capture', async (options, context) => {
  if (options === USRSCTP) await needUsrsctp(context);
  const rig = new Rig(30, false);
  onTestFinished(() => rig.stop());
  const listen = { hosts: ['127.0.0.1'], port: 0 };
  const links = [{ name: 'node', role: 'ipsp', ...options, listen, destinations: [NODE] }];
  await rig.start({ cdr: undefined }, { caller: { links }, callee: { links } });
  const directory = join(rig.directory, 'captures');
  const { config } = configFrom({
    ...rig.config,
    links: rig.config.links.map((link) => ({ ...link, ...options })),
    pcap: { file: join(directory, 'trace.pcap'), maxSize: '64KiB', files: 9 },
  });
  const node = await startNode(config);
  onTestFinished(() => node.stop());
  await rig.whenPassing();
  expect(await closedLoop(rig.caller, encode(iamFor('+4420')), 100, 10)).toEqual({ answered: 100 });
  await rig.whenIdle();
  await node.stop();

  const files = readdirSync(directory).map((name) => readCapture(readFileSync(join(directory, name))));
  expect(files.length).toBeGreaterThan(1);
  expect(files.flatMap(({ warnings }) => warnings)).toEqual([]);
  const answers = files
    .flatMap(({ messages }) => messages.flatMap(({ payload }) => decodeM3ua(payload).protocolData ?? []))
    .filter(({ data }) => messageName(data[2]) === 'ANM');
  const [fromCallee, toCaller] = [
    answers.filter(({ opc }) => opc === CALLEE),
    answers.filter(({ dpc }) => dpc === CALLER),
  ];
  expect([fromCallee.length, toCaller.length]).toEqual([101, 101]); // with the rig's probe
});
