/** Follows a page as its reader would, beside a copy of the examples. Only the ports are moved, to free ones. */
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { freePort } from '../../rigs/ports.js';
import { ROOT, scratch, start, startTandem, TANDEM } from '../support/process.js';
import { wordsOf } from './pages.js';

const PORT = /(?<=127\.0\.0\.1:)(29\d{2,3}|808\d)\b/g;

export class Reader {
  /** Files are written here as the page has them, and used with other ports in `cwd`. */
  written = scratch();
  cwd = scratch();
  ports = new Map();
  callId = '';

  constructor() {
    for (const folder of ['config', 'examples'])
      cpSync(join(ROOT, folder), join(this.written, folder), { recursive: true });
    cpSync(this.written, this.cwd, { recursive: true });
    mkdirSync(join(this.written, 'bin'));
    writeFileSync(join(this.written, 'bin/tandem'), `#!/bin/sh\nexec '${process.execPath}' '${TANDEM}' "$@"\n`, {
      mode: 0o755,
    });
  }

  async moved(text) {
    for (const port of text.match(PORT) ?? []) if (!this.ports.has(port)) this.ports.set(port, await freePort());
    return text.replace(PORT, (port) => this.ports.get(port));
  }

  save(file, text) {
    writeFileSync(join(this.written, file), text);
  }

  async startLab() {
    const lab = startTandem(wordsOf(await this.moved('lab --api 127.0.0.1:8080 --brief --rate 10')), { cwd: this.cwd });
    await lab.printed(/Call 4: /);
  }

  /** Gives what it printed. A node goes on running. */
  async run(command) {
    for (const file of readdirSync(this.written, { recursive: true }).filter((name) => /\.(yaml|jsonl)$/.test(name)))
      writeFileSync(join(this.cwd, file), await this.moved(readFileSync(join(this.written, file), 'utf8')));
    const line = (await this.moved(command)).replace(/\bID\b/, this.callId);
    if (line.startsWith('tandem run ')) {
      const [, file] = /^tandem run (\S+)/.exec(line);
      expect(existsSync(join(this.cwd, file)), file).toBe(true);
      const node = startTandem(wordsOf(line).slice(1), { cwd: this.cwd });
      // A node that connects to another is ready once it has reached that.
      const connects = /connect:/.test(readFileSync(join(this.cwd, file), 'utf8').replace(/#.*/g, ''));
      await node.printed(connects ? /destination available/ : /"msg":"ready"/);
      return '';
    }
    const env = {
      ...process.env,
      PATH: `${join(this.written, 'bin')}:${process.env.PATH}`,
      ...(!line.includes('--config') && { TANDEM_API: await this.moved('127.0.0.1:8080') }),
    };
    const cwd = line.startsWith('tandem init') ? this.written : this.cwd;
    const { status, stdout, stderr } = await start('sh', ['-c', line.replace(/^curl /, 'curl -sSf ')], { cwd, env })
      .exited;
    expect(status, `${command}\n${stdout}${stderr}`).toBe(0);
    if (line.startsWith('tandem calls')) this.callId = stdout.split('\n')[1].split(' ')[0];
    return stdout;
  }
}
