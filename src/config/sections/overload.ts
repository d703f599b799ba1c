import { z } from 'zod';

export const overload = z.strictObject({}).prefault({}).describe('When the node refuses new calls.');
