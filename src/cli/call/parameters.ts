/** `--param`: an edit of the IAM, as it is typed. */

import { quote, suggest } from '../../config/index.js';
import { InputError } from '../../errors.js';
import {
  get,
  hasFields,
  IsupError,
  type IsupMessage,
  Param,
  type ParameterName,
  set,
  withoutParams,
  withParam,
} from '../../isup/index.js';

const isName = (name: string): name is ParameterName => Object.hasOwn(Param, name);

function typedValue(text: string, field: string | undefined): unknown {
  if (field === 'digits') return text;
  if (text === 'true' || text === 'false') return text === 'true';
  if (/^\d{1,10}$/.test(text)) return Number(text);
  throw new InputError(`${quote(text)} will not do; write a number, true or false, or octets such as 0x0a`);
}

/** What is set must read back, or the parameter has no such field, or the value does not fit it. */
function withValue(iam: IsupMessage, name: ParameterName, field: string | undefined, text: string): IsupMessage {
  const value = typedValue(text, field);
  const edited = set(iam, name, (field === undefined ? value : { [field]: value }) as never);
  const read: unknown = get(edited, name);
  const fields = typeof read === 'object' && read !== null && !(read instanceof Uint8Array) ? { ...read } : undefined;
  const now = field === undefined ? read : (fields as Record<string, unknown> | undefined)?.[field];
  if (typeof now !== 'object' && String(now).toLowerCase() === String(value).toLowerCase()) return edited;
  const forms = fields ? `${name}.FIELD=VALUE with one of ${Object.keys(fields).join(', ')}` : `${name}=0xOCTETS`;
  throw new InputError(`${name} does not take that; write ${forms}`);
}

/** Throws an InputError. */
export function withWritten(iam: IsupMessage, written: string): IsupMessage {
  const [, name, field, text = ''] = /^(\w+)(?:\.(\w+))?=(.*)$/.exec(written.trim()) ?? [];
  if (name === undefined) throw new InputError(`${quote(written)} will not do; write NAME=VALUE`);
  const code = isName(name) ? Param[name] : Number(name);
  if (Number.isNaN(code))
    throw new InputError(`there is no parameter ${quote(name)}; ${suggest(name, Object.keys(Param))}`);
  if (!(Number.isInteger(code) && code >= 1 && code <= 255)) throw new InputError("a parameter's code is 1 to 255");
  if (field === undefined && text === '') return withoutParams(iam, code);
  if (field === undefined && /^0x([\da-f]{2}){0,255}$/i.test(text))
    return withParam(iam, code, Uint8Array.from(Buffer.from(text.slice(2), 'hex')));
  if (!isName(name) || !hasFields(name)) throw new InputError(`write up to 255 whole octets, such as ${name}=0x0a`);
  try {
    return withValue(iam, name, field, text);
  } catch (error) {
    if (error instanceof IsupError) throw new InputError(error.message);
    if (error instanceof TypeError) throw new InputError(`${name} does not take that; write ${name}=0xOCTETS`);
    throw error;
  }
}
