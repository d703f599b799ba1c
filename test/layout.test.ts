import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/process.js';

const CORE = ['isup', 'routing', 'callcontrol', 'simulation'];
const OPEN_TO_ALL = ['errors.js', 'log.js', 'util'];

/** The table of docs/architecture.md. */
const MAY_IMPORT = {
  util: [],
  transport: [],
  isup: [],
  routing: ['isup'],
  callcontrol: ['isup', 'routing'],
  simulation: ['callcontrol', 'routing'],
  state: ['callcontrol'],
  jobs: ['state', 'callcontrol', 'routing'],
  config: ['transport', 'isup', 'routing', 'callcontrol', 'state'],
  admin: ['transport', 'isup', 'routing', 'callcontrol', 'state', 'config'],
  tester: ['transport', 'isup'],
  planning: ['transport', 'isup', 'routing', 'callcontrol', 'simulation', 'config'],
  node: ['transport', 'isup', 'routing', 'callcontrol', 'state', 'jobs', 'config', 'admin'],
  lab: ['transport', 'isup', 'routing', 'callcontrol', 'config', 'tester', 'node'],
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
