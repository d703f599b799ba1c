/** libss7's own MTP3 and ISUP on M2PA links, as ITU and as ANSI. All that is asserted is what libss7 reports. */
import { expect, onTestFinished, test } from 'vitest';
import { configFrom } from '../../src/config/index.js';
import { startNode } from '../../src/node/index.js';
import { QUICK } from '../m2pa/rig.js';
import { until } from '../m3ua/support.js';
import { startLibss7OnM2pa } from './libss7-bridge.js';
import { answer, buildDriver, release } from './libss7-process.js';

const [OURS, OURS_IN_US] = [4897, 0xf5_10_01];
const FAR_ENDS = {
  // In ITU's label, libss7 sends its link test with SLC 0 whatever the link's is.
  london: { own: 4641, adjacent: OURS, variant: 'itu', slc: 0 },
  chicago: { own: 0xf5_10_02, adjacent: OURS_IN_US, variant: 'ansi', slc: 5 },
  denver: { own: 0xf5_10_03, adjacent: OURS_IN_US, variant: 'ansi', slc: 0 },
};

async function gateway(context) {
  const driver = buildDriver(context);
  const ends = Object.entries(FAR_ENDS);
  const networkOf = (variant) => (variant === 'ansi' ? { signallingNetwork: 'us' } : {});
  const { config } = configFrom({
    node: { name: 'new-york', pointCode: OURS, countryCode: '1' },
    signallingNetworks: [{ name: 'us', variant: 'ansi', pointCode: OURS_IN_US }],
    overload: { enabled: false },
    links: ends.map(([name, { own, variant, slc }]) => ({
      ...{ name, ...networkOf(variant), protocol: 'm2pa', transport: 'tcp', listen: '127.0.0.1:0' },
      ...{ adjacent: own, slc, destinations: [own] },
    })),
    groups: ends.map(([name, { own, variant }]) => ({
      ...{ name, ...networkOf(variant), pointCode: own, hunting: 'lowest' },
      ...(variant === 'ansi' ? { network: 'national', cics: '5000-5023' } : { cics: '1-24' }),
    })),
    routes: [
      ['44', 'london'],
      ['1312', 'chicago'],
      ['1303', 'denver'],
    ].map(([prefix, name]) => ({ prefix, choices: [name] })),
  });
  const node = await startNode({ ...config, links: config.links.map((link) => ({ ...link, ...QUICK })) });
  onTestFinished(() => node.stop());
  const exchanges = ends.map(([, end], index) =>
    startLibss7OnM2pa(driver, { ...end, port: node.signalling.links()[index].local.port }),
  );
  for (const [index, exchange] of exchanges.entries()) {
    // libss7 is up only when its link test has passed and it has had our TRA.
    const first = index === 0 ? 1 : 5000;
    await until(() => expect(exchange.leftOver().events).toHaveLength(2));
    expect(exchange.leftOver().events.splice(0)).toEqual(
      expect.arrayContaining([
        { event: 'up', cic: 0 },
        { event: 'GRS', cic: first, last: first + 23 },
      ]),
    );
    expect(exchange.takeLog()).not.toMatch(/Dropping|Mismatch|not UP/);
  }
  const settled = async () => {
    await until(() => expect(node.exchange.groups().map(({ idle }) => idle)).toEqual([24, 24, 24]));
    expect(exchanges.map((exchange) => exchange.leftOver())).toEqual(
      exchanges.map(() => ({ events: [], complaints: '' })),
    );
  };
  await settled();
  const [london, chicago, denver] = exchanges;
  return { node, london, chicago, denver, settled };
}

test('a call from an ITU libss7 reaches an ANSI one, and back, and one goes between two ANSI ones', async (context) => {
  const { london, chicago, denver, settled } = await gateway(context);
  london.order('IAM', 3, '13125550123');
  await chicago.reports('IAM', {
    cic: 5000,
    called: '3125550123',
    calledNature: 3,
    calling: '33199001234',
    callingNature: 4,
    presentation: 1,
    category: 10,
  });
  await answer(london, 3, chicago, 5000);
  await release(london, 3, chicago, 5000);
  await settled();

  chicago.order('IAM', 5007, '+442079460000');
  await london.reports('IAM', {
    cic: 1,
    called: '442079460000',
    calledNature: 4,
    calling: '13125550100',
    callingNature: 4,
    tmr: 3,
    category: 15,
    charge: '',
    jurisdiction: '',
    name: '',
  });
  london.order('CON', 1);
  for (const message of ['ACM', 'ANM']) await chicago.reports(message, { cic: 5007 });
  await release(london, 1, chicago, 5007);
  await settled();

  chicago.order('IAM', 5007, '3035550123');
  await denver.reports('IAM', {
    cic: 5000,
    called: '3035550123',
    calling: '3125550100',
    charge: '3125550199',
    line: 70,
    jurisdiction: '312555',
    name: 'ACME',
  });
  await release(denver, 5000, chicago, 5007, 17);
  await settled();
});

test('blocking and reset from either side, in both variants', async (context) => {
  const { node, london, chicago, settled } = await gateway(context);
  for (const [name, far, first] of [
    ['london', london, 1],
    ['chicago', chicago, 5000],
  ]) {
    const range = { cic: first, last: first + 3, status: '1111' };
    for (const [order, argument, report, fields] of [
      ['BLO', '', 'BLA', { cic: first }],
      ['UBL', '', 'UBA', { cic: first }],
      ['CGB', first + 3, 'CGBA', range],
      ['CGU', first + 3, 'CGUA', range],
      ['RSC', '', 'RLC', { cic: first }],
      ['GRS', first + 3, 'GRA', { ...range, status: '0000' }],
    ]) {
      far.order(order, first, argument);
      await far.reports(report, fields);
    }
    // As ANSI, libss7 sends a GRS twice, and awaits both answers.
    if (far === chicago) await far.reports('GRA', { cic: first });
    node.exchange.block(name, [first + 8, first + 9]);
    await far.reports('CGB', { cic: first + 8, status: '11' });
    node.exchange.unblock(name, [first + 8, first + 9]);
    await far.reports('CGU', { cic: first + 8, status: '11' });
    node.exchange.reset(name, [first + 8]);
    await far.reports('RSC', { cic: first + 8 });
    await settled();
  }
});
