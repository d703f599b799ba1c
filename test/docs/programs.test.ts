import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, scratch, start } from '../support/process.js';
import { blocksOf, PAGES } from './pages.js';

test("the manual's programs have the right types, and those of the library's page print what they say", {
  timeout: 180_000,
}, async () => {
  const cwd = scratch();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/tandem'));
  symlinkSync(join(ROOT, 'node_modules/@types'), join(cwd, 'node_modules/@types'));
  cpSync(join(ROOT, 'config'), join(cwd, 'config'), { recursive: true });
  const programs = PAGES.flatMap((page) =>
    blocksOf(page)
      .filter(({ language }) => language === 'js' || language === 'ts')
      .map(({ text }, index) => ({ page, text, file: `${basename(page, '.md')}-${index}.mjs` })),
  );
  for (const { file, text } of programs) writeFileSync(join(cwd, file), text);

  const flags = '--noEmit --allowJs --checkJs --strict --skipLibCheck --module nodenext --target es2023 --types node';
  const tsc = [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags.split(' '), ...programs.map(({ file }) => file)];
  expect(await start(process.execPath, tsc, { cwd }).exited).toMatchObject({ stdout: '', status: 0 });

  const whole = programs.filter(({ page }) => page === 'docs/library.md');
  expect(whole.length).toBeGreaterThanOrEqual(3);
  for (const { file, text } of whole) {
    const said = [...text.matchAll(/console\.log\(.*; \/\/ (.*)/g)].map(([, line]) => `${line}\n`).join('');
    expect(await start(process.execPath, [file], { cwd }).exited, file).toEqual({
      status: 0,
      stdout: said,
      stderr: '',
    });
  }
});
