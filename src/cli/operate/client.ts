/** The operator commands' way to a running node. */
import type { IncomingMessage } from 'node:http';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { InputError, messageOf } from '../../errors.js';

const DEFAULT_API = 'http://127.0.0.1:8080';
/** Longer than T28, for which a circuit query waits, and than the keep-alive of an event stream. */
const SILENCE = 40_000;
/** These statuses say that the command was wrong; any other, that the node can't do it now. */
const USERS_FAULT = [400, 401, 403, 404, 413];

export interface Connection {
  readonly api?: string;
  readonly token?: string;
  readonly config?: string;
}

/** The node is away or can't act: status 1, where an `InputError` is status 2. */
export class NodeError extends Error {}

type Query = Record<string, string | number | boolean | undefined>;

async function fromConfig(path: string): Promise<Connection> {
  const { loadConfig } = await import('../../config/index.js');
  const { api } = loadConfig(path).config;
  if (!api) throw new InputError(`${path} has no "api:", so its node serves no HTTP`);
  const host = ['0.0.0.0', '::'].includes(api.listen.host) ? '127.0.0.1' : api.listen.host;
  return { api: `${host.includes(':') ? `[${host}]` : host}:${api.listen.port}`, token: api.token };
}

function urlOf(address: string): URL {
  const text = address.includes('://') ? address : `http://${/^\d+$/.test(address) ? `127.0.0.1:${address}` : address}`;
  if (!URL.canParse(text) || !/^https?:/.test(text)) {
    throw new InputError(`${JSON.stringify(address)} is no address of an API; write one such as ${DEFAULT_API}`);
  }
  const url = new URL(text);
  return new URL(`${url.pathname.replace(/(\/api\/v1)?\/*$/, '')}/api/v1/`, url.origin);
}

export class Client {
  private constructor(
    private readonly base: URL,
    private readonly token: string | undefined,
  ) {}

  static async open({ api, token, config }: Connection): Promise<Client> {
    const file = config ? await fromConfig(config) : {};
    const { TANDEM_API, TANDEM_API_TOKEN } = process.env;
    const secret = (token ?? file.token ?? TANDEM_API_TOKEN)?.trim();
    if (secret && !/^[ -~]+$/.test(secret)) throw new InputError('a token is one line of ASCII characters');
    return new Client(urlOf(api ?? file.api ?? (TANDEM_API || DEFAULT_API)), secret);
  }

  /** Without a type, the result fits whichever printer it is given to. */
  get<T = never>(path: string, query: Query = {}): Promise<T> {
    return this.#json(this.#send('GET', path, query));
  }

  send<T = never>(method: 'POST' | 'PUT' | 'DELETE', path: string, body?: object): Promise<T> {
    return this.#json(this.#send(method, path, {}, body));
  }

  async bytes(path: string): Promise<Buffer> {
    return this.#read(await this.#send('GET', path, {}));
  }

  /** Resolves once the node listens for events, with the events that follow. */
  async events<T>(query: Query): Promise<AsyncGenerator<T>> {
    return this.#follow(await this.#send('GET', 'events', query));
  }

  async *#follow<T>(response: IncomingMessage): AsyncGenerator<T> {
    try {
      for await (const line of createInterface(response))
        if (line.startsWith('data: ')) yield JSON.parse(line.slice(6));
    } catch (error) {
      if (!response.errored) throw error;
    } finally {
      response.destroy();
    }
    throw new NodeError(`the node at ${this.base.origin} ended the stream of events`);
  }

  #read(response: IncomingMessage): Promise<Buffer> {
    return buffer(response).catch((error) => Promise.reject(this.#away(error)));
  }

  async #json<T>(answer: IncomingMessage | Promise<IncomingMessage>): Promise<T> {
    const response = await answer;
    const text = (await this.#read(response)).toString();
    try {
      return JSON.parse(text);
    } catch {
      throw new NodeError(`what answers at ${this.base.origin} is no Tandem node (HTTP status ${response.statusCode})`);
    }
  }

  #away(error: unknown): NodeError {
    const why = (error as NodeJS.ErrnoException).code ?? messageOf(error);
    return new NodeError(
      `no node answers at ${this.base.origin} (${why}); it needs "api:" in its configuration, and --api says where it is`,
    );
  }

  async #send(method: string, path: string, query: Query, body?: object): Promise<IncomingMessage> {
    const url = new URL(path, this.base);
    for (const [name, value] of Object.entries(query))
      if (value !== undefined) url.searchParams.set(name, String(value));
    const headers = {
      ...(body && { 'content-type': 'application/json' }),
      ...(this.token && { authorization: `Bearer ${this.token}` }),
    };
    // Not fetch, which refuses a list of ports.
    const { request } = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const sent = request(url, { method, headers, timeout: SILENCE, agent: false }, resolve);
      sent.on('timeout', () => sent.destroy(new Error('timed out')));
      sent.on('error', (error) => reject(this.#away(error))).end(body && JSON.stringify(body));
    });
    const { statusCode = 0 } = response;
    if (statusCode === 200) return response;
    const { error = `HTTP status ${statusCode}` } = (await this.#json<{ error?: string } | null>(response)) ?? {};
    if (statusCode === 401 && !this.token) {
      throw new InputError('this node needs its token; set TANDEM_API_TOKEN, or give --config or --token');
    }
    throw USERS_FAULT.includes(statusCode) ? new InputError(error) : new NodeError(error);
  }
}
