export { type Admin, createAdmin } from './admin.js';
export type { ManagedNode } from './port.js';
