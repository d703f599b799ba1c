export { ansiUsiOf } from './ansi/bearer.js';
export { ANSI_CODING, AnsiCause } from './ansi/causes.js';
export { type Evidence, evidentIsup } from './ansi/evidence.js';
export { type AnsiMessageName, AnsiMsg, type AnyMessageName } from './ansi/messages.js';
export { AnsiParam, type AnsiParameterName, type AnyParameterName } from './ansi/parameters.js';
export { Cause, causeName, Location } from './causes.js';
export { cicOf, decode, passedAlong } from './decode.js';
export {
  type DescribedField,
  type DescribedMessage,
  type DescribedParameter,
  describe,
  describeText,
} from './describe.js';
export { encode, encodedLength, MAX_CIC, MAX_MESSAGE_LENGTH, withCic } from './encode.js';
export { IsupError, type IsupErrorKind } from './error.js';
export {
  type CauseIndicators,
  Layer1Protocol,
  TransferCapability,
  type UserServiceInformation,
} from './formats/call.js';
export { Blocking, CallState, type CircuitState, type RangeAndStatus } from './formats/circuits.js';
export { type MessageInstructions, type ParameterInstructions, PassOnNotPossible } from './formats/compatibility.js';
export type { CalledPartyNumber, SubsequentNumber } from './formats/numbers.js';
export { type IsupMessage, type Parameter, param, withoutParams, withParam } from './message.js';
export { type MessageInfo, type MessageName, Msg, messageInfo, messageName } from './messages.js';
export { type MessageOutline, outline, outlineOf } from './outline.js';
export { Param, type ParameterInfo, type ParameterName, parameterInfo, parameterName } from './parameters.js';
export {
  build,
  buildParam,
  get,
  hasFields,
  type ParamInput,
  type ParamInputs,
  type ParamValue,
  parseParam,
  set,
} from './typed.js';
export {
  BEARERS,
  type Bearer,
  bearerOf,
  CallEvent,
  Category,
  ContinuityCheck,
  type IsupPreference,
  isupPreferenceCode,
  isupPreferenceOf,
  NatureOfAddress,
  Presentation,
  Supervision,
  Tmr,
  tmrOf,
} from './values.js';
export { ANSI_ISUP, type IsupVariant, ITU_ISUP, type VariantArgument } from './variant.js';
export { type IsupVersion, isAllowedInVersion1, isKnownMessage, isKnownParameter } from './versions.js';
