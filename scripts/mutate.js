// Mutation testing with Stryker, outside CI: a seeded sample of an area's lines, against that area's tests.
//   npm install --no-save @stryker-mutator/core@9 @stryker-mutator/vitest-runner@9
//   node scripts/mutate.js AREA [LINES] [SEED]
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const AREAS = {
  callcontrol: {
    source: 'src/callcontrol',
    tests: ['callcontrol/*', 'routing/{interworking,live}', 'media/{calls,failures}'],
  },
  routing: {
    source: 'src/routing',
    tests: ['routing/{advice,controls,interworking,live,properties,selection,standard-tables}'],
  },
  state: { source: 'src/state', tests: ['state/{codec,gate,format}'] },
  mtp: { source: 'src/transport/mtp', tests: ['transport/destination', 'm3ua/{gateway,procedures,routes}'] },
};

const [name, count = '40', seed = '1'] = process.argv.slice(2);
const area = AREAS[name];
if (!area) throw new Error(`name an area: ${Object.keys(AREAS).join(', ')}`);

const rank = (range) => createHash('sha256').update(`${seed} ${range}`).digest('hex');
const decides = (line) => /\b(if|return|for)\b|[<>=!]=|&&|\|\|/.test(line) && !/^\s*(\/[/*]|\*)/.test(line);
const mutate = readdirSync(area.source, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => join(area.source, file))
  .flatMap((file) =>
    readFileSync(file, 'utf8')
      .split('\n')
      .flatMap((line, index) => (decides(line) ? `${file}:${index + 1}-${index + 1}` : [])),
  )
  .sort((a, b) => rank(a).localeCompare(rank(b)))
  .slice(0, Number(count));

const vitest = `.mutation-${name}.config.js`;
const include = area.tests.map((each) => `test/${each}.test.ts`);
writeFileSync(vitest, `export default ${JSON.stringify({ test: { include, testTimeout: 60_000 } })};`);
mkdirSync('.build', { recursive: true });
const settings = join('.build', `mutation-${name}.json`);
writeFileSync(
  settings,
  JSON.stringify({
    testRunner: 'vitest',
    vitest: { configFile: vitest, related: false },
    mutate,
    // The wording of reasons is not behaviour.
    mutator: { excludedMutations: ['StringLiteral'] },
    ignoreStatic: true,
    ignorePatterns: ['!dist'],
    // Stryker would rewrite it through an API that this TypeScript lacks.
    tsconfigFile: 'none',
    concurrency: 1,
    timeoutMS: 30_000,
    dryRunTimeoutMinutes: 15,
    reporters: ['clear-text', 'progress-append-only'],
    clearTextReporter: { logTests: false, reportTests: false },
    tempDirName: `.build/mutants-${name}`,
  }),
);
process.exitCode = spawnSync('npx', ['stryker', 'run', settings], { stdio: 'inherit' }).status ?? 1;
rmSync(vitest);
