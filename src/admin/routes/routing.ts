import { z } from 'zod';
import { explainCall, iamOf, imaginaryCallSchema, parseImaginaryCall } from '../../callcontrol/explain/index.js';
import { scalars } from '../../config/index.js';
import { InputError } from '../../errors.js';
import { causeName, describe } from '../../isup/index.js';
import {
  type Control as ControlInForce,
  type Controls,
  controlSpecSchema,
  describeControl,
} from '../../routing/index.js';
import type { Operations } from '../http/operations.js';
import { page } from '../http/paging.js';
import { Refusal } from '../http/problem.js';
import { parameterViews } from '../responses/parameters.js';
import { Control, Done, NumberPrefix, pageOf, paging, RouteResult } from '../schemas/index.js';

const Expiry = z.object({
  expiresIn: scalars.durationWithin('1ms', '24d').optional().describe('Such as 15min. Left out: until it is removed'),
  expiresAt: z.iso.datetime({ offset: true }).optional().describe('In place of expiresIn'),
});

/** The engine's own description of a control, with its expiry as people write it. */
const [first, ...others] = controlSpecSchema.options;
const NewControl = z.discriminatedUnion(
  'kind',
  [first.extend(Expiry.shape), ...others.map((option) => (option as z.ZodObject).extend(Expiry.shape))],
  { error: `write one of ${controlSpecSchema.options.map(({ shape }) => shape.kind.value).join(', ')}` },
) as z.ZodType<z.output<typeof Expiry>>;

function controlView(controls: Controls, control: ControlInForce): Control {
  return {
    ...control,
    description: describeControl(control),
    note: control.note ?? null,
    createdAt: new Date(control.createdAt).toISOString(),
    expiresAt: control.expiresAt === undefined ? null : new Date(control.expiresAt).toISOString(),
    ...(controls.counts(control.id) ?? { offered: 0, affected: 0 }),
  };
}

export function routingRoutes(api: Operations): void {
  const { node } = api;

  const route = (call: object): RouteResult => {
    api.needActive();
    const options = { now: Date.now(), availability: node.exchange.availability };
    const { groups, cause, steps, iam } = explainCall(node.router, call, options);
    const received = describe(iamOf(parseImaginaryCall(call), 0)).parameters;
    return {
      groups,
      cause,
      causeName: cause === null ? null : causeName(cause),
      steps,
      iam: iam && { hex: iam.hex, parameters: parameterViews(iam.parameters, received) },
    };
  };
  const summary = 'Route an imaginary call against the circuits and controls as they are now';
  const description = 'The call is a line of `tandem route --batch`. Nothing is sent, seized or counted.';
  api.read('/route', { summary, description, input: imaginaryCallSchema, output: RouteResult, run: route }, 'POST');
  api.read('/route', {
    summary,
    description: 'For a plain call to a number in international form. POST takes every other detail.',
    input: z.strictObject({ from: z.string(), called: NumberPrefix.describe('In international form') }),
    output: RouteResult,
    run: ({ from, called }) => route({ from, called: `+${called}` }),
  });

  api.read('/controls', {
    summary: 'The network management controls in force',
    input: z.strictObject(paging(1000, 1000)),
    output: pageOf(Control),
    run: (wanted) =>
      page(
        node.controls.list().map((control) => controlView(node.controls, control)),
        wanted,
      ),
  });

  api.change('POST', '/controls', {
    summary: 'Set a network management control (E.172 5 k)',
    input: NewControl,
    output: Control.extend(Done.shape),
    run: ({ expiresIn, expiresAt, ...spec }) => {
      if (expiresIn && expiresAt) throw new InputError('give expiresIn or expiresAt, not both');
      const end = expiresAt ? Date.parse(expiresAt) : expiresIn && Math.ceil(Date.now() + expiresIn);
      const control = node.controls.add({ ...spec, expiresAt: end }, node.config.groups);
      const view = controlView(node.controls, control);
      return { ...view, message: `control ${view.id} is in force: ${view.description}` };
    },
  });

  api.change('DELETE', '/controls/:id', {
    summary: 'Remove a control',
    output: Done,
    run: (_, id) => {
      if (!node.controls.remove(id)) throw new Refusal(404, `no control ${JSON.stringify(id)} is in force`);
      return { message: `control ${id} is removed` };
    },
  });
}
