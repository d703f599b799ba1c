// The hooks of tester.yaml: each operator action, as a request to a Tandem node's API.
// Status 0 is done. For `alarm` it is yes, and 1 is no. Any other status breaks the test.
const [address, action, ...words] = process.argv.slice(2);

async function request(path, body, method = 'POST') {
  const change = { method, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await fetch(`http://${address}/api/v1/${path}`, body && change);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

async function alarmRaised([pointCode, since]) {
  const { items } = await request('alarms?limit=1000');
  return items.some(({ subject, lastAt }) => subject === pointCode && lastAt >= since);
}

async function congest([level]) {
  await request('congestion', { level: Number(level) }, 'PUT');
  return true;
}

async function perform([group, cics, kind]) {
  const [path, body] = {
    block: ['block', { kind }],
    unblock: ['unblock', { kind }],
    reset: ['reset'],
    checkContinuity: ['continuity-check'],
    breakPath: ['faulty', { faulty: true }],
    mendPath: ['faulty', { faulty: false }],
    jam: ['faulty', { faulty: true }],
    unjam: ['faulty', { faulty: false }],
  }[action];
  await request(`groups/${encodeURIComponent(group)}/${path}`, { cics, ...body });
  return true;
}

try {
  process.exitCode = (await ({ alarm: alarmRaised, congest }[action] ?? perform)(words)) ? 0 : 1;
} catch (error) {
  console.error(error.cause?.message ?? error.message);
  process.exitCode = 2;
}
