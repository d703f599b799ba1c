import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { readCapture } from '../../src/transport/pcap/index.js';
import { need, needCommand } from '../support/needs.js';
import { scratch, start } from '../support/process.js';
import { range, watch } from './bench.js';
import { benchFor, NODE_SCTP, TCP, USRSCTP } from './engines.js';
import { rlc } from './packets.js';

test.for([
  { ...USRSCTP, device: ['-i', 'lo'] },
  { ...NODE_SCTP, device: ['-i', 'any', '-y', 'LINUX_SLL2'] },
  { ...TCP, device: ['-i', 'any', '-P'] },
])(
  "dumpcap's capture of $engine is read back, and its SCTP is right by tshark",
  async ({ device, ...options }, context) => {
    needCommand(context, 'dumpcap');
    need(context, process.getuid?.() === 0, 'root, to capture');
    const { listen, connect } = await benchFor(context, options);
    const listener = await listen();
    const { port } = listener.local;
    const file = join(scratch(), 'live');
    const dumpcap = start('dumpcap', [...device, '-f', `host 127.0.0.1 and port ${port}`, '-w', file]);
    await dumpcap.printed(/File: /);

    const client = await connect(listener.local);
    const seen = watch(await listener.next());
    for (const cic of range(50)) client.send(cic % client.outboundStreams, rlc(cic));
    await seen.received(50);
    await vi.waitFor(() => expect(readCapture(readFileSync(file)).messages).toHaveLength(50), 30_000);
    dumpcap.child.kill('SIGTERM');
    await dumpcap.exited;

    const { messages, warnings } = readCapture(readFileSync(file));
    expect(warnings).toEqual([]);
    expect(messages).toMatchObject(
      range(50).map((cic) => ({
        transport: options.transport,
        destination: { host: '127.0.0.1', port },
        stream: cic % client.outboundStreams,
        ppid: 3,
        payload: rlc(cic),
      })),
    );
    expect(new Set(messages.map(({ frame }) => frame)).size, 'packets, with bundling').toBeLessThanOrEqual(3);
    if (options.transport === 'tcp') return;

    const args = ['-r', file, '-d', `udp.port==${port},sctp`, '-o', 'sctp.checksum:CRC-32C', '-T', 'fields'];
    const fields = ['-e', 'sctp.checksum.status', '-e', '_ws.malformed', '-e', 'isup.cic'];
    const lines = execFileSync('tshark', [...args, ...fields], { encoding: 'utf8', stdio: 'pipe' }).match(/.+/g);
    expect(lines.filter((line) => !line.startsWith('1\t\t'))).toEqual([]);
    expect([...new Set(lines.flatMap((line) => line.slice(3).match(/\d+/g) ?? []))].map(Number)).toEqual(range(50));
  },
);
