import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/process.js';

const CORE = ['isup', 'variant', 'routing', 'callcontrol', 'simulation'];
const OPEN_TO_ALL = ['errors.js', 'log.js', 'util', 'variant'];

/** The table of docs/architecture.md. */
const MAY_IMPORT = {
  util: [],
  isup: [],
  variant: ['isup'],
  transport: [],
  decoder: ['transport', 'isup'],
  routing: ['isup'],
  callcontrol: ['isup', 'routing'],
  simulation: ['callcontrol', 'routing'],
  state: ['isup', 'callcontrol'],
  media: ['callcontrol'],
  jobs: ['state', 'callcontrol', 'routing'],
  config: ['transport', 'isup', 'routing', 'callcontrol', 'state', 'media'],
  admin: ['decoder', 'transport', 'isup', 'routing', 'callcontrol', 'state', 'config', 'media'],
  tester: ['transport', 'isup'],
  planning: ['transport', 'isup', 'routing', 'callcontrol', 'simulation', 'config'],
  node: ['transport', 'isup', 'routing', 'callcontrol', 'state', 'jobs', 'config', 'admin', 'media'],
  lab: ['transport', 'isup', 'routing', 'callcontrol', 'config', 'tester', 'node', 'media'],
  conformance: ['transport', 'isup', 'callcontrol', 'config', 'tester', 'node', 'media'],
};

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((file) => ending.test(file))
    .map((file) => join(folder, file));

/** Each import of a folder of src/, with its target: another such folder, or a package. */
function importsOf(folder) {
  return filesIn(`src/${folder}`, /\.tsx?$/).flatMap((file) =>
    [...read(file).matchAll(/(?:^(?:import|export|\}).* from |^import |\bimport\()'([^']+)'/gm)].map(([, path]) => {
      const local = path.startsWith('.');
      return { file, local, target: local ? join(dirname(file), path).split('/')[1] : path };
    }),
  );
}

test('every folder has its place in the table', () => {
  const folders = readdirSync(join(ROOT, 'src'), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(folders.map(({ name }) => name).sort()).toEqual([...Object.keys(MAY_IMPORT), 'cli'].sort());
});

test.each(Object.entries(MAY_IMPORT))('%s imports only what it may', (folder, allowed) => {
  const imports = importsOf(folder);
  expect(imports).not.toEqual([]);
  expect(
    imports.filter(({ local, target }) => local && ![folder, ...allowed, ...OPEN_TO_ALL].includes(target)),
  ).toEqual([]);
});

test('MTP routing knows no protocol', () => {
  const files = filesIn('src/transport/mtp', /\.ts$/);
  expect(files.filter((file) => /from '\.\.\/(m3ua|m2pa)\//.test(read(file)))).toEqual([]);
});

test('tests and benchmarks share only their rigs', () => {
  const reaching = (folder, others) =>
    filesIn(folder, /\.[jt]s$/).filter((file) => new RegExp(`from '(\\.\\./)+(${others})/`).test(read(file)));
  expect([...reaching('test', 'bench'), ...reaching('bench', 'test'), ...reaching('rigs', 'test|bench')]).toEqual([]);
});

/** The first circle in a graph, as the path round it. */
function circleIn(edges: Map<string, string[]>) {
  const cleared = new Set();
  const walk = (path: string[]) => {
    const last = path.at(-1);
    if (path.indexOf(last) < path.length - 1) return path.slice(path.indexOf(last));
    if (cleared.has(last)) return undefined;
    for (const next of edges.get(last) ?? []) {
      const circle = walk([...path, next]);
      if (circle) return circle;
    }
    cleared.add(last);
    return undefined;
  };
  return [...edges.keys()].map((file) => walk([file])).find(Boolean);
}

test('no files import each other in a circle at run time', () => {
  expect(circleIn(new Map(Object.entries({ a: ['b'], b: ['c', 'd'], d: ['b'] })))).toEqual(['b', 'd', 'b']);
  const targetsOf = (file) =>
    [...read(file).matchAll(/^(?:import|export) (?!type )[^;]*?'(\.[^']+)\.js';/gm)].map(([, path]) =>
      join(dirname(file), path),
    );
  const edges = new Map(filesIn('src', /\.tsx?$/).map((file) => [file.replace(/\.tsx?$/, ''), targetsOf(file)]));
  expect(edges.get('src/callcontrol/dispatch')).toContain('src/callcontrol/call/incoming');
  expect(circleIn(edges)).toBeUndefined();
});

test('call control changes the state of a circuit or a call only through the table of transitions', () => {
  const assignments = filesIn('src/callcontrol', /\.ts$/).flatMap(
    (file) => read(file).match(/\.state = \S+?[(;]/g) ?? [],
  );
  expect(assignments).toEqual(['.state = transition(', '.state = transition(']);
});

test.each(CORE)('%s does no I/O, waits for nothing, and has no clock or dice of its own', (folder) => {
  expect(importsOf(folder).filter(({ local, target }) => !local && !['zod', 'tinyqueue'].includes(target))).toEqual([]);
  const impure =
    /\b(async |await |setTimeout|setInterval|setImmediate|Date\.now|performance\.now|Math\.random|process\.\w)/;
  const code = (file) => read(file).replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, '');
  expect(filesIn(`src/${folder}`, /\.ts$/).filter((file) => impure.test(code(file)))).toEqual([]);
});

test('the README lists every page, and no link in the docs is broken', () => {
  const pages = filesIn('docs', /\.md$/);
  expect(pages.filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);

  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = ['README.md', ...pages].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
