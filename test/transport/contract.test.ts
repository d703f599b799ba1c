import { describe, expect, test } from 'vitest';
import { GUEST_TIMEOUT, startOnKernel } from '../support/guest.js';
import { needCommand } from '../support/needs.js';
import { casesFor } from './contract.js';
import { benchFor, NODE_SCTP, needUsrsctp, TCP, USRSCTP } from './engines.js';

describe.for([
  ['TCP', TCP, TCP],
  ['usrsctp over UDP', USRSCTP, USRSCTP],
  ['node-sctp over UDP', NODE_SCTP, NODE_SCTP],
  ['node-sctp calling usrsctp', NODE_SCTP, USRSCTP],
  ['usrsctp calling node-sctp', USRSCTP, NODE_SCTP],
] as const)('%s', ([, client, server]) => {
  for (const [name, run] of casesFor(client)) {
    test(name, async (context) => run(await benchFor(context, client, server)));
  }
});

test.for(['usrsctp', 'kernel'])(
  'transport sctp chooses %s where that fits, and it keeps the contract',
  { timeout: GUEST_TIMEOUT },
  async (engine, context) => {
    needCommand(context, 'nft');
    await needUsrsctp(context);
    const sctp = engine === 'kernel';
    const run = await startOnKernel(context, process.execPath, ['test/transport/run-contract.js'], { sctp });
    const { status, stdout, stderr } = await run.exited;
    expect(status, stdout + stderr).toBe(0);
    const outcomes = stdout.match(/^\{.*/gm)?.map((line) => JSON.parse(line));
    expect(outcomes).toEqual(casesFor({ engine }).map(([name]) => ({ engine, name, outcome: 'passed' })));
  },
);
