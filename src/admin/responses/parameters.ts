import type { DescribedParameter } from '../../isup/index.js';
import type { Parameter } from '../schemas/index.js';

function parameterView(
  parameter: DescribedParameter,
  change: Parameter['change'],
  old?: DescribedParameter,
): Parameter {
  const { code, title, hex, error = null, fields } = parameter;
  const was = (name: string, text: string) => {
    const before = old?.fields.find((field) => field.name === name)?.text;
    return before === undefined || before === text ? null : before;
  };
  return {
    code,
    title,
    hex,
    error,
    change,
    fields: fields.map(({ name, label, text }) => ({ label, text, was: was(name, text) })),
  };
}

/** A message's parameters, with what differs from those that were received. Removed ones come last. */
export function parameterViews(
  sent: readonly DescribedParameter[],
  received?: readonly DescribedParameter[],
): Parameter[] {
  if (!received) return sent.map((parameter) => parameterView(parameter, null));
  const left = [...received];
  const take = (matches: (other: DescribedParameter) => boolean) => {
    const index = left.findIndex(matches);
    return index < 0 ? undefined : left.splice(index, 1)[0];
  };
  // A parameter may be repeated, so those that are untouched are paired off first.
  const same = sent.map(({ code, hex }) => take((other) => other.code === code && other.hex === hex));
  const views = sent.map((parameter, index) => {
    if (same[index]) return parameterView(parameter, null);
    const old = take(({ code }) => code === parameter.code);
    return parameterView(parameter, old ? 'changed' : 'added', old);
  });
  return [...views, ...left.map((parameter) => parameterView(parameter, 'removed'))];
}
