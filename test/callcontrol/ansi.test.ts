/** A gateway between the international network and an ANSI one. */
import { describe, expect, test } from 'vitest';
import { AnsiParam, build, encode, get, Param } from '../../src/isup/index.js';
import { ANSI } from '../../src/variant/index.js';
import { gateway, gatewayConfig } from './gateway-rig.js';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const codes = ({ params }) => params.map(({ code }) => code);
const CHICAGO = '+13125550123';
const LONDON = '+442079460000';

describe('from ITU to ANSI', () => {
  test('a call: its IAM in the other layout, with every edit explained, and an RLC without a pointer', () => {
    const { london, chicago, reasons, records } = gateway();
    london.call(1, `${CHICAGO}F`, {
      transmissionMediumRequirement: 3,
      callingPartyNumber: { digits: '442079460001' },
      hopCounter: 15,
      propagationDelayCounter: 30,
      locationNumber: { digits: '4420' },
    });
    const [iam] = chicago.got('IAM 5000');
    expect(hex(iam.bytes)).toBe('8813010021000a03060d039090a207031013525510320a0804134402976400103d010e00');
    expect(reasons).toEqual(
      expect.arrayContaining([
        'User service information: ANSI ISUP needs it, so it is set from the TMR',
        'Called party number: an ANSI number is sent whole, and without ST',
        'Propagation delay counter: ANSI ISUP does not have it',
        'Location number: ANSI ISUP does not have it',
      ]),
    );
    for (const type of ['EXM', 'ACM', 'ANM']) chicago.send(type, 5000);
    london.got('ACM 1', 'ANM 1');
    chicago.send('REL', 5000);
    expect(hex(chicago.got('RLC 5000')[0].bytes)).toBe('881310');
    london.got('REL 1 #16');
    expect(records).toMatchObject([{ called: '13125550123', bearer: '3.1khz', attempts: [{ cic: 5000 }] }]);
  });

  test.each([
    [{ transmissionMediumRequirement: 0 }, '8090a2'],
    [{ transmissionMediumRequirement: 2 }, '8890'],
    [
      { transmissionMediumRequirement: 3, userServiceInformation: { transferCapability: 16, layer1Protocol: 3 } },
      '9090a2',
    ],
    [
      {
        transmissionMediumRequirement: 6,
        transmissionMediumRequirementPrime: 0,
        userServiceInformation: { layer1Protocol: 3 },
      },
      '8090a2',
    ],
  ])('the bearer %j becomes %s', (values, usi) => {
    const { london, chicago } = gateway();
    london.call(1, CHICAGO, values);
    const [iam] = chicago.got('IAM 5000');
    expect(iam.params.slice(3).map(({ value }) => hex(value))).toEqual([usi, '03101352551032']);
  });

  test.each([
    [15, 10, 70],
    [14, 0xe2, undefined],
    [11, 11, undefined],
  ])('category %i becomes %i, with line information %s', (callingPartysCategory, category, line) => {
    const { london, chicago } = gateway();
    london.call(1, CHICAGO, { callingPartysCategory });
    const [iam] = chicago.got('IAM 5000');
    expect([get(iam, 'callingPartysCategory'), get(iam, 'originatingLineInformation')]).toEqual([category, line]);
  });

  test('overlap is collected: to the length of a North American number, to ST, or until T10', () => {
    const { london, paris, chicago, wait } = gateway();
    const sam = (from, cic, digits) => from.send('SAM', cic, { subsequentNumber: { digits } });
    const called = (cic) => get(chicago.got(`IAM ${cic}`)[0], 'calledPartyNumber');
    london.call(1, '+1312555');
    sam(london, 1, '01');
    chicago.got();
    sam(london, 1, '23');
    expect(called(5000)).toMatchObject({ digits: '3125550123', endOfPulsing: false });
    sam(london, 1, 'F');
    paris.call(1, '+5255');
    sam(paris, 1, '1234F');
    expect(called(5001).digits).toBe('52551234');
    paris.call(2, '+52559');
    wait(4999);
    chicago.got();
    wait(1);
    expect(called(5002).digits).toBe('52559');
  });

  test('an ANM without ACM is a CON, and what ANSI lacks stays behind', () => {
    const { london, chicago, reasons } = gateway();
    london.call(1, CHICAGO);
    chicago.take();
    chicago.send('ANM', 5000, { genericName: { name: 'ACME' } });
    expect(codes(london.got('CON 1')[0])).toEqual([Param.backwardCallIndicators, Param.callHistoryInformation]);
    london.send('FAR', 1);
    london.got('FRJ 1 #29');
    chicago.got();
    expect(reasons).toContain("Generic name: ITU's ISUP does not have it");
    expect(reasons).toContain('FAR does not cross between ANSI and ITU ISUP');
  });

  test('a closed user group without outgoing access is refused', () => {
    const { london } = gateway();
    london.call(1, CHICAGO, {
      optionalForwardCallIndicators: { closedUserGroup: 3 },
      closedUserGroupInterlockCode: {},
    });
    london.got('REL 1 #29');
  });
});

describe('from ANSI to ITU', () => {
  const OWN = {
    callingPartyNumber: { digits: '3125550100', natureOfAddress: 3 },
    chargeNumber: { digits: '3125550199' },
    originatingLineInformation: 70,
    jurisdiction: { digits: '312555' },
    carrierIdentification: { digits: '0288' },
    genericName: { name: 'ACME' },
    genericAddress: { typeOfAddress: 3, digits: '8005550111' },
    hopCounter: 15,
  };

  test("the IAM gets a TMR and loses ANSI's parameters, and CON comes back as ACM and ANM", () => {
    const { london, chicago, reasons } = gateway();
    chicago.call(5003, LONDON, OWN);
    const [iam] = london.got('IAM 1');
    expect(codes(iam).filter((code) => code > Param.genericNumber)).toEqual([]);
    expect(
      ['transmissionMediumRequirement', 'callingPartysCategory', 'hopCounter'].map((name) => get(iam, name)),
    ).toEqual([0, 15, 14]);
    expect(get(iam, 'userServiceInformation').layer1Protocol).toBe(3);
    expect(get(iam, 'callingPartyNumber')).toMatchObject({ digits: '13125550100', natureOfAddress: 4 });
    expect(get(iam, 'genericNumber')).toMatchObject({ qualifier: 6, digits: '18005550111', screening: 0 });
    expect(reasons).toContain("Charge number: ITU's ISUP does not have it");
    london.send('CON', 1, { backwardCallIndicators: { isdnAccess: true }, connectedNumber: { digits: '44' } });
    const [acm, anm] = chicago.got('ACM 5003', 'ANM 5003');
    expect([get(acm, 'backwardCallIndicators').isdnAccess, codes(anm)]).toEqual([true, []]);
    expect(reasons).toContain('CON is not in ANSI ISUP, and leaves as ACM and ANM');
  });

  test.each([
    ['9090a2', 3],
    ['8890', 2],
    ['8890218f', 2],
    ['8990', 2],
  ])('the user service information %s gives TMR %i', (usi, tmr) => {
    const { london, chicago } = gateway();
    chicago.call(5000, LONDON, {}, [{ code: Param.userServiceInformation, value: Buffer.from(usi, 'hex') }]);
    expect(get(london.got('IAM 1')[0], 'transmissionMediumRequirement')).toBe(tmr);
  });

  test('a multirate call gets cause 65, and a number that is too short 3, both at once', () => {
    const { chicago } = gateway();
    chicago.call(5000, LONDON, { userServiceInformation: { transferCapability: 8, transferRate: 19 } });
    chicago.call(5001, '31');
    chicago.got('REL 5000 #65', 'REL 5001 #3');
  });

  test('an emergency call has priority, in overload too', () => {
    const { node, london, chicago } = gateway();
    node.setAdmission({ level: 0, refuse: 1, refusePriority: false });
    chicago.call(5000, LONDON, { callingPartysCategory: 0xe0 });
    expect(get(london.got('IAM 1')[0], 'callingPartysCategory')).toBe(11);
  });

  test('a ported number is restored for a network that knows no such portability', () => {
    const { london, chicago } = gateway(gatewayConfig({ routes: [{ prefix: '1416', choices: ['london'] }] }));
    chicago.call(5000, '4165550000', { genericAddress: { typeOfAddress: 0xc0, digits: '4165559876' } });
    expect(get(london.got('IAM 1')[0], 'calledPartyNumber').digits).toBe('14165559876');
  });

  test('between two ANSI groups only the hop counter changes', () => {
    const { chicago, denver } = gateway();
    const unknown = [{ code: 0xfc, value: Uint8Array.of(1) }];
    chicago.call(5000, '3035550123', OWN, unknown);
    const values = { calledPartyNumber: { digits: '3035550123', natureOfAddress: 3 }, ...OWN, hopCounter: 14 };
    const [iam] = denver.got('IAM 5000');
    expect(hex(iam.bytes)).toBe(hex(encode(build('IAM', 5000, values, unknown, ANSI), ANSI)));
    expect(codes(iam)).toContain(AnsiParam.chargeNumber);
    denver.send('REL', 5000, { causeIndicators: { cause: 26, codingStandard: 2, location: 4 } });
    expect(get(chicago.got('REL 5000 #26')[0], 'causeIndicators').codingStandard).toBe(2);
  });
});

describe('causes', () => {
  test.each([
    [23, 2, 1],
    [26, 2, 1],
    [45, 2, 8],
    [51, 2, 63],
    [17, 0, 17],
    [27, 0, 27],
  ])('ANSI cause %i of coding standard %i is %i, in the record too', (cause, codingStandard, meant) => {
    const { london, chicago, records } = gateway();
    london.call(1, CHICAGO);
    chicago.send('REL', 5000, { causeIndicators: { cause, codingStandard, location: 4 } });
    expect(get(london.got(`REL 1 #${meant}`)[0], 'causeIndicators')).toEqual({
      cause: meant,
      codingStandard: 0,
      location: 4,
    });
    expect(records[0].cause).toBe(meant);
  });

  test.each([
    [8, 45, 2],
    [25, 25, 2],
    [26, 31, 0],
    [17, 17, 0],
  ])("Q.850's cause %i is %i of coding standard %i", (cause, mapped, codingStandard) => {
    const { london, chicago } = gateway();
    chicago.call(5000, LONDON);
    london.send('REL', 1, { causeIndicators: { cause } });
    expect(get(chicago.got(`REL 5000 #${mapped}`)[0], 'causeIndicators').codingStandard).toBe(codingStandard);
  });

  test("a hop counter that runs out is ANSI's own cause 25", () => {
    const { chicago } = gateway();
    chicago.call(5000, LONDON, { hopCounter: 1 });
    expect(get(chicago.got('REL 5000 #25')[0], 'causeIndicators').codingStandard).toBe(2);
  });
});
