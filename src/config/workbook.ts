/** The sheets of an .xlsx workbook as CSV. They are read by a process of their own, which has limits and is waited for. */

import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { LIMITS } from './limits.js';
import { ConfigError } from './problems.js';

const READER = fileURLToPath(new URL('../../dist/config/workbook-reader.js', import.meta.url));

export interface Sheet {
  readonly name: string;
  /** One line for each row. */
  readonly text: string;
}

export const isWorkbook = (bytes: Buffer): boolean => bytes.toString('hex', 0, 4) === '504b0304';

export function sheetsOf(file: string, bytes: Buffer): Sheet[] {
  const { status, stdout } = spawnSync(process.execPath, [`--max-old-space-size=${LIMITS.workbookHeapMiB}`, READER], {
    input: bytes,
    encoding: 'utf8',
    maxBuffer: LIMITS.tableBytes,
    timeout: LIMITS.workbookMs,
    killSignal: 'SIGKILL',
  });
  if (status === 0) return JSON.parse(stdout) as Sheet[];
  const reason = status === 2 ? stdout : 'it takes more time or memory than the limits allow';
  throw new ConfigError([
    { file, message: `this cannot be read as an .xlsx workbook (${reason}); save a sheet as CSV` },
  ]);
}
