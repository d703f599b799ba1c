export { type ExplainOptions, type Explanation, emptyNetwork, explainCall } from './explain-call.js';
export { isTelephonyOnly } from './gateways.js';
export {
  bearerAskedFor,
  type ImaginaryCall,
  iamOf,
  imaginaryCallSchema,
  parseImaginaryCall,
  preferenceOf,
} from './imaginary-call.js';
export { passMessage } from './pass-message.js';
export { appendDigits, type ReceivedIam, receiveIam } from './receive-iam.js';
export { type NatureOfConnection, type SentIam, sendIam } from './send-iam.js';
