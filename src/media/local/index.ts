export { MgcpClient } from './client.js';
export { OsmoMgw, osmoTemplate } from './osmo-mgw.js';
export { FRAME, TimeSlot } from './time-slot.js';
export { toneFrame } from './tone.js';
