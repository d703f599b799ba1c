import { setImmediate as nextTurn } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { udpRelay } from '../../rigs/udp-relay.js';
import * as engines from '../../src/transport/engines.js';
import { need } from '../support/needs.js';
import { bench } from './bench.js';

export const TCP = { transport: 'tcp', engine: 'tcp' } as const;
export const USRSCTP = { transport: 'sctp-udp', engine: 'usrsctp' } as const;
export const NODE_SCTP = { transport: 'sctp-udp', engine: 'node-sctp' } as const;

export async function needUsrsctp(context) {
  need(context, (await engines.chooseEngine({ transport: 'sctp-udp' })) === 'usrsctp', 'libusrsctp2');
}

async function route({ local }) {
  let isCut = false;
  let loss;
  const relay = await udpRelay(local.port, () => isCut);
  return {
    ...relay,
    cut() {
      isCut = true;
      loss = relay.nextLoss();
    },
    dropped: () => loss.then(nextTurn), // and whatever was sent with it
    mend() {
      isCut = false;
    },
  };
}

/** The contract's bench, in this process, for the running test. */
export async function benchFor(context, client, server = client) {
  if ([client, server].some(({ engine }) => engine === 'usrsctp')) await needUsrsctp(context);
  const opened = bench({ engines, client, server, route });
  onTestFinished(opened.close);
  return opened;
}
