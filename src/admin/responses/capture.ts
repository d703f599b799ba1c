import type { Config } from '../../config/index.js';
import { type CaptureFlow, encodeM3ua, MemoryCapture, NETWORK_INDICATORS, SI_ISUP } from '../../transport/index.js';
import { fieldsOf, networksOf, type SignallingNetworks, slsOf, unqualified } from '../../variant/index.js';
import type { RawTrace } from '../monitor/traces.js';

const M3UA_PORT = 2905;
const MGCP_PORTS = { agent: 2727, gateway: 2427 };
const DATA_STREAM = 1;

/**
 * A trace holds no addresses, so each exchange gets an address that spells its point code: 2-68-1 is 10.2.68.1. In
 * further networks the address starts with 11, 12 and so on.
 */
function endpointOf(networks: SignallingNetworks, pointCode: number) {
  const network = networks.of(pointCode);
  const fields = fieldsOf(unqualified(pointCode), network.variant.pointCodes);
  return { hosts: [[10 + networks.all.indexOf(network), ...fields].join('.')], port: M3UA_PORT };
}

export function captureOf(config: Config, { events, call }: RawTrace): Uint8Array {
  const capture = new MemoryCapture();
  const networks = networksOf(config);
  const flows = new Map<number, CaptureFlow>();
  const start = events[0]?.at ?? 0;
  const gateways = [...new Set(events.flatMap((event) => (event.kind === 'gateway' ? event.gateway : [])))];
  for (const event of events) {
    if (event.kind === 'gateway') {
      const agent = { host: endpointOf(networks, config.node.pointCode).hosts.join(), port: MGCP_PORTS.agent };
      const gateway = { host: `192.0.2.${gateways.indexOf(event.gateway) + 1}`, port: MGCP_PORTS.gateway };
      const [from, to] = event.direction === 'in' ? [gateway, agent] : [agent, gateway];
      capture.datagram(from, to, Buffer.from(event.text, 'latin1'), call.startedAt + event.at - start);
    }
    if (event.kind !== 'message') continue;
    const { direction, pointCode, data, at } = event;
    const flow =
      flows.get(pointCode) ??
      capture.flow(endpointOf(networks, networks.ownIn(pointCode)), endpointOf(networks, pointCode));
    flows.set(pointCode, flow);
    const { pointCode: own, networkIndicator, variant } = networks.of(pointCode);
    const [opc, dpc] = direction === 'in' ? [unqualified(pointCode), own] : [own, unqualified(pointCode)];
    const label = {
      opc,
      dpc,
      si: SI_ISUP,
      ni: NETWORK_INDICATORS[networkIndicator],
      mp: 0,
      sls: slsOf(data[0] ?? 0, variant),
    };
    const message = encodeM3ua({ type: 'DATA', protocolData: { ...label, data } });
    flow[direction === 'in' ? 'received' : 'sent'](DATA_STREAM, message, call.startedAt + at - start);
  }
  return capture.bytes();
}
