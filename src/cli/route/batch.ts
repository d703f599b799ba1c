/** Keeps a plan under regression test: one call a line in, one result a line out. */

import { once } from 'node:events';
import { text as readAll } from 'node:stream/consumers';
import { z } from 'zod';
import { type ExplainOptions, type Explanation, explainCall } from '../../callcontrol/explain/index.js';
import { LIMITS, readTextFile } from '../../config/index.js';
import { InputError, messageOf } from '../../errors.js';
import type { Router } from '../../routing/index.js';
import { printable } from '../../util/printable.js';
import { EXIT } from '../exit.js';

const expectation = z.strictObject({ groups: z.array(z.string()).optional(), cause: z.int().nullable().optional() });
const anyKeys = z.looseObject({});

function parseLine(text: string) {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new InputError(`this is not JSON (${messageOf(error)})`);
  }
  const { name, expect, ...call } = anyKeys.safeParse(json).data ?? {};
  const expected = expectation.nullish().safeParse(expect);
  if (!expected.success) throw new InputError('expect: write it as {"groups": ["a", "b"], "cause": null}');
  return { name, expect: expected.data ?? undefined, call };
}

/** How the result differs from what the line expects. A key that `expect` leaves out is not compared. */
function differences(expect: z.output<typeof expectation>, result: Pick<Explanation, 'groups' | 'cause'>): string[] {
  return (['groups', 'cause'] as const)
    .filter((key) => expect[key] !== undefined && JSON.stringify(expect[key]) !== JSON.stringify(result[key]))
    .map((key) => `expected ${key} ${JSON.stringify(expect[key])}, got ${JSON.stringify(result[key])}`);
}

/** A line that can't be read gets a result with `error`, and the others still run. Returns the exit status. */
export async function runBatch(path: string, router: Router, options: ExplainOptions): Promise<number> {
  const file = path === '-' ? 'standard input' : path;
  const text = path === '-' ? await readAll(process.stdin) : readTextFile(path, LIMITS.tableBytes).text;
  const counts = { calls: 0, checked: 0, failed: 0, unreadable: 0 };
  const complain = (line: number, what: string) => process.stderr.write(`${printable(`${file}:${line}: ${what}`)}\n`);

  for (const [index, written] of text.split('\n').entries()) {
    const trimmed = written.trim();
    if (trimmed === '' || trimmed.startsWith('#') || trimmed.startsWith('//')) continue;
    const line = index + 1;
    counts.calls++;
    let result: object;
    try {
      const { name, expect, call } = parseLine(trimmed);
      // The calls of a file follow one another, so that a share can be tested for its ratio.
      const { groups, cause, steps } = explainCall(router, call, { ...options, count: true });
      const faults = expect && differences(expect, { groups, cause });
      if (faults) counts.checked++;
      if (faults?.length) {
        counts.failed++;
        complain(line, `${name === undefined ? '' : `${name}: `}${faults.join('; ')}`);
      }
      result = { line, name, groups, cause, ...(faults && { ok: faults.length === 0, expect }), steps };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      counts.unreadable++;
      complain(line, error.message);
      result = { line, error: error.message };
    }
    if (!process.stdout.write(`${JSON.stringify(result)}\n`)) await once(process.stdout, 'drain');
  }

  const { calls, checked, failed, unreadable } = counts;
  if (calls === 0) throw new InputError(`${file} has no calls; write one JSON object a line`);
  if (checked > 0) process.stderr.write(`${checked - failed} of ${checked} as expected\n`);
  if (unreadable > 0) process.stderr.write(`${unreadable} of ${calls} lines could not be read\n`);
  return unreadable > 0 ? EXIT.usage : failed > 0 ? EXIT.failed : EXIT.ok;
}
