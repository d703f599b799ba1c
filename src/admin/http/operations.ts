/** Declares an operation once, for its validation, its OpenAPI description and the log. */
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { check, type Finding, formatPath } from '../../config/index.js';
import { InputError, messageOf } from '../../errors.js';
import type { Monitor } from '../monitor/monitor.js';
import type { ManagedNode } from '../port.js';
import { type Done, Problem } from '../schemas/index.js';
import { Refusal } from './problem.js';

export const PREFIX = '/api/v1';

/** A path has at most one parameter: the name or id of what it addresses. */
type Run<Input, Output> = (input: Input, item: string, reply: FastifyReply) => Output | Promise<Output>;

interface Operation<Input, Output> {
  readonly summary: string;
  readonly description?: string;
  /** The query of a GET or a DELETE, or else the body. */
  readonly input?: z.ZodType<Input>;
  /** A schema, or the media type of what is not JSON. */
  readonly output: z.ZodType<Output> | string;
  readonly run: Run<Input, NoInfer<Output>>;
}

type Method = 'GET' | 'POST' | 'PUT' | 'DELETE';

const NOTHING = z.strictObject({});

export function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): object {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io, unrepresentable: 'any' });
  return rest;
}

function parse<Input>(schema: z.ZodType<Input>, value: unknown): Input {
  const findings: Finding[] = [];
  const parsed = check(schema, value, [], findings);
  if (parsed !== undefined && findings.length === 0) return parsed;
  const faults = findings.slice(0, 10).map(({ path, message }) => `${formatPath(path) || 'the request'}: ${message}`);
  throw new InputError(faults.join('; '));
}

const itemOf = ({ params }: FastifyRequest) => String(Object.values(params ?? {})[0] ?? '');
const hasBody = (method: Method) => method === 'POST' || method === 'PUT';

export class Operations {
  constructor(
    private readonly app: FastifyInstance,
    readonly node: ManagedNode,
    readonly monitor: Monitor,
    private readonly tag: string,
  ) {}

  /** An operation that changes nothing. */
  read<Input, Output>(path: string, operation: Operation<Input, Output>, method: Method = 'GET'): void {
    this.#add(method, path, operation, (input, request, reply) => operation.run(input, itemOf(request), reply));
  }

  /** An operation that is logged and published. A standby refuses it, unless it concerns this process alone. */
  change<Input, Output extends Done>(
    method: Method,
    path: string,
    operation: Operation<Input, Output> & { readonly evenOnStandby?: boolean },
  ): void {
    this.#add(method, path, operation, async (input, request, reply) => {
      const fields = { action: `${method} ${request.url}`, request: request.body, client: request.ip };
      try {
        if (!operation.evenOnStandby) this.needActive();
        this.monitor.look(); // so that what happened before is not taken for the action's doing
        const result = await operation.run(input, itemOf(request), reply);
        this.node.log.info({ ...fields, result: result.message }, 'operator action');
        this.monitor.events.publish('change', { ...fields, message: result.message });
        this.monitor.look();
        return result;
      } catch (error) {
        this.node.log.warn({ ...fields, reason: messageOf(error) }, 'operator action refused');
        throw error;
      }
    });
  }

  needActive(): void {
    if (this.node.role === 'active') return;
    throw new Refusal(409, `this process is the standby of ${this.node.config.node.name}; ask the active one`);
  }

  #add<Input, Output>(
    method: Method,
    path: string,
    { summary, description, input, output }: Operation<Input, Output>,
    handle: (input: Input, request: FastifyRequest, reply: FastifyReply) => unknown,
  ): void {
    const describe = () => ({
      summary,
      description,
      tags: [this.tag],
      operationId: `${method.toLowerCase()}${path}`.replace(/\W+(.)/g, (_, first: string) => first.toUpperCase()),
      ...(input && { [hasBody(method) ? 'body' : 'querystring']: jsonSchema(input, 'input') }),
      response: {
        200:
          typeof output === 'string'
            ? { description: summary, content: { [output]: { schema: { type: 'string' } } } }
            : { ...jsonSchema(output, 'output'), description: summary },
        '4xx': { ...jsonSchema(Problem, 'output'), description: 'Refused, and nothing was changed' },
      },
    });
    this.app.route({
      method,
      url: PREFIX + path,
      config: { describe },
      handler: async (request, reply) => {
        // What is given in the wrong place is refused: `block?cics=5` must not block the whole group.
        const [given, other] = hasBody(method) ? [request.body, request.query] : [request.query, request.body];
        if (Object.keys(other ?? {}).length > 0) {
          throw new InputError(`${method} takes its values in ${hasBody(method) ? 'a JSON body' : 'the query'} only`);
        }
        return handle(parse<unknown>(input ?? NOTHING, given === undefined ? {} : given) as Input, request, reply);
      },
    });
  }
}
