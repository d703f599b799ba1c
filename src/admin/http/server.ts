import swagger from '@fastify/swagger';
import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply, type FastifySchema } from 'fastify';
import type { ApiSettings } from '../../config/index.js';
import { InputError, messageOf } from '../../errors.js';
import { whyNotReady } from '../monitor/conditions.js';
import type { Monitor } from '../monitor/monitor.js';
import type { ManagedNode } from '../port.js';
import { VERSION } from '../responses/status.js';
import { callRoutes } from '../routes/calls.js';
import { circuitRoutes } from '../routes/circuits.js';
import { decodingRoutes } from '../routes/decoding.js';
import { eventRoutes } from '../routes/events.js';
import { linkRoutes } from '../routes/links.js';
import { nodeRoutes } from '../routes/node.js';
import { routingRoutes } from '../routes/routing.js';
import { serveConsole } from './console.js';
import { checkHost, checkOrigin, checkToken } from './guard.js';
import { Operations, PREFIX } from './operations.js';
import { Refusal } from './problem.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** It tells nothing of the traffic, and needs no token. */
    open?: boolean;
    /** Its part of the OpenAPI document, which is made only when someone asks for it. */
    describe?: () => FastifySchema;
  }
}

const MAX_BODY = 64 * 1024;
const MAX_CONNECTIONS = 256;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

const WORDING: Record<string, string> = {
  FST_ERR_CTP_INVALID_MEDIA_TYPE: 'send the body as JSON, with "Content-Type: application/json"',
  FST_ERR_CTP_BODY_TOO_LARGE: `the body is larger than the limit of ${MAX_BODY / 1024} KiB`,
};

const ROUTES = {
  node: nodeRoutes,
  links: linkRoutes,
  circuits: circuitRoutes,
  calls: callRoutes,
  routing: routingRoutes,
  decoding: decodingRoutes,
  events: eventRoutes,
};

/** JSON only: a page from another origin can post a form or plain text without asking first. */
function acceptJson(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('application/json', { parseAs: 'string' }, async (_: unknown, body: string) => {
    try {
      return body.trim() === '' ? undefined : JSON.parse(body.trim());
    } catch (error) {
      throw new InputError(`the body is no JSON: ${messageOf(error)}`);
    }
  });
}

function serveProbes(app: FastifyInstance, node: ManagedNode, { metrics: { registry } }: Monitor): void {
  const probe = (summary: string, open: boolean) => ({
    config: { open, describe: () => ({ summary, tags: ['monitoring'], ...(open && { security: [] }) }) },
  });
  const alias = { config: { open: true }, schema: { hide: true } };
  const health = async () => ({ status: 'ok', role: node.role });
  const ready = async (_: unknown, reply: FastifyReply) => {
    const ok = whyNotReady(node).length === 0;
    const status = ok ? 'ready' : node.role === 'standby' ? 'standby' : 'no store';
    return reply.code(ok ? 200 : 503).send({ status, role: node.role });
  };
  app.get('/health', probe('200 while the process runs, active or standby', true), health);
  app.get('/ready', probe('200 while the node is active and has its store; else 503', true), ready);
  for (const path of ['/healthz', `${PREFIX}/health`]) app.get(path, alias, health);
  for (const path of ['/readyz', `${PREFIX}/ready`]) app.get(path, alias, ready);
  app.get('/metrics', probe('Prometheus metrics', false), async (_, reply) =>
    reply.type(registry.contentType).send(await registry.metrics()),
  );
  app.get('/openapi.json', alias, async () => app.swagger());
}

export async function createServer(node: ManagedNode, monitor: Monitor, settings: ApiSettings) {
  const refuse = (error: FastifyError, reply: FastifyReply) => {
    const status = error instanceof InputError ? 400 : (error.statusCode ?? 500);
    if (status >= 500) node.log.error({ err: error, url: reply.request.url }, 'an API request failed');
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    return reply.code(status).send({ error: WORDING[error.code] ?? error.message });
  };
  const app = Fastify({
    bodyLimit: MAX_BODY,
    requestTimeout: 30_000,
    forceCloseConnections: true,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 1024 },
    frameworkErrors: (error, _, reply) => void refuse(error, reply),
  });
  app.server.maxConnections = MAX_CONNECTIONS;
  app.setErrorHandler((error: FastifyError, _, reply) => refuse(error, reply));
  app.setNotFoundHandler(async ({ method, url }) => {
    throw new Refusal(404, `there is no ${method} ${url.split('?')[0]}; /openapi.json lists what there is`);
  });
  app.addHook('onRequest', async ({ headers, routeOptions }, reply) => {
    reply.headers(HEADERS);
    checkHost(headers, settings);
    checkOrigin(headers);
    if (!routeOptions.config.open) checkToken(headers, settings);
  });
  acceptJson(app);

  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Tandem', version: VERSION, description: 'Watches and operates one node.' },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: [{ token: [] }, {}],
    },
    transform: ({ schema, url, route }) => ({ url, schema: route.config?.describe?.() ?? schema }),
  });
  for (const [tag, declare] of Object.entries(ROUTES)) declare(new Operations(app, node, monitor, tag));
  serveProbes(app, node, monitor);
  await serveConsole(app);
  return app;
}
