/** What the manual tells its reader to type. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/process.js';

export const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);

export const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

export const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w*)\n([\s\S]*?)^```/gm)].map(([, language, text]) => ({ language, text }));

const withoutRemark = (line) => line.replace(/\s+# .*$|\s+&$/, '');

/**
 * In the page's order: commands, and files to save. A `console` block has commands after `$`, each with lines of its
 * output. A block of YAML or JSON is a file where its first line is a comment with the name.
 */
export function stepsOf(page) {
  return blocksOf(page).flatMap(({ language, text }) => {
    const file = /^# ([\w-]+\.(?:yaml|jsonl))\n/.exec(text)?.[1];
    if (file) return { file, text };
    const joined = text.replace(/ \\\n\s*/g, ' ');
    if (language === 'sh')
      return joined.split('\n').flatMap((line) => (line ? { command: withoutRemark(line), shown: [] } : []));
    if (language !== 'console') return [];
    return joined
      .split(/^\$ /m)
      .slice(1)
      .map((part) => part.split('\n'))
      .map(([line, ...shown]) => ({ command: withoutRemark(line), shown }));
  });
}

export const wordsOf = (command) => command.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'|'$/g, ''));
