// All that a program can be written against, read off a built checkout. To list a release:
//   node test/surface/surface.js CHECKOUT > test/fixtures/released-surface.json
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Command } from 'commander';

const load = (root, file) => import(pathToFileURL(join(root, file)));

/** Types too, which only the declarations have. */
function declaredIn(file) {
  const text = readFileSync(file, 'utf8');
  const all = (pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
  return [
    ...all(/^export (?:declare )?(?:abstract )?(?:interface|type|class|function|const) (\w+)/gm),
    ...all(/^export (?:type )?\{([^}]*)\}/gm).flatMap((names) => names.match(/\w+(?=\s*(,|$))/g) ?? []),
    ...all(/^export (?:type )?\* from '(.+)\.js'/gm).flatMap((path) => declaredIn(join(dirname(file), `${path}.d.ts`))),
  ];
}

/** The methods of a class, and the keys of a table. TypeScript's private methods are no promise. */
function membersOf(name, value, declarations) {
  if (typeof value === 'object' && !Array.isArray(value)) return Object.keys(value).map((key) => `${name}.${key}`);
  const declared = new RegExp(`^export declare class ${name}\\b.*?^\\}`, 'ms').exec(declarations)?.[0] ?? '';
  return Object.getOwnPropertyNames(value.prototype ?? {})
    .filter((key) => key !== 'constructor' && !declared.includes(`private ${key};`))
    .map((key) => `${name}#${key}`);
}

async function exportsOf(root) {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const declarations = readdirSync(join(root, 'dist'), { recursive: true })
    .filter((file) => file.endsWith('.d.ts'))
    .map((file) => readFileSync(join(root, 'dist', file), 'utf8'))
    .join('\n');
  const lists = Object.entries(exports).map(async ([entry, { types, default: code }]) => {
    if (!types) return [entry];
    const values = Object.entries(await load(root, code));
    return [
      ...declaredIn(join(root, types)).map((name) => `declares ${name}`),
      ...values.flatMap(([name, value]) => [name, ...membersOf(name, value, declarations)]),
    ].map((line) => `${entry} ${line}`);
  });
  return (await Promise.all(lists)).flat();
}

async function commandsOf(root) {
  const program = new Command('tandem');
  for (const file of readdirSync(join(root, 'dist/cli/commands')).filter((name) => name.endsWith('.js'))) {
    (await load(root, `dist/cli/commands/${file}`)).register(program);
  }
  const walk = (command, path) => [
    path,
    ...command.options.flatMap(({ long, short, argChoices = [] }) => [
      ...[long, short].filter(Boolean).map((flag) => `${path} ${flag}`),
      ...argChoices.map((choice) => `${path} ${long} ${choice}`),
    ]),
    ...command.commands.flatMap((sub) =>
      [sub.name(), ...sub.aliases()].flatMap((name) => walk(sub, `${path} ${name}`)),
    ),
  ];
  return walk(program, 'tandem');
}

/** The path of every key in a JSON Schema, with the words that it takes. */
function keysOf(schema, path) {
  const alternatives = [...(schema.anyOf ?? []), ...(schema.oneOf ?? []), ...(schema.allOf ?? [])];
  return [
    ...(schema.enum ?? []).map((word) => `${path}=${word}`),
    ...alternatives.flatMap((each) => keysOf(each, path)),
    ...(schema.items ? keysOf(schema.items, `${path}[]`) : []),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, each]) => [
      `${path}.${key}`,
      ...keysOf(each, `${path}.${key}`),
    ]),
  ];
}

function routesOf({ paths }) {
  const schemaOf = (body) => body?.content?.['application/json']?.schema ?? {};
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { parameters = [], requestBody, responses }]) =>
      [
        '',
        ...parameters.map(({ name }) => `takes ${name}`),
        ...keysOf(schemaOf(requestBody), 'body'),
        ...keysOf(schemaOf(responses[200]), 'answer'),
      ].map((line) => `${method.toUpperCase()} ${path} ${line}`.trim()),
    ),
  );
}

const metricsOf = (text) =>
  [...text.matchAll(/^(?:# TYPE (tandem\w+ \w+)|(tandem\w+)\{(.*)\})/gm)].flatMap(
    ([, typed, name, labels]) => typed ?? [...labels.matchAll(/(\w+)="/g)].map(([, label]) => `${name} by ${label}`),
  );

export async function surfaceOf(root) {
  const { configFrom, startNode } = await load(root, 'dist/index.js');
  const { jsonSchema } = await load(root, 'dist/config/index.js');
  const { config } = configFrom({
    node: { name: 'surface', pointCode: 1, countryCode: '43' },
    links: [{ name: 'link', role: 'ipsp', transport: 'tcp', listen: '127.0.0.1:0', destinations: [2] }],
    groups: [{ name: 'group', pointCode: 2, cics: '1-2' }],
    api: { listen: '127.0.0.1:0' },
  });
  const node = await startNode(config);
  const get = (path) => fetch(new URL(path, node.apiUrl));
  try {
    const surface = {
      exports: await exportsOf(root),
      commands: await commandsOf(root),
      configuration: keysOf(jsonSchema(), ''),
      http: routesOf(await (await get('/openapi.json')).json()),
      metrics: metricsOf(await (await get('/metrics')).text()),
    };
    return Object.fromEntries(Object.entries(surface).map(([part, lines]) => [part, [...new Set(lines)].sort()]));
  } finally {
    await node.stop();
  }
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  console.log(JSON.stringify(await surfaceOf(resolve(process.argv[2])), null, 1));
}
