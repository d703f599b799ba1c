import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../src/config/index.js';
import { startNode } from '../../src/node/index.js';
import { hex, until } from '../m3ua/support.js';
import { ROOT } from '../support/process.js';
import { startLibss7 } from './libss7-bridge.js';
import { answer, buildDriver, release } from './libss7-process.js';

const NUMBER = '442079460000';

async function network(context) {
  const driver = buildDriver(context);
  const text = readFileSync(join(ROOT, 'config/interop/libss7.yaml'), 'utf8').replace(/:291\d/g, ':0');
  const node = await startNode(parseConfig(`${text}overload: { enabled: false }\n`).config);
  onTestFinished(() => node.stop());
  const exchanges = await Promise.all(
    node.signalling.links().map((link) => startLibss7(driver, node.config.node.pointCode, link)),
  );
  for (const exchange of exchanges) await exchange.reports('GRS', { cic: 1, last: 8 });

  /** Every circuit is idle, and libss7 has neither reported nor logged anything more. */
  const settled = async () => {
    await until(() => expect(node.exchange.groups().map(({ idle }) => idle)).toEqual([8, 8, 8]));
    expect(exchanges.map((exchange) => exchange.leftOver())).toEqual(
      exchanges.map(() => ({ events: [], complaints: '' })),
    );
  };
  await settled();
  const [paris, london, leeds] = exchanges;
  return { node, paris, london, leeds, settled };
}

test('calls: answered, cleared from either side, busy, unrouted and cranked back', async (context) => {
  const { paris, london, leeds, settled } = await network(context);

  paris.order('IAM', 3, NUMBER);
  let { cic } = await london.reports('IAM', {
    called: `${NUMBER}#`,
    calledNature: 4,
    calling: '33199001234',
    presentation: 1,
    category: 10,
    tmr: 3,
  });
  london.order('ACM', cic);
  await paris.reports('ACM', { cic: 3 });
  london.order('CPG', cic, 1);
  await paris.reports('CPG', { cic: 3, progress: 1 });
  for (const message of ['ANM', 'SUS', 'RES']) {
    london.order(message, cic, 1);
    await paris.reports(message, { cic: 3 });
  }
  await release(paris, 3, london, cic);
  await settled();

  london.order('IAM', 5, '33199005678');
  ({ cic } = await paris.reports('IAM', { called: '33199005678#' }));
  paris.order('CON', cic);
  await london.reports('CON', { cic: 5 });
  await release(paris, cic, london, 5);
  await settled();

  paris.order('IAM', 3, NUMBER);
  await release(london, (await london.reports('IAM')).cic, paris, 3, 17);
  await settled();

  paris.order('IAM', 3, '99912345');
  await paris.reports('REL', { cic: 3, cause: 3 });
  await settled();

  paris.order('IAM', 3, NUMBER);
  ({ cic } = await london.reports('IAM'));
  london.order('REL', cic, 34);
  await london.reports('RLC', { cic });
  ({ cic } = await leeds.reports('IAM', { called: `${NUMBER}#`, calling: '33199001234' }));
  await answer(paris, 3, leeds, cic);
  await release(paris, 3, leeds, cic);
  await settled();
});

test('overlap: digits are collected until there is a route, passed on after that, and kept for a crankback', async (context) => {
  const { node, paris, london, leeds, settled } = await network(context);
  paris.order('IAM-incomplete', 1, '442');
  await until(() => expect(node.exchange.counters.activeCalls).toBe(1));
  // libss7 can take a SAM but not send one.
  paris.inject(hex('0100 02 0200 03 80 7009'));
  let { cic } = await london.reports('IAM', { called: '442079' });
  paris.inject(hex('0100 02 0200 03 00 6400'));
  await london.reports('SAM', { cic, digits: '4600' });

  london.order('REL', cic, 34);
  await london.reports('RLC');
  ({ cic } = await leeds.reports('IAM', { called: '4420794600' }));
  paris.inject(hex('0100 02 0200 03 80 000f'));
  await leeds.reports('SAM', { cic, digits: '00#' });
  await answer(paris, 1, leeds, cic);
  await release(paris, 1, leeds, cic);
  await settled();
});

test('resets and blocking, from either side', async (context) => {
  const { node, paris, london, leeds, settled } = await network(context);
  const callVia = async (callee) => {
    paris.order('IAM', 2, NUMBER);
    const { cic } = await callee.reports('IAM');
    await answer(paris, 2, callee, cic);
    return cic;
  };

  let cic = await callVia(london);
  london.order('RSC', cic);
  await london.reports('RLC', { cic });
  await paris.reports('REL', { cic: 2 });
  await settled();

  london.order('CGB', 1, 7);
  await london.reports('CGBA', { cic: 1, last: 7, status: '1111111' });
  expect(await callVia(london)).toBe(8);
  await release(paris, 2, london, 8);
  london.order('BLO', 8);
  await london.reports('BLA', { cic: 8 });
  await release(paris, 2, leeds, await callVia(leeds));
  london.order('CGU', 1, 7);
  await london.reports('CGUA', { cic: 1, last: 7, status: '1111111' });
  london.order('UBL', 8);
  await london.reports('UBA', { cic: 8 });
  await settled();

  cic = await callVia(london);
  node.exchange.block('paris', [5]);
  await paris.reports('BLO', { cic: 5 });
  node.exchange.block('paris', [7, 8]);
  await paris.reports('CGB', { cic: 7, last: 8, status: '11' });
  paris.order('GRS', 1, 8);
  await paris.reports('GRA', { cic: 1, last: 8, status: '00001011' });
  await london.reports('REL', { cic });
  node.exchange.unblock('paris', [5]);
  await paris.reports('UBL', { cic: 5 });
  node.exchange.unblock('paris', [7, 8]);
  await paris.reports('CGU', { cic: 7, last: 8, status: '11' });
  node.exchange.reset('leeds', [4]);
  await leeds.reports('RSC', { cic: 4 });
  await settled();
});
