import { expect, test } from 'vitest';
import { namespace, needNamespaces } from '../support/namespace.js';
import { ROOT } from '../support/process.js';
import { needUsrsctp } from './engines.js';

test('usrsctp: a link comes back when a neighbour that hung under traffic restarts on its port', async (context) => {
  needNamespaces(context);
  await needUsrsctp(context);
  const network = await namespace();
  network.sh('ip address add 10.9.0.1/32 dev lo');
  const { stdout } = await network.start(process.execPath, ['test/transport/run-restart.js'], { cwd: ROOT }).exited;
  expect(JSON.parse(stdout)).toMatchObject({ recovered: true });
});
