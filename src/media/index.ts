export { CallAgent } from './call-agent.js';
export { endpointTemplate, localName } from './endpoint-names.js';
export type { AgentPorts } from './gateway.js';
export { T_MAX } from './mgcp/transactions.js';
export { type MgcpOutline, outlineMgcp } from './outline.js';
export type * from './settings.js';
export type * from './status.js';
export { type DatagramSink, formatAddress, GatewaySockets } from './udp.js';
