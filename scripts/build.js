// Type-checks the source and compiles it into dist/, with the web console.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
const CONSOLE = 'admin/console';

function compile(project) {
  const { status } = spawnSync(process.execPath, [tsc, '-p', project], { cwd: root, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

/** A command whose source has gone would still be found in dist/. The folder stays, since a node may run from it. */
function removeOrphans() {
  for (const file of readdirSync(join(root, 'dist'), { recursive: true })) {
    const source = file.replace(/\.(js|d\.ts)$/, '.ts');
    if ([file, source, `${source}x`].some((name) => existsSync(join(root, 'src', name)))) continue;
    rmSync(join(root, 'dist', file), { recursive: true, force: true });
  }
}

function copyConsoleAssets() {
  const filter = (file) => !/\.(tsx?|json)$/.test(file);
  cpSync(join(root, 'src', CONSOLE), join(root, 'dist', CONSOLE), { recursive: true, filter });
}

compile('.');
compile(join('src', CONSOLE)); // second, since it reads the API's types from dist/
copyConsoleAssets();
removeOrphans();
