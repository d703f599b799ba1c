import { z } from 'zod';
import type { Operations } from '../http/operations.js';
import { named, page } from '../http/paging.js';
import { destinationView, gatewayView, linkView } from '../responses/network.js';
import { Destination, Done, Gateway, Link, pageOf, paging } from '../schemas/index.js';

export function linkRoutes(api: Operations): void {
  const { node } = api;
  const input = z.strictObject(paging(1000, 1000));
  const link = (name: string) => named(node.signalling.links(), 'link', name);

  api.read('/links', {
    summary: 'The M3UA links',
    input,
    output: pageOf(Link),
    run: (wanted) =>
      page(
        node.signalling.links().map((each) => linkView(node.config, each)),
        wanted,
      ),
  });

  api.read('/links/:link', { summary: 'One link', output: Link, run: (_, name) => linkView(node.config, link(name)) });

  for (const [path, enabled, summary, outcome] of [
    ['down', false, 'Take a link down, and keep it down', 'is taken down'],
    ['up', true, 'Let a link come up again', 'may come up'],
  ] as const) {
    api.change('POST', `/links/:link/${path}`, {
      summary,
      output: Done,
      run: async (_, name) => {
        await node.signalling.setLinkEnabled(link(name).name, enabled);
        return { message: `link ${name} ${outcome}` };
      },
    });
  }

  api.read('/gateways', {
    summary: 'The media gateways',
    input,
    output: pageOf(Gateway),
    run: (wanted) => page(node.gateways.map(gatewayView), wanted),
  });

  api.read('/destinations', {
    summary: 'The point codes that the links lead to',
    input,
    output: pageOf(Destination),
    run: (wanted) =>
      page(
        node.signalling.destinations().map((each) => destinationView(node.config, each)),
        wanted,
      ),
  });
}
