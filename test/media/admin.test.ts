import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { until } from '../../rigs/redis.js';
import { clientOf } from '../admin/rig.js';
import { passingNodeFor, rigFor } from '../node/support.js';
import { needCommand } from '../support/needs.js';
import { tandem } from '../support/process.js';
import { gatewayFor } from './voice-rig.js';

vi.setConfig({ testTimeout: 180_000 });

test('gateways show in status, the API, the metrics and the alarms, and MGCP in a trace and its capture', async (t) => {
  needCommand(t, 'tshark');
  const gateway = await gatewayFor(t, 34);
  const rig = await rigFor({ api: { listen: '127.0.0.1:0' } }, {}, 4);
  rig.write({
    mediaGateways: [{ name: 'mg', address: gateway.address, timeout: '20s' }],
    groups: rig.config.groups.map((group, side) => ({ ...group, media: gateway.media('mg', 32 * side) })),
  });
  const node = await passingNodeFor(rig);
  const api = clientOf(node.apiUrl);
  const cli = async (...args) => (await tandem([...args, '--api', node.apiUrl])).stdout;
  const reason = /rtpbridge\/2[34]@mgw answers \w+ with 500 \(unknown endpoint\)/;
  await until('the audit', () => node.gateways[0].outOfService === 2 && node.exchange.groups()[1].idle === 2);
  const call = await rig.answered('+4411');

  expect((await api.get('status')).gateways).toEqual({ total: 1, up: 1 });
  expect((await api.get('gateways')).items).toMatchObject([
    { name: 'mg', state: 'up', address: gateway.address, endpoints: 8, outOfService: 2, connections: 2 },
  ]);
  expect(await cli('status')).toMatch(new RegExp(`mg +up +${gateway.address} .* 2 out of service: ${reason.source}`));
  expect(await api.get('/metrics')).toMatch(
    /^tandem_gateway_up\{gateway="mg"\} 1$[\s\S]*_connections\{gateway="mg"\} 2$/m,
  );
  await until('the alarm', async () =>
    (await api.get('alarms')).items.some(({ kind, text }) => kind === 'endpoints-out-of-service' && reason.test(text)),
  );

  rig.caller.exchange.release(call);
  await rig.whenIdle();
  const [{ id, media }] = (await api.get('calls?number=4411')).items;
  expect(media.out).toEqual({ packetsSent: 0, packetsReceived: 0, packetsLost: 0, jitter: 0 });
  const { trace } = await until('the last RLC', async () => {
    const detail = await api.get(`calls/${id}`);
    return detail.trace.complete && detail;
  });
  const sent = trace.events.filter(({ direction }) => direction === 'out');
  const types = [...new Map(sent.map((event) => [event.text ?? event.hex + event.leg, event.type])).values()];
  expect(types.filter((type) => type !== 'ACM' && type !== 'ANM').join(' ')).toMatch(
    /^CRCX CRCX IAM MDCX MDCX DLCX (DLCX|RLC|REL| ){5}$/,
  );
  const pcap = join(rig.directory, 'call.pcap');
  const text = await cli('trace', id, '--decode', '--pcap', pcap);
  expect(text).toMatch(/ CRCX .*rtpbridge\/\d@mgw, recvonly, PCMA\n[\s\S]*CRCX to mg\n +CRCX \d+ rtpbridge/);
  const protocols = String(
    execFileSync('tshark', ['-r', pcap, '-T', 'fields', '-e', 'frame.protocols'], { stdio: 'pipe' }),
  );
  expect(protocols).toMatch(/:isup\n.*:udp:mgcp\n.*:mgcp:sdp\n/);

  await gateway.process.stop();
  rig.write({ mediaGateways: [{ name: 'mg', address: gateway.address, timeout: '500ms' }] });
  await node.reload();
  await until('the alarm', async () => (await api.get('alarms')).items.some(({ kind }) => kind === 'gateway-down'));
  expect(await cli('gateways')).toMatch(/mg +down /);
});
