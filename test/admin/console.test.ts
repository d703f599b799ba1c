/** The console in Chromium. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { readCapture } from '../../src/transport/pcap/index.js';
import { need, onPath } from '../support/needs.js';
import { startTandem } from '../support/process.js';
import { CRANKED_BACK, clientOf, startRig, until } from './rig.js';

vi.setConfig({ testTimeout: 180_000 });

const program = ['chromium', 'chromium-browser', 'google-chrome'].find(onPath);
let launching;
afterAll(async () => (await launching)?.close());

/** The test fails if the page throws, breaks its security policy, or asks any other server for anything. */
async function open(context, url: string, options = {}) {
  need(context, program !== undefined, 'chromium');
  launching ??= chromium.launch({
    executablePath: execFileSync('sh', ['-c', `command -v ${program}`], { encoding: 'utf8' }).trim(),
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
  });
  const page = await (await launching).newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => request.url().includes(new URL(url).host) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  const panel = (name: string | RegExp) => page.getByRole('region', { name });
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  const go = (name: string) => page.getByRole('navigation', { name: 'Views' }).getByRole('link', { name }).click();
  return { page, panel, press, go };
}

const shows = (locator, text: string | RegExp) => locator.filter({ hasText: text }).first().waitFor();

test('in the lab, a newcomer finds why a call was rerouted, and blocks a circuit', async (context) => {
  const lab = startTandem(['lab', '--api', '127.0.0.1:0', '--no-pcap', '--brief', '--rate', '5', '--hold', '1s']);
  const [url] = await lab.printed(/http:\S+(?=\n)/);
  const { page, panel, press, go } = await open(context, url);

  await shows(panel('Network'), /london active.*london-cable/);
  await shows(panel('Release causes'), 'user busy');
  await shows(panel('Links'), 'london');
  expect(await page.getByRole('button', { name: /Reload/ }).count()).toBe(0);
  await shows(panel('Call rate'), /offered [1-9]/);
  expect(await page.locator('.network path').count()).toBe((await clientOf(url).get('groups')).total);
  const inked = await panel('Call rate')
    .locator('canvas')
    .evaluate((canvas) => canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean));
  expect(inked).toBe(true);

  await page.getByRole('link', { name: 'see why' }).click();
  await page.locator('tbody').hover();
  await page.locator('tbody a').first().click();
  await shows(page.locator('.story'), /london-cable.*refused it with cause 34.*rerouted on new-york/);
  await shows(panel('Why this route'), /Rerouted to new-york.*removed.*london-cable/);
  await shows(panel(/^IAM to new-york/).locator('details.changed'), /Hop counter.*15 → 14/);
  await page.getByRole('button', { name: /REL cause 34.*from london-cable/ }).click();
  await shows(panel('REL from london-cable'), 'no circuit');
  await page.keyboard.press('ArrowDown');
  await panel('RLC to london-cable').waitFor();
  const [download] = await Promise.all([page.waitForEvent('download'), press('Download pcap')]);
  expect(readCapture(readFileSync(await download.path())).messages.length).toBeGreaterThanOrEqual(5);

  await go('Circuits');
  await page.getByRole('navigation', { name: 'Groups' }).getByRole('link', { name: 'london-cable' }).click();
  await panel('london-cable').getByRole('option', { name: 'CIC 5:' }).click();
  await press('Block');
  await page.getByRole('option', { name: /CIC 5:.*blocked here/ }).waitFor();
  expect((await clientOf(url).get('circuits?state=blocked')).items).toMatchObject([{ group: 'london-cable', cic: 5 }]);
});

test('circuits are chosen by keyboard, and the outcome of each action is shown', async (context) => {
  const { url, api, place, node } = await startRig();
  const { page, panel, press, go } = await open(context, `${url}#/circuits/paris`);
  await page.getByRole('listbox', { name: 'Circuits' }).focus();
  for (const key of ['ArrowRight', 'Shift+ArrowRight', 'Shift+ArrowRight', 'ArrowDown', 'Space'])
    await page.keyboard.press(key);
  await shows(page.locator('.selection'), '4 circuits selected');
  expect(await page.getByLabel('CICs').inputValue()).toBe('2-4,20');
  await press('Mark faulty');
  await shows(page.getByRole('status'), 'Marked as faulty CICs 2-4,20 of paris');
  await press('Query');
  await shows(panel('Circuit query').getByRole('row'), /^20idle/);
  await page.getByLabel('CICs').fill('99');
  await press('Block');
  await shows(page.getByRole('status'), 'has no CIC 99');

  await go('Controls');
  await page.getByLabel('Kind').selectOption('skip');
  await page.getByLabel('Group').selectOption('london-cable');
  await page.getByLabel('Ends after').fill('15min');
  await page.keyboard.press('Enter');
  await shows(panel('Controls in force'), /skip london-cable.*in 1[45] min/);

  await go('Route');
  await page.getByLabel('Called number').fill('+44 20 7946 0000');
  await page.getByRole('checkbox', { name: 'paris' }).check();
  await press('Route the call');
  await shows(panel('Result'), /Leaves by london-satellite.*control 1/);
  await shows(panel('The IAM as it would leave'), /satellites0 → 1/);

  await go('Route');
  await shows(panel('Result'), 'Give a number');
  expect(await page.getByLabel('Called number').inputValue()).toBe('');

  const call = await place();
  page.on('dialog', (dialog) => dialog.accept());
  await page.goto(`${url}#/calls/${(await api.get('calls')).items[0].id}`);
  await press('Release');
  await until('the release', () => call.cause === 31);
  await go('Overview');
  await panel('Links').getByRole('row', { name: 'paris' }).getByRole('button').click();
  await shows(panel('Alarms'), 'paris was taken down by the operator');
  await node.stop();
  await shows(page.getByRole('alert'), 'The node does not answer');
});

test("the key has the whole group's totals and filters, and the view outlives the node", async (context) => {
  const { url, api, node } = await startRig((config) => {
    config.groups.find(({ name }) => name === 'paris').cics = '1-1200';
  }, 1200);
  await api.post('groups/paris/block', { cics: '1101-1200' });
  const { page, panel, press, go } = await open(context, `${url}#/circuits/paris`);
  await press('blocked here 100');
  await page.getByRole('option', { name: /^CIC 1101:/ }).waitFor();
  expect(await page.getByRole('listbox', { name: 'Circuits' }).getByRole('option').count()).toBe(100);

  const before = (await api.get('status')).circuits;
  await api.post('links/paris/down');
  await page.getByRole('button', { name: 'unreachable 1,200' }).waitFor();
  await page.getByRole('button', { name: 'idle 0' }).waitFor();
  const after = { idle: before.idle - 1100, unavailable: before.unavailable + 1100 };
  expect((await api.get('status')).circuits).toMatchObject(after);
  expect(await (await fetch(`${url}metrics`)).text()).toMatch(/group="paris",state="unavailable"\S* 1200/);

  await go('Controls');
  await page.getByLabel('Level').selectOption('2');
  await press('Congest');
  await shows(panel('Act as a congested exchange'), 'Every REL carries level 2');
  await press('End it');
  await shows(panel('Act as a congested exchange'), 'follows the load');

  await node.stop();
  await page.goto(`${url}#/circuits/paris`);
  await page.getByRole('listbox', { name: 'Circuits' }).waitFor();
  await page.goto(`${url}#/circuits/london-cable`);
  await shows(page.getByRole('main'), 'once the node answers again');
});

test('after the token, every view fits a narrow screen, and text stays text', async (context) => {
  const markup = '<img src=x onerror=alert(1)><b id=made>"&amp;%2F/?#';
  const { url, api, complete } = await startRig((config) => {
    config.api.token = 'sesame';
    config.node.name = config.links[1].name = config.groups[1].name = config.routes[0].choices[0] = markup;
  });
  const { id } = await complete(CRANKED_BACK);
  await api.post('controls', { kind: 'skip', group: markup, note: markup });
  const { page, press } = await open(context, url, { viewport: { width: 360, height: 740 }, colorScheme: 'dark' });
  await page.getByLabel('Token', { exact: true }).fill('sesam');
  await press('Open the console');
  await shows(page.getByRole('alert'), 'The token is wrong');
  await page.getByLabel('Token', { exact: true }).fill('sesame');
  await page.keyboard.press('Enter');

  const views = {
    overview: '.neighbour',
    [`circuits/${encodeURIComponent(markup)}`]: '.panel:has(.grid)',
    calls: '.panel:has(.filters) tbody',
    [`calls/${id}`]: '.ladder',
    'route?from=graz&called=%2B4420': '.panel:has(.verdict) .steps',
    controls: '[aria-label="Controls in force"]',
  };
  await page.getByRole('navigation', { name: 'Views' }).waitFor();
  for (const [view, where] of Object.entries(views)) {
    await page.goto(`${url}#/${view}`);
    await shows(page.locator(where), markup);
    expect(await page.locator('#made, img[src="x"]').count(), view).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), view).toBe(360);
  }
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const dark = await background();
  await press('Use the light theme');
  expect(await background()).not.toBe(dark);
  await press('Lock');
  await page.getByLabel('Token', { exact: true }).waitFor();
});

test("the console shows a gateway, and its MGCP in a call's ladder", async (context) => {
  need(context, onPath('osmo-mgw'), 'osmo-mgw');
  const lab = startTandem(['lab', '--voice', '--api', '127.0.0.1:0', '--no-pcap', '--brief', '--rate', '3']);
  onTestFinished(async () => {
    lab.child.kill('SIGTERM');
    await lab.exited;
  });
  const [url] = await lab.printed(/http:\S+(?=\n)/);
  const { page, panel } = await open(context, url);
  await shows(panel('Media gateways'), /mgw.*up.*:2427/);

  await lab.printed(/Call 1: /);
  const [{ id }] = (await clientOf(url).get('calls?state=ended&number=12125550100')).items;
  await page.goto(`${url}#/calls/${id}`);
  await shows(page.locator('.story'), /The outgoing connection sent [1-9]\d* packets/);
  await page.getByRole('button', { name: 'CRCX to mgw' }).first().click();
  await shows(panel('CRCX to mgw'), 'M: recvonly');
});

test('pasted hex is decoded, with its framing, what else fits and what is wrong', async (context) => {
  const rig = await startRig();
  const { page, panel, go } = await open(context, rig.url);
  await go('Decode');
  const paste = (text) => page.getByRole('textbox').fill(text);

  await paste('0000  85 d0 07 19 50 05 00 0c 02 00 02 80 91   ....P........');
  await shows(panel('REL (Release), CIC 5'), /0-12-4 \(100\).*MTP3, ITU.*user busy \(17\)/);
  await paste('06001000');
  await shows(page.getByRole('main'), 'with --framing sip it is ACM');
  await page.getByLabel('Framing').selectOption('sip');
  await panel('ACM (Address complete)').waitFor();
  await paste('<img src=x>');
  await shows(page.getByRole('alert'), '"<img src=x>" is not hex');
  await paste('050013\n'.repeat(101));
  await shows(page.getByRole('alert'), '100 messages or lines at most');
});
