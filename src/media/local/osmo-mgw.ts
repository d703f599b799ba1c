/** An osmo-mgw of our own, on loopback. */

import { type ChildProcess, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../errors.js';
import type { UdpAddress } from '../settings.js';
import { MgcpClient } from './client.js';

const NOT_INSTALLED =
  'a voice path needs osmo-mgw, which is not on the PATH; on Debian or Ubuntu: sudo apt install osmo-mgw';
const START_TIMEOUT = 15_000;

export class NotInstalled extends InputError {}

/** The template for a group whose CIC 0 would be this endpoint. Endpoints are numbered from 1. */
export function osmoTemplate(offset: number): string {
  return `rtpbridge/{cic${offset < 0 ? '' : '+'}${offset}:x}@mgw`;
}

export class OsmoMgw {
  /** Its VTY and control ports are fixed, so each has a loopback address to itself. */
  readonly address: UdpAddress = {
    host: `127.${randomInt(64, 255)}.${randomInt(256)}.${randomInt(1, 255)}`,
    port: 2427,
  };
  #child: ChildProcess | undefined;
  #ended: Promise<unknown> = Promise.resolve();

  constructor(readonly endpoints: number) {}

  /** Resolves when it answers. It can be started again after `stop`, at the same address. */
  async start(): Promise<this> {
    const directory = await mkdtemp(join(tmpdir(), 'tandem-mgw-'));
    const client = await MgcpClient.open(this.address, START_TIMEOUT);
    try {
      await writeFile(join(directory, 'osmo-mgw.cfg'), this.#configuration());
      const failed = this.#spawn(directory);
      await Promise.race([client.command({ verb: 'AUEP', endpoint: 'rtpbridge/1@mgw', parameters: {} }), failed]);
      return this;
    } catch (error) {
      await this.stop();
      throw error;
    } finally {
      client.close();
      await rm(directory, { recursive: true, force: true });
    }
  }

  signal(signal: NodeJS.Signals): void {
    this.#child?.kill(signal);
  }

  async stop(): Promise<void> {
    this.signal('SIGKILL');
    await this.#ended;
  }

  /** Rejects when the process ends. */
  async #spawn(cwd: string): Promise<never> {
    // Detached, it outlasts a Ctrl-C long enough for the calls to clear. The shell ends it if we die without a word.
    const child = spawn('osmo-mgw', ['-c', 'osmo-mgw.cfg'], {
      cwd,
      detached: true,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    const watch = ['-c', 'read ended || kill -9 "$0"', String(child.pid)];
    const watcher = child.pid
      ? spawn('/bin/sh', watch, { detached: true, stdio: ['pipe', 'ignore', 'ignore'] })
      : undefined;
    watcher?.stdin.on('error', () => {});
    let said = '';
    child.stderr.on('data', (text) => {
      said = (said + text).slice(-500);
    });
    const ended = once(child, 'close').finally(() => watcher?.stdin.end('\n'));
    this.#child = child;
    this.#ended = ended.catch(() => {});
    await ended.catch((error: NodeJS.ErrnoException) => {
      throw error.code === 'ENOENT' ? new NotInstalled(NOT_INSTALLED) : error;
    });
    throw new InputError(`osmo-mgw has ended: ${said.trim()}`);
  }

  #configuration(): string {
    const { host, port } = this.address;
    return `log stderr
 logging color 0
 logging level set-all fatal
line vty
 bind ${host}
ctrl
 bind ${host}
mgcp
 bind ip ${host}
 bind port ${port}
 rtp bind-ip ${host}
 no rtp ip-probing
 rtp port-range 4002 31999
 number endpoints ${this.endpoints}
`;
  }
}
