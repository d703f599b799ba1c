/** A module hook: a scenario file anywhere may import `tandem/…`, and gets the Tandem that runs it. */
import type { ResolveHook } from 'node:module';

export const resolve: ResolveHook = (specifier, context, next) =>
  next(specifier, /^tandem(\/|$)/.test(specifier) ? { ...context, parentURL: import.meta.url } : context);
