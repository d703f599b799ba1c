import { useCallback, useEffect, useRef, useState } from 'preact/hooks';

const TOKEN_KEY = 'tandem-token';
const TIMEOUT = 20_000;

export class ApiError extends Error {
  /** `status` is 0 where no answer came. */
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Kept for this tab only. */
export const token = {
  get: () => sessionStorage.getItem(TOKEN_KEY),
  set: (value: string) => sessionStorage.setItem(TOKEN_KEY, value),
  forget: () => sessionStorage.removeItem(TOKEN_KEY),
};

async function send(method: string, path: string, body?: object): Promise<Response> {
  const headers: Record<string, string> = body ? { 'content-type': 'application/json' } : {};
  if (token.get()) headers.authorization = `Bearer ${token.get()}`;
  const options = { method, headers, body: body && JSON.stringify(body), signal: AbortSignal.timeout(TIMEOUT) };
  const response = await fetch(`api/v1/${path}`, options).catch(() => {
    throw new ApiError(0, 'the node does not answer');
  });
  if (response.ok) return response;
  const problem: { error?: string } = await response.json().catch(() => ({}));
  throw new ApiError(response.status, problem.error ?? `HTTP status ${response.status}`);
}

export async function request<T>(method: string, path: string, body?: object): Promise<T> {
  return (await send(method, path, body)).json();
}

/** A plain link could not carry the token. */
export async function download(path: string, name: string): Promise<void> {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(await (await send('GET', path)).blob());
  link.download = name;
  link.click();
  URL.revokeObjectURL(link.href);
}

export function asApiError(error: unknown): ApiError {
  return error instanceof ApiError ? error : new ApiError(0, String(error));
}

/** A query string, without the values that are empty. */
export function query(values: Record<string, string | number | null | undefined>): string {
  const given = Object.entries(values).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return given.length > 0 ? `?${new URLSearchParams(given)}` : '';
}

export interface Polled<T> {
  readonly data?: T | undefined;
  readonly error?: ApiError;
  refresh(): void;
}

const KEPT_ANSWERS = 50;
/** By path, the latest last: a view that is opened while the node is away shows these. */
const answers = new Map<string, unknown>();

function keep(path: string, answer: unknown): void {
  answers.delete(path);
  answers.set(path, answer);
  for (const oldest of answers.keys()) if (answers.size > KEPT_ANSWERS) answers.delete(oldest);
}

/**
 * Reads a path now, and then every `interval` milliseconds while the tab is in view; 0 reads it once. The last
 * answer stays while the node is away.
 */
export function usePolled<T>(path: string, interval = 1000): Polled<T> {
  const [state, setState] = useState<{ data?: T | undefined; error?: ApiError }>({});
  const [round, setRound] = useState(0);
  const asked = useRef('');
  useEffect(() => {
    let current = true;
    let timer: number | undefined;
    const later = (wait = interval) => {
      if (current && interval > 0) timer = setTimeout(() => (document.hidden ? later() : read()), wait);
    };
    const read = async () => {
      const began = performance.now();
      try {
        const data = await request<T>('GET', path);
        keep(path, data);
        if (current) setState({ data });
      } catch (caught) {
        const error = asApiError(caught);
        if (error.status === 401) answers.clear();
        if (current) setState({ data: error.status === 0 ? (answers.get(path) as T | undefined) : undefined, error });
      }
      // A node that is slow to answer is asked less often.
      later(Math.max(interval, 5 * (performance.now() - began)));
    };
    // A change of interval alone, as at a pause, leaves what is shown.
    if (asked.current === `${round} ${path}`) later();
    else void read();
    asked.current = `${round} ${path}`;
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [path, interval, round]);
  return { ...state, refresh: useCallback(() => setRound((count) => count + 1), []) };
}
