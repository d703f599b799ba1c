import { check, type Finding, firstConfig, nodeSchema } from '../config/index.js';
import { InputError } from '../errors.js';
import { flagName } from './flag-values.js';
import { writeConfiguration } from './output-files.js';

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
  if (!writeConfiguration(file, text, force)) return;
  process.stdout.write(`Wrote ${file}. Next:
  tandem check ${file}
  tandem route ${file} --from home --called +442079460000
  tandem run ${file}
`);
}
