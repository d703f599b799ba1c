export { MgcpClient } from './client.js';
export { NotInstalled, OsmoMgw, osmoTemplate } from './osmo-mgw.js';
export { FRAME, TimeSlot } from './time-slot.js';
export { toneFrame } from './tone.js';
