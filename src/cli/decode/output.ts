import { once } from 'node:events';
import type { Warn } from '../../decoder/index.js';

export async function write(text: string): Promise<void> {
  if (text !== '' && !process.stdout.write(text)) await once(process.stdout, 'drain');
}

export function warnAbout(path?: string): Warn {
  return (text) => console.error(`tandem: ${path === undefined ? '' : `${path}: `}${text}`);
}
