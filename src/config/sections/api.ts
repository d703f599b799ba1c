import { z } from 'zod';
import { endpoint } from '../scalars.js';

export const api = z
  .strictObject({ listen: endpoint.prefault('127.0.0.1:8080').describe('The address and port.') })
  .optional()
  .describe('The HTTP API, metrics and the web console. Left out: no HTTP.');
