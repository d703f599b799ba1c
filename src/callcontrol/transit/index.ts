export { passMessage } from './pass-message.js';
export { appendDigits, type ReceivedIam, receiveIam } from './receive-iam.js';
export { type NatureOfConnection, type SentIam, sendIam } from './send-iam.js';
