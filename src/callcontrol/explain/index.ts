export { type ExplainOptions, type Explanation, emptyNetwork, explainCall } from './explain-call.js';
export {
  bearerAskedFor,
  type ImaginaryCall,
  iamOf,
  imaginaryCallSchema,
  parseImaginaryCall,
  preferenceOf,
} from './imaginary-call.js';
