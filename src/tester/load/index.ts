export { SimulatedExchange } from './exchange/simulated-exchange.js';
export type {
  Account,
  CallRequest,
  Outcome,
  PlacedCall,
  SimulatedExchangeOptions,
  SimulatedTimers,
  Treatment,
  TrunkSettings,
} from './exchange/types.js';
