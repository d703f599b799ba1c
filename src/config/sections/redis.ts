import { text } from '../scalars.js';

export const redis = text.optional().describe('The URL of the Redis that holds circuit state. Left out: memory.');
