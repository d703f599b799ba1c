import { fork } from 'node:child_process';
import { InputError } from '../errors.js';

export interface ForkedNode {
  stop(): Promise<void>;
}

const STOP_TIMEOUT = 5000;

/** Runs a node in a process of its own, so that it does not share an event loop with what loads it. */
export async function forkNode(plainConfig: object): Promise<ForkedNode> {
  const child = fork(new URL('./node-process.js', import.meta.url), { stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  const exited = new Promise<void>((resolve) => child.once('exit', () => resolve()));
  await new Promise<void>((resolve, reject) => {
    child.once('message', ({ error }: { error?: string }) =>
      error === undefined ? resolve() : reject(new InputError(error)),
    );
    child.once('error', reject);
    void exited.then(() => reject(new Error("the node's process ended before it had started")));
    child.send(plainConfig);
  });
  return {
    async stop() {
      const timer = setTimeout(() => child.kill('SIGKILL'), STOP_TIMEOUT);
      if (child.connected) child.disconnect();
      await exited;
      clearTimeout(timer);
    },
  };
}
