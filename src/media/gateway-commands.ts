/** The commands that a gateway sends: RSIP, NTFY and DLCX (RFC 3435 2.3.12, 2.3.4, 2.3.8). */

import type { Endpoint } from './endpoint.js';
import { localName, wildcardMatcher } from './endpoint-names.js';
import type { Gateway } from './gateway.js';
import { type Command, encodeCommand, itemsOf } from './mgcp/codec.js';
import { Code } from './mgcp/return-codes.js';
import { type Connection, countsFrom } from './termination.js';

const MAX_RESTART_DELAY = 3600;

/** Gives the return code. */
export function execute(gateway: Gateway, command: Command): number {
  if (command.verb === 'RSIP') return onRestart(gateway, command);
  if (command.verb !== 'NTFY' && command.verb !== 'DLCX') return Code.unknownCommand;
  const endpoint = gateway.endpoints.get(localName(command.endpoint));
  // Gateways send NTFY as a heartbeat, in the name of no circuit.
  if (!endpoint) return command.verb === 'NTFY' ? Code.ok : Code.unknownEndpoint;
  const [connection] = endpoint.connections;
  if (connection) gateway.trace(connection)?.('in', encodeCommand(command.transaction, command));
  return command.verb === 'NTFY' ? onNotify(connection, command) : onDelete(connection, command);
}

function onNotify(connection: Connection | undefined, { parameters }: Command): number {
  const asked = connection?.toneRequest !== undefined && parameters.X?.toUpperCase() === connection.toneRequest;
  if (asked && itemsOf(parameters.O).some((event) => /^(t\/)?co1(\(|$)/i.test(event))) {
    connection.termination.report({ kind: 'tone-returned', id: connection.termination.id });
  }
  return Code.ok;
}

function onDelete(connection: Connection | undefined, { parameters }: Command): number {
  const { I: id = connection?.id, E: why = 'no reason given' } = parameters;
  if (!connection?.id || connection.id.toLowerCase() !== id?.toLowerCase()) return Code.unknownConnection;
  const { endpoint, termination } = connection;
  connection.counts = countsFrom(parameters.P);
  termination.fail('lost', `${endpoint.name} has deleted its connection (${why.slice(0, 60)})`);
  endpoint.forget(connection);
  return Code.ok;
}

function onRestart(gateway: Gateway, { endpoint: name, parameters }: Command): number {
  const delay = 1000 * Math.min(Number(/^\d+$/.exec(parameters.RD ?? '')?.[0] ?? 0), MAX_RESTART_DELAY);
  const act = restartAction(parameters.RM?.toLowerCase(), `${name} `, delay);
  if (!act) return Code.unknownRestartMethod;
  const exact = gateway.endpoints.get(localName(name));
  const matches = wildcardMatcher(name);
  for (const endpoint of exact ? [exact] : gateway.endpoints.values()) if (matches(endpoint.name)) act(endpoint);
  return Code.ok;
}

/** Connections that a restart has lost are deleted all the same, since a CRCX may have crossed the RSIP. */
function restartAction(method: string | undefined, who: string, delay: number) {
  switch (method) {
    case 'restart':
      return (endpoint: Endpoint) => {
        endpoint.takeOutOfService(`${who}restarts`, delay);
        if (delay === 0) endpoint.retry();
        endpoint.abandonCalls(`${who}restarts`);
      };
    case 'forced':
      return (endpoint: Endpoint) => {
        endpoint.announce('out-of-service', `${who}has been taken out of service`);
        endpoint.abandonCalls(`${who}has been taken out of service`);
      };
    case 'graceful':
      return (endpoint: Endpoint) => endpoint.announce('draining', `${who}is being taken out of service`);
    case 'cancel-graceful':
      return (endpoint: Endpoint) => {
        if (endpoint.trouble?.service === 'draining') endpoint.returnToService();
      };
    case 'disconnected':
      return (endpoint: Endpoint) => endpoint.retry();
    default:
      return undefined;
  }
}
