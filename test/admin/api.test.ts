import { describe, expect, test } from 'vitest';
import * as schemas from '../../src/admin/schemas/index.js';
import { parsePointCode } from '../../src/transport/index.js';
import { ANSWERED, http, startRig, until } from './rig.js';

describe('reading', () => {
  test('every list is there by its plain name, in the shape that the OpenAPI document gives', async () => {
    const { api, place } = await startRig();
    await place();
    await api.post('controls', { kind: 'skip', group: 'paris' });
    await api.post('links/paris/down');
    const lists = {
      links: [schemas.Link, 3],
      destinations: [schemas.Destination, 3],
      groups: [schemas.Group, 4],
      circuits: [schemas.Circuit, 92],
      calls: [schemas.Call, 1],
      controls: [schemas.Control, 1],
    };
    for (const [name, [schema, total]] of Object.entries(lists)) {
      const page = await api.get(name);
      expect(schemas.pageOf(schema).parse(page), name).toEqual(page);
      expect(page.items, name).toHaveLength(total);
    }
    const status = await api.get('status');
    expect(schemas.Status.parse(status)).toEqual(status);
    expect(status).toMatchObject({ pointCode: '2-100-1', ready: true, calls: { active: 1 }, circuits: { busy: 2 } });
    expect(await api.get('groups/london-satellite')).toMatchObject({ cics: '17-31', satellite: true, idle: 15 });
  });

  test('the OpenAPI document describes each operation, its parameters and its answer', async () => {
    const { api } = await startRig();
    const { openapi, paths } = await api.get('/openapi.json');
    expect(openapi).toBe('3.1.0');
    expect(Object.keys(paths)).toEqual(expect.arrayContaining(['/health', '/ready', '/metrics', '/api/v1/events']));
    const operations = Object.entries(paths).filter(([path]) => path.startsWith('/api/v1/'));
    for (const [path, methods] of operations) {
      for (const { summary, responses, parameters = [] } of Object.values(methods)) {
        expect(summary, path).toBeTruthy();
        expect(responses[200].content, path).toBeTruthy();
        const inPath = parameters.filter((parameter) => parameter.in === 'path').map(({ name }) => `{${name}}`);
        expect(inPath, path).toEqual(path.match(/\{\w+\}/g) ?? []);
      }
    }
    expect(paths['/api/v1/calls'].get.parameters.map(({ name }) => name)).toContain('number');
    const { schema } = paths['/api/v1/groups/{group}/block'].post.requestBody.content['application/json'];
    expect(schema.properties.kind.enum).toEqual(['maintenance', 'hardware']);
    expect(JSON.stringify(paths['/api/v1/controls'].post.requestBody)).toContain('call-gap');
  });

  test('pages of circuits run across groups, and filters count over all pages', async () => {
    const { api } = await startRig();
    const all = (await api.get('circuits')).items;
    const pages = await Promise.all(
      [0, 25, 50, 75, 100].map((offset) => api.get(`circuits?limit=25&offset=${offset}`)),
    );
    expect(pages.flatMap(({ items }) => items)).toEqual(all);
    expect(pages.map(({ total }) => total)).toEqual([92, 92, 92, 92, 92]);
    const some = await api.get('circuits?cics=15-17&limit=2&offset=3');
    expect(some).toMatchObject({ total: 8, items: [{ group: 'london-cable', cic: 15 }, { cic: 17 }] });
  });

  test('metrics are named tandem_*, count calls, and get no series from what peers send', async () => {
    const { api, complete, stations, node } = await startRig();
    await complete();
    await complete('+442079460034');
    await complete('+99912345');
    const before = await api.get('/metrics');
    const lines = (text) => text.split('\n').filter((line) => line && !line.startsWith('#'));
    expect(lines(before).filter((line) => !/^tandem_\w+(\{.*\})? \d[\d.e+-]*$/.test(line))).toEqual([]);
    expect(lines(before)).toEqual(
      expect.arrayContaining([
        'tandem_calls_total 3',
        'tandem_calls_answered_total 2',
        'tandem_crankbacks_total 1',
        'tandem_calls_released_total{cause="3"} 1',
        'tandem_calls_released_total{cause="16"} 2',
        'tandem_group_outgoing_total{group="london-cable"} 2',
        'tandem_group_answered_total{group="paris"} 1',
        'tandem_call_setup_seconds_count 2',
        'tandem_circuits{group="graz",state="idle"} 31',
        'tandem_link_up{link="london"} 1',
      ]),
    );

    for (let call = 0; call < 5; call++) await complete(`+99${call}12345`);
    for (let cic = 100; cic < 200; cic++) {
      stations.graz.signalling.transfer(node.config.node.pointCode, 0, Uint8Array.of(cic, 0, 0x12));
    }
    const alarm = await until('alarms', async () =>
      (await api.get('alarms?state=event')).items.find(({ count }) => count === 100),
    );
    expect(alarm).toMatchObject({
      kind: 'unequipped-cic',
      subject: '2-100-2',
      text: expect.stringContaining('CIC 199'),
    });
    const series = (text) => lines(text).map((line) => line.replace(/ \S+$/, ''));
    const added = series(await api.get('/metrics')).filter((name) => !series(before).includes(name));
    expect(added).toEqual(['tandem_alarms_total{kind="unequipped-cic"}']);
    await api.ok('DELETE', 'alarms');
    expect((await api.get('alarms')).total).toBe(0);
  });

  test('the history has the calls of each second, and gives only what is new', async () => {
    const { api, complete } = await startRig();
    await complete('+442079460017');
    const { samples, causeNames } = await until('a sample', async () => {
      const history = await api.get('history');
      return history.causeNames[17] && history;
    });
    expect(causeNames).toEqual({ 17: 'user busy' });
    expect(samples.reduce((sum, { calls }) => sum + calls, 0)).toBe(1);
    expect((await api.get(`history?since=${samples.at(-1).at}`)).causeNames).toEqual({});
  });
});

describe('actions', () => {
  test('block, unblock and reset reach the far end, show in the circuits, and are logged', async () => {
    const { api, received, logged, place } = await startRig();
    received.london.length = 0;
    expect(await api.post('groups/london-cable/block', { cics: 5 })).toEqual({
      message: 'blocked CIC 5 of london-cable',
    });
    await api.post('groups/london-cable/block', { cics: '7-9', kind: 'hardware' });
    expect(
      (await api.get('circuits?state=blocked')).items.map(({ cic, localBlocks }) => `${cic} ${localBlocks}`),
    ).toEqual(['5 maintenance', '7 hardware', '8 hardware', '9 hardware']);
    await api.post('groups/london-cable/unblock', { cics: [5] });
    await api.post('groups/london-cable/unblock', { cics: [7, 8, 9], kind: 'hardware' });
    await api.post('groups/london-cable/reset', { cics: 3 });
    await until('the messages', () => received.london.length === 5);
    expect(received.london).toEqual(['BLO 5', 'CGB 7', 'UBL 5', 'CGU 7', 'RSC 3']);
    expect(logged).toContainEqual({
      msg: 'operator action',
      action: 'POST /api/v1/groups/london-cable/block',
      request: { cics: 5 },
      client: '127.0.0.1',
      result: 'blocked CIC 5 of london-cable',
    });

    await api.post('groups/london-cable/block');
    await place();
    expect((await api.get('calls')).items[0]).toMatchObject({
      overflowed: true,
      attempts: [{ group: 'london-satellite' }],
    });
  });

  test('a bearer that is marked faulty fails its continuity check', async () => {
    const { api, received, place } = await startRig();
    const { cic } = await place();
    expect((await api.send('POST', 'groups/graz/continuity-check', { cics: cic })).status).toBe(409);
    await api.post('groups/paris/faulty', { cics: 4 });
    expect((await api.get('circuits?state=faulty')).items).toMatchObject([{ group: 'paris', cic: 4 }]);
    await api.post('groups/paris/continuity-check', { cics: 4 });
    await until('the alarm', async () =>
      (await api.get('alarms')).items.some(({ kind }) => kind === 'continuity-failed'),
    );
    expect(received.paris).toContain('CCR 4');
    await api.post('groups/paris/faulty', { cics: 4, faulty: false });
    expect((await api.get('circuits?state=faulty')).total).toBe(0);
  });

  test("a query gives the far end's answer, and says so where there is none", async () => {
    const { api, place, stations } = await startRig((config) => Object.assign(config, { timers: { t28: '1s' } }));
    const { cic } = await place();
    const { circuits, unanswered, message } = await api.post('groups/graz/query');
    expect([circuits.length, unanswered]).toEqual([31, null]);
    expect(circuits[cic - 1]).toEqual({ cic, local: 'incoming busy', remote: 'outgoing busy', mended: null });
    expect(message).toContain('none had to be mended');

    stations.paris.exchange.transfer = () => {};
    expect(await api.post('groups/paris/query', { cics: '2-4' })).toMatchObject({ circuits: [], unanswered: '2-4' });
  });

  test('a link that is taken down stays down, with an alarm that clears when it is up', async () => {
    const { api } = await startRig();
    expect((await api.get('alarms?state=active')).total).toBe(0);
    await api.post('links/london/down');
    await until('the pause', async () => !(await api.get('groups/london-cable')).reachable);
    expect(await api.get('links/london')).toMatchObject({ state: 'disabled' });
    expect((await api.get('alarms?state=active')).items.map(({ subject }) => subject).sort()).toEqual([
      '2-68-1',
      'london',
    ]);
    expect((await api.post('route', { from: 'graz', called: ANSWERED })).groups).toEqual(['paris']);
    expect((await api.post('groups/london-cable/block', { cics: 1 })).message).toContain("can't be reached");
    expect((await api.send('POST', 'groups/london-cable/query')).status).toBe(409);
    await api.post('links/london/up');
    await until('the alarms to clear', async () => (await api.get('alarms?state=active')).total === 0);
    expect((await api.get('alarms')).items).toContainEqual(
      expect.objectContaining({ subject: 'london', state: 'cleared' }),
    );
  });

  test('a call is released toward both sides, once', async () => {
    const { api, place, whenIdle } = await startRig();
    const call = await place();
    const [{ id }] = (await api.get('calls?state=live')).items;
    await api.post(`calls/${id}/release`, { cause: 41 });
    await whenIdle();
    expect(call.cause).toBe(41);
    expect(await api.get(`calls/${id}`)).toMatchObject({ state: 'ended', cause: 41, releasedBy: 'node' });
    expect((await api.send('POST', `calls/${id}/release`)).status).toBe(409);
  });

  test('reload applies a good file, and says what is wrong with a bad one', async () => {
    const { api, config, save } = await startRig();
    config.routes.push({ prefix: '33', choices: ['paris'] });
    save();
    await api.post('reload');
    config.routes[1].choices = ['parsi'];
    save();
    const { status, body } = await api.send('POST', 'reload');
    expect([status, body.error]).toEqual([400, expect.stringMatching(/node\.json:\d+.*parsi/)]);
    expect((await api.get('route?from=graz&called=+3319900')).groups).toEqual(['paris']);
  });

  test('a faulty request names its fault, and changes nothing', async () => {
    const { api, url, node } = await startRig();
    const cases = [
      ['POST', 'groups/paris/block', { cic: 5 }, 400, /cic: unknown key.*"cics"/],
      ['POST', 'groups/paris/block?cics=5', undefined, 400, /JSON body/],
      ['POST', 'groups/paris/block', { cics: '' }, 400, /cics/],
      ['POST', 'groups/paris/block', { cics: [] }, 400, /cics/],
      ['POST', 'groups/paris/block', { cics: null }, 400, /cics/],
      ['POST', 'groups/paris/block', [5], 400, /the request/],
      ['POST', 'groups/paris/block', null, 400, /the request/],
      ['POST', 'groups/paris/block', { cics: '30-32' }, 400, /no CIC 32/],
      ['POST', 'groups/paris/block', { cics: '1'.repeat(70_000) }, 413, /64 KiB/],
      ['POST', 'groups/pariss/block', {}, 404, /did you mean "paris"/],
      ['POST', 'links/oslo/down', undefined, 404, /no link "oslo"/],
      ['POST', 'calls/7/release', undefined, 404, /no call "7"/],
      ['POST', 'route', { from: 'graz' }, 400, /called/],
      ['POST', 'controls', { kind: 'block' }, 400, /code-block/],
      ['POST', 'controls', { kind: 'skip', group: 'oslo' }, 400, /no group "oslo"/],
      ['POST', 'controls', { kind: 'skip', group: 'paris', expiresIn: 'soon' }, 400, /expiresIn/],
      ['DELETE', 'controls/9', undefined, 404, /no control/],
      ['GET', 'calls?limit=5000', undefined, 400, /limit.*1000/],
      ['GET', 'calls?state=up', undefined, 400, /state/],
      ['GET', 'calls?group=oslo', undefined, 404, /no group "oslo"/],
      ['GET', 'calls/%zz', undefined, 400, /url/],
      ['GET', 'trunks', undefined, 404, /openapi\.json/],
    ];
    for (const [method, path, body, status, error] of cases) {
      const answer = await api.send(method, path, body);
      expect([answer.status, answer.body.error], `${path} ${JSON.stringify(body)?.slice(0, 40)}`).toEqual([
        status,
        expect.stringMatching(error),
      ]);
    }
    const headers = { 'content-type': 'application/json' };
    const broken = await http(`${url}api/v1/groups/paris/block`, { method: 'POST', headers, body: '{cics: 5}' });
    expect([broken.status, broken.body.error]).toEqual([400, expect.stringContaining('no JSON')]);
    expect(node.exchange.groups().find(({ pointCode }) => pointCode === parsePointCode('2-16-1')).idle).toBe(31);
  });
});

describe('routing and controls', () => {
  test('a query explains the route by the live state, and marks what the IAM would gain', async () => {
    const { api } = await startRig();
    await api.post('groups/london-cable/block');
    const result = await api.post('route', { from: 'graz', called: ANSWERED });
    expect(schemas.RouteResult.parse(result)).toEqual(result);
    expect(result.groups).toEqual(['london-satellite', 'paris']);
    expect(result.steps).toContainEqual(expect.objectContaining({ group: 'london-cable', outcome: 'removed' }));
    expect(result.iam.parameters[0].fields).toContainEqual(
      expect.objectContaining({ label: 'satellites', was: expect.stringContaining('0') }),
    );
    expect(await api.post('route', { from: 'graz', called: '+999' })).toMatchObject({
      groups: [],
      cause: 3,
      iam: null,
    });
  });

  test.for([
    [{ kind: 'code-block', prefix: '+4420', percent: 50 }, ['released', 'london-cable']],
    [{ kind: 'call-gap', prefix: '44', interval: 60_000 }, ['london-cable', 'released']],
    [{ kind: 'cancel-to', group: 'london-cable' }, ['released', 'released']],
    [{ kind: 'skip', group: 'london-cable' }, ['london-satellite', 'london-satellite']],
    [{ kind: 'temporary-route', prefix: '44', group: 'paris', position: 'first' }, ['paris', 'paris']],
  ])('%j acts on calls, and shows in their reasons', async ([spec, ways]) => {
    const { api, complete } = await startRig();
    const { id } = await api.post('controls', spec);
    const calls = [await complete('+442079460001'), await complete('+442079460002')];
    expect(calls.map(({ attempts }) => attempts[0]?.group ?? 'released')).toEqual(ways);
    expect(JSON.stringify(calls.map(({ trace }) => trace.events))).toContain(`control ${id} (${spec.kind}`);
    expect((await api.get('controls')).items).toMatchObject([{ id, offered: 2 }]);
    await api.ok('DELETE', `controls/${id}`);
    expect((await complete()).attempts[0].group).toBe('london-cable');
  });

  test('an explanation says why a group has no circuit', async () => {
    const { api, node, place } = await startRig();
    const reasons = async (more = {}) => {
      const { steps } = await api.post('route', { from: 'graz', called: ANSWERED, ...more });
      return steps.filter(({ step, outcome }) => step === 'state' && outcome === 'removed').map(({ reason }) => reason);
    };
    await api.post('groups/london-cable/block', { cics: '2-15' });
    await place();
    expect(await reasons()).toEqual(['it has no idle circuit: 1 busy, 14 blocked here']);
    await api.post('links/london/down');
    await until('the pause', () => node.exchange.groups().some(({ reachable }) => !reachable));
    const away = "its exchange can't be reached";
    expect(await reasons({ busy: ['paris'] })).toEqual([away, away, 'it has no idle circuit']);
  });

  test('cancel-from stops the overflow until it expires', async () => {
    const { api } = await startRig();
    const call = { from: 'graz', called: ANSWERED, busy: ['london-cable'] };
    const { expiresAt } = await api.post('controls', { kind: 'cancel-from', group: 'london-cable', expiresIn: '1h' });
    expect((await api.post('route', call)).cause).toBe(34);
    expect((await api.post('route', { ...call, at: expiresAt })).groups[0]).toBe('london-satellite');
    await api.post('controls', { kind: 'skip', group: 'paris', expiresIn: '200ms' });
    await until('the expiry', async () => (await api.get('controls')).total === 1);
  });
});
