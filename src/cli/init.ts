import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { check, type Finding, firstConfig, nodeSchema } from '../config/index.js';
import { InputError, messageOf } from '../errors.js';
import { flagName } from './flag-values.js';

export interface InitFlags {
  readonly name: string;
  readonly pointCode: string;
  readonly countryCode: string;
  readonly force?: boolean;
}

export function runInit(file: string, { force, ...identity }: InitFlags): void {
  const findings: Finding[] = [];
  const node = check(nodeSchema, identity, [], findings);
  if (!node)
    throw new InputError(findings.map(({ path, message }) => `${flagName(String(path[0]))}: ${message}`).join('\n'));
  const text = firstConfig(node, new URL('../../config/tandem.schema.json', import.meta.url));
  if (file === '-') {
    process.stdout.write(text);
    return;
  }
  if (/\.json$/i.test(file)) throw new InputError(`${file}: what init writes is YAML with comments; name a .yaml file`);
  if (!force && existsSync(file)) throw new InputError(`${file} is there already; name another, or add --force`);
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { flag: force ? 'w' : 'wx' });
  } catch (error) {
    throw new InputError(`${file} cannot be written: ${messageOf(error)}`);
  }
  process.stdout.write(`Wrote ${file}. Next:
  tandem check ${file}
  tandem route ${file} --from home --called +442079460000
  tandem run ${file}
`);
}
