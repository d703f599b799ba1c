import { expect, test } from 'vitest';
import { createProgram } from '../../src/cli/program.js';
import { PAGES, stepsOf, wordsOf } from './pages.js';
import { Reader } from './reader.js';

/** These are held against the flags, and not run. */
const NEEDS_MORE = [
  /--connect|--listen|--attach|--voice|config\/interop|config\/lab\.yaml --search/, // another stack, or a node beside it
  /^tandem conform (--html|my-exchange|config\/conform)|^tandem run config\/conform/, // test/conform runs the whole suite
  /trunk\.pcapng|^curl -N/,
];

/** What makes a long run short. Of a flag that is given twice, the last counts. */
const SHORTER = [
  [/^tandem lab(?!.*--calls)/, ' --calls 2 --hold 100ms'],
  [/^tandem load (?!--neighbours-of)/, ' --duration 200ms'],
  [/^tandem plan simulate/, ' --calls 1000'],
];

const BESIDE_THE_LAB = ['README.md', 'docs/operating.md'];
const isRun = (command) => /^(tandem|curl) /.test(command) && !NEEDS_MORE.some((pattern) => pattern.test(command));

/** A line without what differs from run to run: figures, ids, and the spacing that follows from them. */
const shapeOf = (line) =>
  line
    .replace(/\b\w+-\w+\b(?<=\d\w*|\d\w*-\w+)/g, '0')
    .replace(/\d[\d.,:]*( m?s\b)?/g, '0')
    .replace(/[\s─]+/g, '');

test.for(PAGES)('%s: every command has those flags', async (page) => {
  for (const { command = '' } of stepsOf(page)) {
    const typed = /(?:^|\| |exec node )tandem (.*)/.exec(command)?.[1];
    if (!typed) continue;
    const program = createProgram().hook('preAction', () => Promise.reject(new Error('understood')));
    await expect(program.parseAsync(wordsOf(typed), { from: 'user' }), command).rejects.toThrow('understood');
  }
});

const WITH_COMMANDS = PAGES.filter((page) => stepsOf(page).some(({ command = '' }) => isRun(command)));

test.for(WITH_COMMANDS)('%s: its commands work, and print what it shows', { timeout: 300_000 }, async (page) => {
  const reader = new Reader();
  if (BESIDE_THE_LAB.includes(page)) await reader.startLab();
  if (page === 'docs/decoder.md') await reader.run('tandem lab --calls 2');
  for (const { file, text, command, shown } of stepsOf(page)) {
    if (file) reader.save(file, text);
    // The lab has the port of a first node's console.
    if (file || !isRun(command) || (BESIDE_THE_LAB.includes(page) && /^tandem (run|call|load) /.test(command)))
      continue;
    const printed = await reader.run(command + (SHORTER.find(([pattern]) => pattern.test(command))?.[1] ?? ''));
    const shapes = printed.split('\n').map(shapeOf);
    const missing = shown.filter((line) => !/^\s*…?$/.test(line) && !shapes.includes(shapeOf(line)));
    expect(missing, `${command}\n${printed}`).toEqual([]);
  }
});
