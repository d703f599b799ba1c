import { expect, test } from 'vitest';
import {
  ANSI_ISUP,
  AnsiMsg,
  AnsiParam,
  build,
  decode,
  describeText,
  encode,
  evidentIsup,
  get,
  outline,
} from '../../src/isup/index.js';
import { ANSI, CHINA, formatPointCode, parsePointCode, SignallingNetworks } from '../../src/variant/index.js';
import { needCommand } from '../support/needs.js';
import { dissectMsus } from '../support/tshark.js';

const hex = (text) => Buffer.from(text.replace(/ /g, ''), 'hex');
const ansi = (name, cic, values = {}) => encode(build(name, cic, values, [], ANSI), ANSI);
const LABEL = hex('85 0210f5 0110f5 1f');
const dissect = (messages, fields) =>
  dissectMsus(
    messages.map((bytes) => Buffer.concat([LABEL, bytes])),
    fields,
    'ansi',
  );

const IAM = hex('8813 01 00 6001 0a 03 06 0d 03 9090a2 07 0310 1352551032 ea 01 46 00');

test('an IAM has user service information and no TMR, and a CIC has 14 bits', () => {
  const iam = decode(IAM, ANSI);
  expect(iam.cic).toBe(5000);
  expect(get(iam, 'transmissionMediumRequirement')).toBeUndefined();
  expect(get(iam, 'userServiceInformation')).toMatchObject({ transferCapability: 16, layer1Protocol: 2 });
  expect(get(iam, 'calledPartyNumber').digits).toBe('3125550123');
  expect(encode(iam, ANSI)).toEqual(IAM);
  expect(describeText(iam, ANSI)).toContain('Originating line information: private payphone (70)');
  expect(outline(IAM, ANSI).summary).toBe('IAM (3.1 kHz audio) 3125550123');
  expect(() => ansi('RSC', 16_384)).toThrow('from 0 to 16383');
});

test('RLC has no pointer, and there is no CON or SAM', () => {
  expect(ansi('RLC', 1)).toEqual(hex('0100 10'));
  expect(() => ansi('CON', 1)).toThrow('T1.113 has no message named CON');
  expect(() => ansi('SAM', 1)).toThrow('T1.113 has no message named SAM');
  expect(() => build('CVT', 1)).toThrow('Q.763 has no message named CVT');
});

test("a cause has ANSI's meaning only under its coding standard", () => {
  const rel = (codingStandard) => ansi('REL', 1, { causeIndicators: { cause: 26, codingStandard } });
  expect(outline(rel(2), ANSI).gist).toBe('cause 26 misrouted call to a ported number');
  expect(outline(rel(2), ANSI).causeName).toBe('misrouted call to a ported number');
  expect(outline(rel(0), ANSI).gist).toBe('cause 26 non-selected user clearing');
  expect(outline(rel(2)).gist).toBe('cause 26 non-selected user clearing');
});

test('an IAM shows which ISUP it was written in', () => {
  expect(evidentIsup(IAM).isup).toBe('ansi');
  for (const transmissionMediumRequirement of [0, 2, 3]) {
    const iam = build('IAM', 1, { transmissionMediumRequirement, calledPartyNumber: { digits: '44' } });
    expect(evidentIsup(encode(iam)).isup).toBe('itu');
  }
  expect(evidentIsup(ansi('RLC', 1)).isup).toBe('ansi');
  expect(evidentIsup(encode(build('RLC', 1)))).toBeUndefined();
  expect(evidentIsup(ansi('ACM', 1))).toBeUndefined();
});

test('point codes of 24 bits, and of several networks', () => {
  expect(parsePointCode('245-16-1', ANSI)).toBe(0xf5_10_01);
  expect(formatPointCode(0xff_ff_ff, CHINA)).toBe('255-255-255');
  expect(() => parsePointCode('1-256-1', ANSI)).toThrow('in 8-8-8 form the second part (cluster) is 0 to 255');
  const networks = new SignallingNetworks({
    node: { pointCode: 1 },
    signallingNetworks: [{ name: 'us', variant: 'ansi', pointCode: 2 }],
  });
  expect(networks.parse('us:9')).not.toBe(networks.parse('9'));
  expect(['9', 'us:9'].map((text) => networks.format(networks.parse(text)))).toEqual(['0-1-1', 'us:0-0-9']);
  expect(() => networks.parse('ca:9')).toThrow('the networks are: default, us');
});

test('tshark reads every ANSI message, with its parameters in their places', (context) => {
  needCommand(context, 'tshark');
  const infos = Array.from({ length: 256 }, (_, type) => ({ type, ...ANSI_ISUP.messageInfo(type) })).filter(
    ({ name, opaque }) => name && !opaque,
  );
  expect(infos.map(({ type }) => type)).toEqual(expect.arrayContaining(Object.values(AnsiMsg)));
  const messages = infos.map(({ name, optional }) =>
    ansi(name, 16_383, {
      ...(name === 'IAM' && { calledPartyNumber: { digits: '312' } }),
      ...(optional && { serviceCode: Uint8Array.of(1) }),
    }),
  );
  expect(dissect(messages, ['isup.cic', 'isup.message_type', 'isup.parameter_type'])).toEqual(
    infos.map(({ type, name, mandatory, optional }) => ({
      'isup.cic': '16383',
      'isup.message_type': String(type),
      // tshark names an EXM, and reads no further.
      'isup.parameter_type': [...mandatory, ...(optional && name !== 'EXM' ? [AnsiParam.serviceCode, 0] : [])].join(),
      '_ws.malformed': '',
    })),
  );
});

test("tshark reads the fields of ANSI's parameters", (context) => {
  needCommand(context, 'tshark');
  const iam = (values) => ansi('IAM', 1, { calledPartyNumber: { digits: '312' }, ...values });
  const cases = [
    [
      iam({ chargeNumber: { digits: '2125550100' } }),
      { 'isup.charge_number': '2125550100', 'isup.charge_number_nature_of_address_indicator': '3' },
    ],
    [iam({ originatingLineInformation: 70 }), { 'isup.originating_line_info': '70' }],
    [iam({ jurisdiction: { digits: '212555' } }), { 'isup.jurisdiction': '212555' }],
    [
      iam({ genericAddress: { typeOfAddress: 192, digits: '3125550199' } }),
      { 'isup.generic_number': '3125550199', 'isup.number_qualifier_indicator': '0xc0' },
    ],
    [
      iam({ genericName: { name: 'ACME', presentation: 1 } }),
      {
        'isup.isdn_generic_name_ia5': 'ACME',
        'isup.isdn_generic_name_presentation': '1',
        'isup.isdn_generic_name_type': '1',
      },
    ],
    [iam({ carrierIdentification: { digits: '0288' } }), { 'ansi_isup.nw_id': '0288', 'ansi_isup.nw_id_plan': '2' }],
    [
      iam({ ansiTransitNetworkSelection: { digits: '0288', circuitCode: 1 } }),
      { 'ansi_isup.nw_id': '0288', 'ansi_isup.circuit_code': '1' },
    ],
    [
      ansi('CVR', 1, { circuitGroupCharacteristics: { carrier: 2, dualSeizureControl: 1 } }),
      { 'isup.conn_rsp_ind': '1', 'isup.cg_carrier_ind': '0x02', 'isup.cg_char_ind.doubleSeize': '0x01' },
    ],
    [ansi('REL', 1, { causeIndicators: { cause: 26, codingStandard: 2 } }), { 'ansi_isup.cause_indicator': '26' }],
  ];
  const read = dissect(
    cases.map(([bytes]) => bytes),
    cases.flatMap(([, fields]) => Object.keys(fields)),
  );
  expect(read).toMatchObject(cases.map(([, fields]) => ({ ...fields, '_ws.malformed': '' })));
});
