export * from './deprecated.js';
export type * from './load/exchange/types.js';
export { iamFor, SimulatedExchange, SimulatedNode, type SimulatedNodeOptions } from './load/index.js';
export { Q784_END } from './q784/end/index.js';
export { Q784 } from './q784/index.js';
export { htmlReport } from './reports/html.js';
export { jsonReport } from './reports/json.js';
export { junitReport } from './reports/junit.js';
export { ladderOf, type Report, type ReportedResult } from './reports/report.js';
export { resultText, summaryText } from './reports/text.js';
export type { AdjacentExchange } from './scenario/adjacent-exchange.js';
export { type Call, iamTo } from './scenario/call.js';
export type { Circuit, MessageType, Timer } from './scenario/circuit.js';
export type { EndCall, IncomingCall, OutgoingCall } from './scenario/end-call.js';
export type { DialOptions, EndExchange } from './scenario/end-exchange.js';
export {
  type BlockingKind,
  type CircuitEnd,
  type Clock,
  type EndProfile,
  type GroupProfile,
  NUMBER_KINDS,
  type NumberKind,
  OPERATOR_ACTIONS,
  type Operator,
  type OperatorAction,
  type OperatorRequest,
  type PartyNumber,
  type Profile,
  type Receiver,
  type TestEnvironment,
  TIMER_NAMES,
  type TimerName,
  type VoiceWatch,
  type Wire,
} from './scenario/environment.js';
export { type LinkOptions, type Links, openLinks } from './scenario/links.js';
export { type Expected, type OneOf, oneOf } from './scenario/match.js';
export { describeRequest } from './scenario/orders.js';
export type { Received } from './scenario/received.js';
export { runScenario } from './scenario/run.js';
export { type Result, type Scenario, scenario, type TestEvent, type Verdict } from './scenario/scenario.js';
export { checkSetup, type SetupCheck } from './scenario/setup-check.js';
export type { CallOptions, Tester } from './scenario/tester.js';
export type { Voice } from './scenario/voice.js';
