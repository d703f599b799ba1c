// Runs the contract on `transport: sctp`, and prints a JSON line for each case. It changes the packet filter, so
// contract.test.ts starts it in a network of its own.
import { execFileSync } from 'node:child_process';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as engines from '../../dist/transport/engines.js';
import { bench } from './bench.js';
import { casesFor } from './contract.js';

const nft = (script) => execFileSync('nft', [script], { encoding: 'utf8' });

function route({ local }) {
  const mend = () => nft('add table inet outage; delete table inet outage');
  return {
    remote: local,
    cut: (match = 'meta l4proto sctp') =>
      nft(`table inet outage { chain in { type filter hook input priority 0; ${match} drop; }; }`),
    dropped: nextTurn, // loopback has delivered it by then
    mend,
    close: mend,
  };
}

const options = { transport: 'sctp', engine: await engines.chooseEngine({ transport: 'sctp' }) };
for (const [name, run] of casesFor(options)) {
  const opened = bench({ engines, server: options, client: options, route });
  let timer;
  const outcome = await Promise.race([
    run(opened).then(
      () => 'passed',
      (error) => error.stack,
    ),
    new Promise((resolve) => {
      timer = setTimeout(resolve, 40_000, 'timed out');
    }),
  ]);
  clearTimeout(timer);
  await opened.close();
  console.log(JSON.stringify({ engine: options.engine, name, outcome }));
}
