/** From `tandem init` to a call, by the commands that it prints. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { freePort, freePorts } from '../../rigs/ports.js';
import { withWritten } from '../../src/cli/call/parameters.js';
import { InputError } from '../../src/errors.js';
import { get, Param, param } from '../../src/isup/index.js';
import { iamFor } from '../../src/tester/load/index.js';
import { ROOT, scratch, startTandem, tandem } from '../support/process.js';

const SLOW = { timeout: 120_000 };
const commandsIn = (text) => [...text.matchAll(/^ {2}tandem (.*)$/gm)].map(([, line]) => line.split(' '));

/** Runs the commands in turn, on free ports, and gives what each printed. Nodes go on running. */
async function follow(cwd, files, commands) {
  const ports = await freePorts(5);
  const moved = (_, port) => `:${ports[['2905', '2906', '2907', '8080', '8081'].indexOf(port)]}`;
  for (const file of files.map((name) => join(cwd, name)))
    writeFileSync(file, readFileSync(file, 'utf8').replace(/:(290\d|808\d)\b/g, moved));
  const printed = {};
  for (const args of commands) {
    const command = startTandem(args, { cwd });
    if (args[0] === 'run') {
      await command.printed(/http:/);
      // The second node of a pair is ready once it has reset the circuits to the first.
      if (args[1] === 'b.yaml') await command.printed(/destination available/);
      continue;
    }
    const { status, stdout, stderr } = await command.exited;
    expect(status, `${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
    printed[args[0]] = stdout;
  }
  return printed;
}

test('the commands that init prints put calls through', SLOW, async () => {
  const cwd = scratch();
  const { stdout } = await tandem(['init', 'a.yaml', '--country-code', '44'], { cwd });
  const { call, load } = await follow(cwd, ['a.yaml'], commandsIn(stdout));
  expect(
    call
      .match(/IAM|ACM|ANM|REL|RLC/g)
      .toSorted()
      .join(' '),
  ).toBe('ACM ACM ANM ANM IAM IAM REL REL RLC RLC');
  expect(load).toMatch(/Answered +60\b/);

  const flags = ['--from', 'home', '--called', '+4315550100', '--service', 'telefax-g4', '--hop-counter', '1'];
  const explained = await tandem(['explain', '--config', 'a.yaml', ...flags], { cwd });
  expect(explained.stdout).toMatch(/Released with cause 25/);
  const dialled = await tandem(['route', 'a.yaml', '--from', 'home', '--called', '0043 1 5550100'], { cwd });
  expect(dialled.stderr).toMatch(/write \+4315550100/);
});

test('a joined node passes the check, and calls go through both', SLOW, async () => {
  const cwd = scratch();
  await tandem(['init', 'a.yaml'], { cwd });
  const { stdout } = await tandem(['init', 'b.yaml', '--join', 'a.yaml'], { cwd });
  const { check, call, load } = await follow(cwd, ['a.yaml', 'b.yaml'], commandsIn(stdout));
  expect(check).toContain('0 errors, 0 warnings');
  expect(call).toMatch(/tandem\/home +tandem +b +b\/home/);
  expect(load).toMatch(/Answered +60\b/);
});

test.for(['transit.yaml', 'ansi-gateway.yaml'])('a node can be joined to config/%s', SLOW, async (name) => {
  const [cwd, first] = [scratch(), join(ROOT, 'config', name)];
  expect((await tandem(['init', 'new.yaml', '--join', first], { cwd })).status).toBe(0);
  const { findings } = JSON.parse((await tandem(['check', '--json', first, 'new.yaml'], { cwd })).stdout);
  expect(findings.filter(({ kind }) => /disagree|clash|joined/.test(kind))).toEqual([]);
});

test('call sends the chosen service and parameters, and fails where it is not answered', SLOW, async () => {
  const flags = [
    '--service',
    'telefax-g4',
    '--param',
    'callingPartysCategory=11',
    '--param',
    '200=0x0102',
    '--cic',
    '7',
  ];
  const { status, stdout } = await tandem(['call', '+4315550100', ...flags, '--far-end', 'busy', '--json']);
  const { messages, ...result } = JSON.parse(stdout);
  expect([status, result]).toMatchObject([1, { outcome: 'rejected', cause: 17, cic: 7 }]);
  expect(messages[0].hex).toMatch(/^070001.{6}0b02.*c8020102/);
  expect(messages.filter(({ type }) => type === 'IAM').map(({ to }) => to)).toEqual(['tandem', 'far end']);
});

test("a link's reason is shown while the wait goes on", SLOW, async () => {
  const peer = ['--connect', `127.0.0.1:${await freePort()}`, '--opc', '1', '--dpc', '2', '--cics', '1'];
  const load = startTandem(['load', ...peer, '--transport', 'tcp', '--wait', '1h']);
  expect((await load.printed(/Waiting for link near: (.*)/))[1]).toMatch(/can't connect to 127.0.0.1/);
});

test('--param edits, removes and refuses', () => {
  const iam = iamFor('+4420', '+431');
  expect(get(withWritten(iam, 'calledPartyNumber.digits=0123'), 'calledPartyNumber').digits).toBe('0123');
  expect(get(withWritten(iam, 'hopCounter=12'), 'hopCounter')).toBe(12);
  expect(param(withWritten(iam, 'callingPartyNumber='), Param.callingPartyNumber)).toBeUndefined();
  expect(() => withWritten(iam, 'hopcounter=1')).toThrow(/did you mean "hopCounter"/);
  expect(() => withWritten(iam, 'calledPartyNumber.nai=1')).toThrow(/natureOfAddress/);
  for (const wrong of ['hopCounter=99', '200=12', '200=0x1', '0=0x01', 'accessTransport=5', 'calledPartyNumber=5'])
    expect(() => withWritten(iam, wrong), wrong).toThrow(InputError);
});

test('fuzz: any --param gives a message or an input error', () => {
  const name = fc.constantFrom(...Object.keys(Param), '254', 'x', '');
  const field = fc.constantFrom('', '', '.digits', '.cause', '.satellites', '.length', '.__proto__');
  const value = fc.constantFrom('', '0', '3', '4294967296', 'true', '0x', '0x0102', 'ABC', '-1');
  const holds = (...parts) => {
    try {
      return withWritten(iamFor('+4420'), `${parts[0]}${parts[1]}=${parts[2]}`).type === 1;
    } catch (error) {
      return error instanceof InputError;
    }
  };
  fc.assert(fc.property(name, field, value, holds), { seed: 763, numRuns: 5000 });
});
