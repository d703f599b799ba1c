import { parse } from 'node:path';
import {
  type Config,
  check,
  type Finding,
  firstConfig,
  foreignCountry,
  loadConfig,
  nodeSchema,
} from '../config/index.js';
import { InputError } from '../errors.js';
import { joinedConfig } from '../lab/joined-config.js';
import { linksTo, neighboursOf } from '../lab/neighbours.js';
import { networksOf } from '../variant/index.js';
import { flagName, refuseFlags } from './flag-values.js';
import { checkOutputs, writeConfiguration } from './output-files.js';

export interface InitFlags {
  readonly name?: string;
  readonly pointCode?: string;
  readonly countryCode?: string;
  readonly join?: string;
  readonly as?: string;
  readonly force?: boolean;
}

const SCHEMA = new URL('../../config/tandem.schema.json', import.meta.url);

const forShell = (word: string) =>
  /^[\w./@+][\w./@+-]*$/.test(word) ? word : `'${word.replace(/^-/, './-').replaceAll("'", "'\\''")}'`;

/** London's numbers for drama, or digits that mean nothing. */
const numberIn = (countryCode: string) => (countryCode === '44' ? '+442079460000' : `+${countryCode}15550100`);

function identityOf(written: Pick<InitFlags, 'name' | 'pointCode' | 'countryCode'>) {
  const findings: Finding[] = [];
  const node = check(nodeSchema, written, [], findings);
  if (node) return node;
  throw new InputError(findings.map(({ path, message }) => `${flagName(String(path[0]))}: ${message}`).join('\n'));
}

function first(file: string, flags: InitFlags): void {
  refuseFlags(flags, ['as'], 'needs --join');
  const { name = 'tandem', pointCode = '2-100-1', countryCode = '43' } = flags;
  const node = identityOf({ name, pointCode, countryCode });
  if (!writeConfiguration(file, firstConfig(node, SCHEMA), flags.force)) return;
  const [path, number] = [forShell(file), numberIn(foreignCountry(node.countryCode))];
  console.log(`Wrote ${file}. \`tandem init second.yaml --join ${path}\` writes a node that is joined to it.
Start it:
  tandem run ${path}
Then, in another terminal, play its neighbours and put calls through:
  tandem call --neighbours-of ${path} --called ${number}
  tandem load --neighbours-of ${path} --number ${number} --rate 20 --duration 3s`);
}

/** The neighbour whose place the new node takes, and how many come after it. */
function placeIn(config: Config, path: string, flags: InitFlags) {
  const networks = networksOf(config);
  const places = neighboursOf(config).filter(({ pointCode }) => linksTo(config, pointCode).length > 0);
  if (places.length === 0) throw new InputError(`${path} has no link to any of its groups; add one to join it by`);
  const wanted = flags.pointCode && identityOf({ name: 'new', pointCode: flags.pointCode, countryCode: '1' }).pointCode;
  const index = places.findLastIndex(
    ({ pointCode, groups }) =>
      (flags.pointCode === undefined || pointCode === wanted) &&
      (flags.as === undefined || groups.some(({ name }) => name === flags.as)),
  );
  const place = places[index];
  if (place) return { place, portStep: places.length - index };
  const known = places.flatMap(({ groups }) =>
    groups.map((group) => `${group.name} (${networks.format(group.pointCode)})`),
  );
  throw new InputError(
    `the new node takes the place of a neighbour of ${path}; name one with --as: ${known.join(', ')}`,
  );
}

function joined(file: string, path: string, flags: InitFlags): void {
  if (file !== '-') checkOutputs({ join: file }, [path]);
  const { config } = loadConfig(path);
  const { place, portStep } = placeIn(config, path, flags);
  const [group] = place.groups;
  const own = config.node.countryCode;
  const { name, countryCode } = identityOf({
    name: flags.name ?? (file === '-' ? place.name : parse(file).name),
    pointCode: '1',
    countryCode: flags.countryCode ?? group?.countryCode ?? (group?.network === 'national' ? own : foreignCountry(own)),
  });
  const text = joinedConfig(config, place, { name, countryCode, portStep }, SCHEMA);
  if (!writeConfiguration(file, text, flags.force)) return;
  const both = `${forShell(path)} ${forShell(file)}`;
  const from = config.groups.find((each) => !place.groups.includes(each) && each.direction !== 'out');
  const call = `--neighbours-of ${both}${from ? ` --from ${forShell(`${config.node.name}/${from.name}`)}` : ''}`;
  console.log(`Wrote ${file}: ${name} is the exchange at the far end of ${config.node.name}'s group ${group?.name}.
Check the two, and start each in a terminal of its own:
  tandem check ${both}
  tandem run ${forShell(path)}
  tandem run ${forShell(file)}
Then play the exchanges around them, and put calls through both:
  tandem call ${call} --called ${numberIn(countryCode)}
  tandem load ${call} --number ${numberIn(countryCode)} --rate 20 --duration 3s`);
}

export function runInit(file: string, flags: InitFlags): void {
  if (flags.join === undefined) first(file, flags);
  else joined(file, flags.join, flags);
}
