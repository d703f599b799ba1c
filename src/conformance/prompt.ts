import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { describeRequest, type Operator } from '../tester/index.js';
import { printable } from '../util/printable.js';

/** Asks a person, on standard error. At the end of input, or on an interrupt, the open question counts as declined. */
export function promptOperator(signal: AbortSignal): Operator & { close(): void } {
  const reader = createInterface({ input: process.stdin, terminal: false });
  const lines = reader[Symbol.asyncIterator]();
  let pending: Promise<IteratorResult<string>> | undefined;

  async function ask(question: string, answers: ReadonlyMap<string, boolean | undefined>) {
    for (;;) {
      process.stderr.write(`${printable(question)} `);
      pending ??= lines.next();
      const over = new AbortController();
      const line = await Promise.race([pending, once(signal, 'abort', over).then(noLine, noLine)]);
      over.abort();
      if (!process.stdin.isTTY || !line) process.stderr.write('\n');
      if (!line || line.done) return undefined;
      pending = undefined;
      const answer = line.value.trim().toLowerCase().slice(0, 1);
      if (answers.has(answer)) return answers.get(answer);
    }
  }

  return {
    can: () => true,
    perform(request) {
      const order = `At the exchange, ${describeRequest(request)}.`;
      if (request.action !== 'alarm') return ask(`${order} Enter when done, or s to skip:`, DONE);
      return ask(
        `${order} Is there one since ${new Date(request.since).toLocaleTimeString()}? y, n, or s to skip:`,
        SEEN,
      );
    },
    close: () => reader.close(),
  };
}

const noLine = () => undefined;
const DONE = new Map(Object.entries({ '': true, y: true, s: undefined, n: undefined }));
const SEEN = new Map(Object.entries({ y: true, n: false, s: undefined }));
