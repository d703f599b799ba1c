import { defineConfig } from 'vitest/config';
import everything from './vitest.config.js';

/** `npm test`: what needs no root, no other program and no waiting. `./scripts/test` runs everything. */
const DAILY = [
  'callcontrol/*',
  'config/{load,networks,route-files}',
  'conform/scenario',
  'isup/codec',
  'layout',
  'load/simulated-exchange',
  'm3ua/{codec,errors,gateway,notation,procedures,routes,settings}',
  'm2pa/{level2,mtp3}',
  'media/{codec,transactions,config,calls,failures}',
  'node/call-log',
  'planning/links',
  'routing/{advice,controls,interworking,live,selection,standard-tables}',
  'simulation/storm',
  'state/codec',
  'surface/*',
  'transport/destination',
  'util/*',
];

export default defineConfig({
  test: { ...everything.test, include: DAILY.map((name) => `test/${name}.test.ts`) },
});
