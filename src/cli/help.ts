import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command, Option } from 'commander';
import { Help } from 'commander';

const PACKAGE = fileURLToPath(new URL('../..', import.meta.url));

/** The help names examples and pages as they lie in the package, which need not be the working directory. */
export function withPackagePaths(text: string): string {
  if (relative(PACKAGE, '.') === '') return text;
  const home = /^[\w./@+-]+$/.test(PACKAGE) ? PACKAGE : `'${PACKAGE.replaceAll("'", "'\\''")}'`;
  return text.replace(/(?<=[\s(])(?:config|docs|examples)\/[\w/-]*/g, (path) =>
    existsSync(join(PACKAGE, path.replace(/[^/]*$/, ''))) ? `${home}${path}` : path,
  );
}

/** Before any command is added, since each takes this over when it is made. */
export function configureHelp(program: Command): Command {
  const optionDescription = (option: Option) =>
    `${option.mandatory ? 'required: ' : ''}${new Help().optionDescription(option)}`;
  return program
    .configureHelp({ optionDescription })
    .configureOutput({ writeOut: (text) => void process.stdout.write(withPackagePaths(text)) });
}
