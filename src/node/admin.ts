import { InputError } from '../errors.js';
import type { TandemNode } from './api.js';

/** How often a process that found its port taken tries again, in milliseconds. */
const RETRY = 250;

export interface ApiService {
  /** Of the console. Undefined while the port is taken. */
  readonly url: string | undefined;
  /** Throws where it still can't listen. For a process that has turned out to be the active one from its start. */
  insist(): Promise<void>;
  stop(): Promise<void>;
}

/**
 * Serves a node's API, where `api:` is set; only then is the HTTP server loaded. A standby on the machine of the
 * active process finds the port taken, and gets it when it has taken over.
 */
export async function serveApi(node: TandemNode): Promise<ApiService | undefined> {
  const { api: settings, redis } = node.config;
  if (!settings) return undefined;
  const { createAdmin } = await import('../admin/index.js');
  const admin = await createAdmin(node, settings);

  let attempt: Promise<void> | undefined;
  const listen = () => {
    attempt ??= admin.listen().then(
      (url) => node.log.info({ url }, 'serving the console and the API'),
      (error) => {
        attempt = undefined;
        throw error;
      },
    );
    return attempt;
  };
  let timer: NodeJS.Timeout | undefined;
  try {
    await listen();
  } catch (error) {
    if (!redis || !(error instanceof InputError)) {
      await admin.stop();
      throw error;
    }
    node.log.warn({ reason: error.message }, 'the API waits until this process is the active one');
    timer = setInterval(() => node.role === 'active' && listen().catch(() => {}), RETRY).unref();
  }
  return {
    get url() {
      return admin.url;
    },
    insist: listen,
    async stop() {
      clearInterval(timer);
      await attempt?.catch(() => {});
      await admin.stop();
    },
  };
}
