import { describe, expect, test } from 'vitest';
import { GUEST_TIMEOUT, hostHasSctp, startBehindTap, startOnKernel } from '../support/guest.js';
import { needCommand } from '../support/needs.js';
import { ROOT } from '../support/process.js';

const STP = ['test/interop/stp.sh', 'config/interop/osmo-stp.cfg'];
const CALLS = 'test/interop/stp-calls.js';

async function expectCalls(program, engine) {
  const [, json] = await program.printed(/^report (.*)\n/m);
  const { static: fixed, dynamic, sgp, ...report } = JSON.parse(json);
  expect(report).toEqual({
    engines: [engine, engine, engine],
    reachableAlone: 0,
    answeredBefore: [20, 20, 20],
    answeredAfter: [20, 20, 20],
    held: [0, 1, 2].map(() => ({ outcome: 'answered', dropped: false })),
    answeredInLondon: 123,
    withoutLondon: 'rejected',
    ansi: { arrived: ['denver 3035550123', 'chicago 3125550123'], outcomes: ['answered', 'answered'] },
  });
  const both = ['ASPUP_ACK', 'ASPAC_ACK', 'NTFY', 'DUNA', 'DAVA', 'DATA', 'ASPIA_ACK', 'ASPDN_ACK'];
  expect(fixed.received).toEqual(expect.arrayContaining(both));
  expect(dynamic.received).toEqual(expect.arrayContaining([...both, 'REG_RSP', 'DEREG_RSP']));
  expect(sgp.received).toEqual(expect.arrayContaining(['ASPUP', 'ASPAC', 'DATA']));
  expect(fixed.sent).not.toContain('REG_REQ');
  expect([fixed, dynamic, sgp].flatMap(({ sent, received }) => [...sent, ...received])).not.toContain('ERR');
}

describe('calls through osmo-stp, as its ASP by static and dynamic keys and as its gateway, before and after it is killed', () => {
  test('on the kernel engine', { timeout: GUEST_TIMEOUT }, async (context) => {
    needCommand(context, 'osmo-stp');
    const script = `"$0" ${CALLS} kernel 127.0.0.1 127.0.0.1 | sh ${STP.join(' ')} 127.0.0.1 127.0.0.1`;
    await expectCalls(await startOnKernel(context, 'sh', ['-c', script, process.execPath]), 'kernel');
  });

  test('on usrsctp over raw IP', { timeout: GUEST_TIMEOUT }, async (context) => {
    needCommand(context, 'osmo-stp');
    // osmo-stp needs a kernel with SCTP and a raw socket needs one without, so the guest is what the host is not.
    const [outside, inside] = ['192.0.2.1', '192.0.2.2'];
    const addresses = hostHasSctp() ? [outside, inside] : [inside, outside];
    const stpCommand = ['sh', ...STP, ...addresses];
    const callsCommand = [process.execPath, CALLS, 'usrsctp', ...addresses];
    const [first, ...rest] = hostHasSctp() ? ['--no-sctp', ...callsCommand] : stpCommand;
    const { guest, host } = await startBehindTap(context, first, rest);
    const onHost = ([command, ...args]) => host.start(command, args, { cwd: ROOT });
    const stp = hostHasSctp() ? onHost(stpCommand) : guest;
    await stp.printed(/awaiting orders/);
    const calls = hostHasSctp() ? guest : onHost(callsCommand);
    calls.child.stdout.pipe(stp.child.stdin, { end: false });
    await expectCalls(calls, 'usrsctp').catch((error) => {
      throw new Error(`${error.message}\nosmo-stp:\n${stp.output.stdout}`, { cause: error });
    });
  });
});
