/** A gateway's circuits in an ANSI network: their supervision, their identity, and far ends that misbehave. */
import { describe, expect, test } from 'vitest';
import { AnsiMsg, build, encode, get, Msg } from '../../src/isup/index.js';
import { seededRandom } from '../../src/util/random.js';
import { ANSI, ITU } from '../../src/variant/index.js';
import { gateway, gatewayConfig, US } from './gateway-rig.js';

const codes = ({ params }) => params.map(({ code }) => code);
const CHICAGO = '+13125550123';
const LONDON = '+442079460000';

describe('circuits', () => {
  test('a group message is for 24 circuits at most', () => {
    const { node, chicago, resets } = gateway();
    expect(resets.chicago).toEqual([
      { cic: 5000, range: 23 },
      { cic: 5024, range: 5 },
    ]);
    node.block('chicago');
    chicago.got('CGB 5000', 'CGB 5024');
  });

  test('one that goes unanswered is repeated as a pair', () => {
    const { node, chicago, wait } = gateway();
    node.reset('chicago', [5000, 5001]);
    chicago.got('GRS 5000');
    wait(15_000);
    chicago.got('GRS 5000', 'GRS 5000');
  });

  test('CVT gets CVR, which fails for a CIC that is not equipped; CCR gets LPA', () => {
    const { chicago } = gateway();
    for (const cic of [5000, 77]) chicago.send('CVT', cic);
    const [good, bad] = chicago.got('CVR 5000', 'CVR 77');
    expect([good, bad].map((cvr) => get(cvr, 'circuitValidationResponse'))).toEqual([1, 0]);
    expect(get(good, 'circuitGroupCharacteristics')).toMatchObject({
      carrier: 2,
      dualSeizureControl: 1,
      continuityCheck: 1,
    });
    chicago.send('CCR', 5000);
    chicago.got('LPA 5000');
  });

  test('CRM reserves a circuit for its IAM, until a REL or the timer', () => {
    const { london, chicago, wait } = gateway();
    for (const cic of [5000, 5001, 5002])
      chicago.send('CRM', cic, { natureOfConnectionIndicators: { continuityCheck: 1 } });
    london.call(9, CHICAGO);
    chicago.got('CRA 5000', 'CRA 5001', 'CRA 5002', 'IAM 5003');
    chicago.send('COT', 5000, { continuityIndicators: { successful: true } });
    chicago.call(5000, LONDON);
    london.got('IAM 1');
    chicago.send('REL', 5001);
    wait(15_000);
    chicago.got('RLC 5001', 'REL 5002 #41');
  });

  test('a CRM that crosses our IAM is a dual seizure', () => {
    const { london, chicago } = gateway();
    london.call(1, CHICAGO);
    chicago.send('CRM', 5000);
    chicago.got('IAM 5000', 'CRA 5000', 'IAM 5001');
    chicago.send('CRM', 5001);
    chicago.got();
  });
});

describe('a far end of another variant', () => {
  const calledPartyNumber = { digits: '13125550123' };

  test('an ANSI IAM on an ITU link is refused, with an alarm', () => {
    const { london, chicago, alarms } = gateway();
    london.sendBytes(encode(build('IAM', 1, { calledPartyNumber }, [], ANSI), ANSI));
    london.got('REL 1 #111');
    chicago.got();
    expect(alarms).toMatchObject([
      { kind: 'variant-mismatch', cic: 1, text: expect.stringMatching(/speaks ANSI ISUP.*default has variant itu/) },
    ]);
  });

  test('so is an ITU IAM on an ANSI link, and a CON there is unknown', () => {
    const { london, chicago, alarms } = gateway();
    chicago.sendBytes(
      encode(build('IAM', 5009, { transmissionMediumRequirement: 3, calledPartyNumber }), {
        ...ANSI,
        messageInfo: ITU.messageInfo,
      }),
    );
    london.call(1, CHICAGO);
    chicago.sendBytes(Buffer.from('881307000400', 'hex'));
    chicago.got('REL 5009 #111', 'IAM 5000', 'CFN 5000 #97');
    expect(alarms.map(({ text }) => text.split(';')[0])).toEqual([
      'the far end evidently speaks ITU ISUP: its IAM has a TMR, and one variable part',
      'the far end evidently speaks ITU ISUP: it sent CON',
    ]);
  });
});

describe('the same point code in two networks is two exchanges', () => {
  test('a call goes from one to the other, and is cranked back from one to the other', () => {
    const { london, chicago, paris } = gateway();
    paris.call(1, '+5255123F');
    chicago.send('REL', 5000, { causeIndicators: { cause: 34, location: 3 } });
    chicago.got('IAM 5000', 'RLC 5000');
    london.got('IAM 1');
  });

  test("dual seizure goes by the point codes of the circuit's own network", () => {
    const { london, chicago, paris } = gateway();
    paris.call(1, CHICAGO);
    chicago.call(5000, LONDON);
    chicago.got('IAM 5000', 'IAM 5001');
    london.call(1, CHICAGO);
    london.got('IAM 1', 'IAM 2');
  });

  test('stored circuits name their network, so the order of networks may change', () => {
    const rig = gateway();
    rig.london.call(1, CHICAGO);
    for (const type of ['ACM', 'ANM']) rig.chicago.send(type, 5000);
    const stored = [...rig.node.snapshot()];
    expect(stored.find(({ call }) => call)).toMatchObject({
      network: undefined,
      pointCode: 2,
      call: { out: { network: 'us', pointCode: 2, cic: 5000 } },
    });
    rig.boot(gatewayConfig({ signallingNetworks: [{ name: 'home', pointCode: 9 }, US] }));
    rig.node.restore(stored);
    expect(rig.node.groups().map(({ busy }) => busy)).toEqual([1, 1, 0, 0]);
    expect([...rig.node.calls()]).toMatchObject([{ state: 'answered' }]);
  });
});

test('whatever an ANSI exchange sends, nothing throws, and what leaves is sound on both sides', () => {
  const random = seededRandom(113);
  const below = (limit) => Math.floor(random() * limit);
  const types = [...Array(256).keys()].flatMap((type) =>
    ANSI.messageInfo(type)?.opaque === false ? ANSI.messageInfo(type).name : [],
  );
  const known = [...Array(256).keys()].filter((code) => ANSI.parameterInfo(code) || ITU.parameterInfo(code));
  const noise = () => ({
    code: known[below(known.length)],
    value: Uint8Array.from({ length: below(9) }, () => below(256)),
  });
  const rig = gateway();
  let crossed = 0;
  for (let round = 0; round < 20_000; round++) {
    const [from, variant, cic, digits] =
      round % 2 ? [rig.chicago, ANSI, 5000, '442079460000'] : [rig.london, ITU, 1, '13125550123'];
    const name = below(3) === 0 ? 'IAM' : types[below(types.length)];
    const info = variant.messageInfo(Msg[name] ?? AnsiMsg[name]);
    if (!info) continue;
    const extra = info.optional
      ? Array.from({ length: below(4) }, noise).filter(({ code }) => !info.mandatory.includes(code))
      : [];
    const bytes = encode(
      build(name, cic + below(3), name === 'IAM' ? { calledPartyNumber: { digits } } : {}, extra, variant),
      variant,
    );
    if (below(5) === 0) bytes[2 + below(bytes.length - 2)] = below(256);
    from.sendBytes(bytes);
    if (below(20) === 0)
      for (const [each, first] of [
        [rig.chicago, 5000],
        [rig.london, 1],
      ])
        each.send('GRS', first, { rangeAndStatus: { range: 23 } });
    rig.wait(below(500));
    for (const [each, speaks] of [
      [rig.chicago, ANSI],
      [rig.london, ITU],
    ]) {
      for (const message of each.take()) {
        expect(speaks.messageInfo(message.type)).toBeDefined();
        expect(codes(message).filter((code) => !speaks.parameterInfo(code))).toEqual([]);
        if (message.type === Msg.IAM) crossed++;
      }
    }
  }
  expect(crossed).toBeGreaterThan(300);
});
