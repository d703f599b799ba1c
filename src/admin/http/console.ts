/** Serves the web console and its two libraries from the package. */
import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FastifyInstance } from 'fastify';

const BUILT = fileURLToPath(new URL('../../../dist/admin/console/', import.meta.url));

const TYPES: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

function inPackage(name: string, file: string): string {
  return join(dirname(createRequire(import.meta.url).resolve(`${name}/package.json`)), file);
}

/** The page's one inline script is its import map, which is allowed by its hash. */
function policyFor(page: string): string {
  const importMap = /<script type="importmap">(.*?)<\/script>/s.exec(page)?.[1] ?? '';
  const hash = createHash('sha256').update(importMap.replaceAll('\r\n', '\n')).digest('base64');
  return [
    "default-src 'none'",
    `script-src 'self' 'sha256-${hash}'`,
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

export async function serveConsole(app: FastifyInstance): Promise<void> {
  const files = new Map([
    ['lib/preact.js', inPackage('preact', 'dist/preact.module.js')],
    ['lib/hooks.js', inPackage('preact', 'hooks/dist/hooks.module.js')],
    ['lib/jsx-runtime.js', inPackage('preact', 'jsx-runtime/dist/jsxRuntime.module.js')],
    ['lib/uplot.js', inPackage('uplot', 'dist/uPlot.esm.js')],
    ['lib/uplot.css', inPackage('uplot', 'dist/uPlot.min.css')],
  ]);
  for (const file of await readdir(BUILT, { recursive: true })) files.set(file, join(BUILT, file));

  const options = { schema: { hide: true }, config: { open: true } };
  for (const [name, path] of files) {
    const type = TYPES[extname(name)];
    if (type) app.get(`/console/${name}`, options, async (_, reply) => reply.type(type).send(await readFile(path)));
  }
  app.get('/', options, async (_, reply) => {
    const page = await readFile(join(BUILT, 'index.html'), 'utf8');
    return reply.type('text/html; charset=utf-8').header('content-security-policy', policyFor(page)).send(page);
  });
}
