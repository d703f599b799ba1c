/** The commands that bring a connection to what call control wants of it (RFC 3435 2.3), and what their answers mean. */

import type { MediaFailure } from '../callcontrol/index.js';
import type { Parameters, Response } from './mgcp/codec.js';
import {
  Code,
  describeCode,
  refusesCoding,
  saysNoSuchConnection,
  saysOutOfService,
  succeeded,
} from './mgcp/return-codes.js';
import { type Connection, countsFrom } from './termination.js';

export interface Step {
  readonly verb: string;
  readonly parameters: Parameters;
  readonly description?: string | undefined;
  /** Undefined: no answer came. */
  done(response: Response | undefined): void;
}

/** The continuity tone of the trunk package (RFC 3660 2.3), as a signal and as an event. */
const CHECK_TONE = 'T/co1';
const CONNECTION_ID = /^\w{1,32}$/;

/** Undefined where the connection is as it should be, or has to wait. */
export function nextStep(connection: Connection): Step | undefined {
  const { termination, state, applied, toneRequest } = connection;
  if (termination.doomed) return toneRequest ? requestTone(connection, false) : deleteConnection(connection);
  if (!termination.live) return undefined;
  const { wanted } = connection;
  if (state === 'new') return termination.second && !wanted.remote ? undefined : createConnection(connection);
  const checking = termination.settings.mode === 'check' && connection === termination.connections[0];
  if (checking !== (toneRequest !== undefined)) return requestTone(connection, checking);
  // The far side's description can wait for the through-connection, which saves a command.
  const stale = wanted.mode === 'sendrecv' && wanted.remote !== applied?.remote;
  const differs = stale || wanted.mode !== applied?.mode || wanted.options !== applied.options;
  return differs ? modifyConnection(connection) : undefined;
}

function createConnection(connection: Connection): Step {
  const { termination, endpoint, wanted } = connection;
  connection.state = 'doubtful';
  return {
    verb: 'CRCX',
    parameters: { C: termination.callId, L: wanted.options, M: wanted.mode },
    description: wanted.remote,
    done(response) {
      if (!response || !succeeded(response)) {
        fail(connection, 'CRCX', response);
        if (!response) return;
        // That is how gateways refuse an endpoint on which a forgotten call has left its connections.
        if (response.code === Code.connectionLimit || response.code === Code.transientError) endpoint.littered = true;
        endpoint.forget(connection);
        return;
      }
      const id = response.parameters.I ?? '';
      if (CONNECTION_ID.test(id)) connection.id = id;
      if (!connection.id || !describesAudio(response)) {
        termination.fail('resources', `${endpoint.name} answers CRCX without a connection id or audio description`);
        return;
      }
      connection.state = 'created';
      connection.local = response.description;
      connection.applied = wanted;
      endpoint.gateway.connections.add(connection);
      termination.report({ kind: 'changed', id: termination.id });
      connection.facing?.endpoint.wake();
      termination.review();
    },
  };
}

/** It says all that is wanted, so it can be repeated: as an `audit`, it shows whether the connection is still there. */
export function modifyConnection(connection: Connection, audit = connection.applied === undefined): Step {
  const { termination, endpoint, wanted, applied } = connection;
  return {
    verb: 'MDCX',
    parameters: { C: termination.callId, I: connection.id, L: wanted.options, M: wanted.mode },
    description: wanted.remote,
    done(response) {
      if (response && succeeded(response)) {
        connection.applied = wanted;
        if (wanted.options === applied?.options || !describesAudio(response)) return;
        connection.local = response.description;
        termination.report({ kind: 'changed', id: termination.id });
        connection.facing?.endpoint.wake();
        return;
      }
      // osmo-mgw says 400 where the endpoint has no connection at all.
      const missing = response && (saysNoSuchConnection(response) || response.code === Code.transientError);
      if (audit && !missing) {
        connection.applied = wanted;
        return;
      }
      fail(connection, 'MDCX', response);
      if (audit) endpoint.gateway.suspectRestart();
    },
  };
}

function requestTone(connection: Connection, on: boolean): Step {
  const request = connection.endpoint.gateway.newRequestId();
  const tone = on ? CHECK_TONE : '';
  connection.toneRequest = on ? request : undefined;
  return {
    verb: 'RQNT',
    parameters: { X: request, R: tone, S: tone },
    done(response) {
      if (!response || !succeeded(response)) fail(connection, 'RQNT', response);
    },
  };
}

/** Only with its id does a connection give its counts. Without, the call's connections on this endpoint are deleted. */
function deleteConnection(connection: Connection): Step {
  const { termination, endpoint } = connection;
  return {
    verb: 'DLCX',
    parameters: { C: termination.callId, I: connection.id },
    done(response) {
      if (response && (succeeded(response) || saysNoSuchConnection(response))) {
        connection.counts = countsFrom(response.parameters.P);
        endpoint.forget(connection);
      } else {
        endpoint.cannotDelete(whatHappened(connection, 'DLCX', response));
      }
    },
  };
}

function describesAudio({ description = '' }: Response): boolean {
  return description.startsWith('v=0') && /^m=audio [1-9]/m.test(description);
}

function fail(connection: Connection, verb: string, response: Response | undefined): void {
  const reason = whatHappened(connection, verb, response);
  connection.termination.fail(failureOf(response), reason);
  if (response && saysOutOfService(response)) connection.endpoint.takeOutOfService(reason);
}

function failureOf(response: Response | undefined): MediaFailure {
  if (!response) return 'resources';
  if (saysOutOfService(response) || response.code === Code.connectionLimit) return 'circuit';
  return refusesCoding(response) ? 'coding' : 'resources';
}

function whatHappened({ endpoint }: Connection, verb: string, response: Response | undefined): string {
  return `${endpoint.name} ${response ? `answers ${verb} with ${describeCode(response)}` : `does not answer ${verb}`}`;
}
