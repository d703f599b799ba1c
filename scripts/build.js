// Type-checks the source and compiles it into dist/, with the web console. It builds only what is stale, beside dist/,
// which it replaces when all is done: an interrupted build leaves the last one as it was.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mendGlobalInstall } from './global-install.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const [source, dist, workshop] = ['src', 'dist', '.build'].map((name) => join(root, name));
const CONSOLE = join('admin', 'console');
const STAMP = '.built-from.json';

/** npm hides what `prepare` prints, so a terminal is told directly. */
function say(text) {
  try {
    if (process.env.npm_lifecycle_event !== 'prepare' || process.stderr.isTTY) throw new Error('it is not hidden');
    writeFileSync('/dev/tty', `\r${text}\n`, { flag: 'r+' });
  } catch {
    console.error(text);
  }
}

function run(command, args, env = process.env) {
  const { status, error } = spawnSync(command, args, { cwd: root, env, stdio: ['ignore', 2, 2] });
  if (status !== 0) throw error ?? new Error('the build failed');
}

function hashOf(files) {
  const hash = createHash('sha256');
  for (const file of files.toSorted().filter(existsSync))
    hash.update(`${relative(root, file)}\0`).update(readFileSync(file));
  return hash.digest('hex');
}

/** The console reads the types of the API, so it is stale whenever the rest is. */
function fingerprint() {
  const files = readdirSync(source, { recursive: true })
    .filter((file) => /\.\w+$/.test(file))
    .map((file) => join(source, file));
  const ofConsole = (file) => file.startsWith(join(source, CONSOLE));
  const tools = ['tsconfig.json', 'package-lock.json', 'scripts/build.js'].map((file) => join(root, file));
  return {
    node: hashOf([...tools, ...files.filter((file) => !ofConsole(file))]),
    console: hashOf(files.filter(ofConsole)),
  };
}

function builtFrom() {
  try {
    return JSON.parse(readFileSync(join(dist, STAMP), 'utf8'));
  } catch {
    return {};
  }
}

/** For a global install from git, npm puts this checkout's own dependencies elsewhere, so they are fetched here. */
function compiler() {
  if (!existsSync(join(root, 'node_modules/typescript'))) {
    say('Installing what the build needs…');
    const { npm_config_global, npm_config_location, npm_config_prefix, ...env } = process.env;
    run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], env);
  }
  return join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
}

function compileConsole(tsc, folder, output) {
  const project = join(folder, 'tsconfig.json');
  const compilerOptions = {
    outDir: join(output, CONSOLE),
    paths: { '#schemas': [join(output, 'admin/schemas/index.d.ts')] },
  };
  writeFileSync(project, JSON.stringify({ extends: join(source, CONSOLE, 'tsconfig.json'), compilerOptions }));
  run(process.execPath, [tsc, '-p', project]);
  const filter = (file) => !/\.(tsx?|json)$/.test(file);
  cpSync(join(source, CONSOLE), join(output, CONSOLE), { recursive: true, filter });
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code === 'EPERM';
  }
}

/** A folder of this process's own. Those that interrupted builds have left go. */
function makeFolder() {
  const folder = join(workshop, String(process.pid));
  for (const name of existsSync(workshop) ? readdirSync(workshop) : []) {
    if (Number(name) === process.pid || !isRunning(Number(name)))
      rmSync(join(workshop, name), { recursive: true, force: true });
  }
  mkdirSync(folder, { recursive: true });
  return folder;
}

function build(wanted, consoleOnly) {
  say(`Building ${consoleOnly ? "Tandem's console" : 'Tandem'}…`);
  const tsc = compiler();
  const folder = makeFolder();
  const output = join(folder, 'dist');
  try {
    if (consoleOnly) cpSync(dist, output, { recursive: true, filter: (file) => file !== join(dist, CONSOLE) });
    else run(process.execPath, [tsc, '-p', '.', '--outDir', output]);
    compileConsole(tsc, folder, output);
    writeFileSync(join(output, STAMP), JSON.stringify(wanted));
    if (existsSync(dist)) renameSync(dist, join(folder, 'old'));
    renameSync(output, dist);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const [wanted, built] = [fingerprint(), builtFrom()];
try {
  mendGlobalInstall(root);
  if (wanted.node !== built.node || wanted.console !== built.console) build(wanted, wanted.node === built.node);
} catch (error) {
  console.error(`tandem: ${error.message}`);
  process.exitCode = 1;
}
